package config

import (
	"cmp"
	"crypto/tls"
	"crypto/x509"
	"slices"
	"strings"

	"simshield/internal/network/camara"
	"simshield/internal/network/profile"
)

// oauthProfiles lists the built-in profiles but Nokia's, which has settings of its own.
func oauthProfiles() []string {
	return slices.DeleteFunc(profile.Names(), func(name string) bool { return name == profile.Nokia })
}

// standard reads a provider that signs in by OAuth2, whose settings begin with p.
func (s *source) standard(p string) camara.Provider {
	key := s.secret(p + "_PRIVATE_KEY")
	provider := camara.Provider{
		BaseURL: s.url(p+"_BASE_URL", ""), Profile: s.profile(p), TLS: s.providerTLS(p + "_TLS"), Headers: s.headers(p + "_HEADERS"),
		Credentials: camara.Credentials{
			ClientID: s.secret(p + "_CLIENT_ID"), ClientSecret: s.secret(p + "_CLIENT_SECRET"), KeyID: s.text(p+"_KEY_ID", ""),
			// An environment variable often has its line breaks written out.
			PrivateKey: parsed(s, p+"_PRIVATE_KEY", strings.ReplaceAll(key, `\n`, "\n"), camara.ParsePrivateKey),
		},
	}
	const required = "is required for this provider; its developer portal gives it"
	if s.text(p+"_BASE_URL", "") == "" {
		s.refuse(p+"_BASE_URL", required)
	}
	selfSigned := provider.Profile.SignIn.Grant == profile.SelfSigned
	// A profile that could not be read might have given it.
	if provider.Profile.APIs != nil && !selfSigned && provider.Profile.SignIn.TokenURL+s.text(p+"_TOKEN_URL", "") == "" {
		s.refuse(p+"_TOKEN_URL", required)
	}
	switch certified := provider.TLS != nil && len(provider.TLS.Certificates) > 0; {
	case provider.Credentials.ClientID == "":
		s.refuse(p+"_CLIENT_ID", required)
	case selfSigned && key == "":
		s.refuse(p+"_PRIVATE_KEY", "is required for this provider: it is the key of the application whose id is %s_CLIENT_ID", p)
	case provider.Profile.SignIn.Grant == profile.JWTBearer && key == "":
		s.refuse(p+"_PRIVATE_KEY", "is required with %s_GRANT=jwt_bearer", p)
	case provider.Credentials.ClientSecret == "" && key == "" && !certified:
		s.refuse(p+"_CLIENT_SECRET", "or %s_PRIVATE_KEY is required for this provider", p)
	}
	return provider
}

// profile reads a provider's profile, with the sign-in that its settings change.
func (s *source) profile(p string) profile.Profile {
	described, err := profile.Load(s.text(p+"_PROFILE", profile.Standard))
	if err != nil {
		s.refuse(p+"_PROFILE", "cannot be read: %v", err)
	}
	in := &described.SignIn
	if in.Grant == profile.GatewayKey {
		s.refuse(p+"_PROFILE", "signs in with Nokia's key; set NOKIA_RAPID_API_KEY in place of the %s_ settings", p)
	}
	if s.text(p+"_GRANT", "") != "" {
		in.Grant = profile.Grant(s.choice(p+"_GRANT", string(profile.ClientCredentials), string(profile.JWTBearer), string(profile.CIBA)))
	}
	in.TokenURL = cmp.Or(s.exactURL(p+"_TOKEN_URL"), in.TokenURL)
	in.BackchannelURL = cmp.Or(s.exactURL(p+"_BACKCHANNEL_URL"), in.BackchannelURL)
	in.AuthorizeURL = cmp.Or(s.exactURL(p+"_AUTHORIZE_URL"), in.AuthorizeURL)
	in.Scope = s.text(p+"_SCOPE", in.Scope)
	return described
}

// exactURL keeps a final slash, which to an OAuth2 server makes another address.
func (s *source) exactURL(name string) string { return parsed(s, name, s.text(name, ""), parseHTTPURL) }

// providerTLS gives nil when the system's defaults will do.
func (s *source) providerTLS(prefix string) *tls.Config {
	security, authority := &tls.Config{Certificates: s.certificate(prefix)}, s.secret(prefix+"_CA")
	if authority != "" {
		security.RootCAs = x509.NewCertPool()
		if !security.RootCAs.AppendCertsFromPEM([]byte(authority)) {
			s.refuse(prefix+"_CA_FILE", "must hold a certificate in PEM form")
		}
	} else if security.Certificates == nil {
		return nil
	}
	return security
}

// headers never quotes a value, which may be a secret.
func (s *source) headers(name string) map[string]string {
	headers := map[string]string{}
	for _, header := range s.pairs(name, s.secret(name), "name:value") {
		if strings.ContainsFunc(header.value, func(r rune) bool { return r < ' ' || r > '~' }) {
			s.refuse(name, "must have values in printable ASCII")
		}
		headers[parsed(s, name, header.name, profile.ParseHeaderName)] = header.value
	}
	return headers
}
