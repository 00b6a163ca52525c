package sandbox

import (
	"cmp"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/rsa"

	"simshield/internal/network/camara"
	"simshield/internal/network/profile"
	"simshield/internal/payment"
	"simshield/internal/sandbox/operator"
)

// Provider registers a client with the simulated operator at a URL, as one of
// the built-in profiles. It sets what a user of that provider would have to.
func Provider(name, url string) (camara.Provider, error) {
	if name == profile.Nokia {
		nokia := camara.Nokia(url, camara.NokiaHost, operator.APIKey)
		// Nokia has no such events. With them, watches can be tried.
		events := profile.Named(profile.Standard).APIs[profile.SIMSwapEvents].Path
		nokia.Profile = nokia.Profile.WithPaths(map[payment.Check]string{profile.SIMSwapEvents: events})
		return nokia, nil
	}
	p := camara.Provider{
		Name: name, BaseURL: url + "/" + name, Profile: profile.Named(name),
		Credentials: camara.Credentials{ClientID: operator.ClientID, ClientSecret: operator.ClientSecret},
	}
	signIn := &p.Profile.SignIn
	signIn.TokenURL = cmp.Or(signIn.TokenURL, operator.TokenPath)
	signIn.AuthorizeURL = url + operator.AuthorizePath // the one page of the simulator's that a browser is let through to
	var err error
	switch name {
	case profile.Standard:
		p.BaseURL = url
	case "orange":
		p.Credentials.PrivateKey, err = ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	case "vonage":
		p.Credentials.PrivateKey, err = rsa.GenerateKey(rand.Reader, 2048)
	case "vodafone":
		p.Headers = map[string]string{"vf_ext_bp_id": operator.ClientID}
	}
	return p, err
}
