package camara

import (
	"cmp"
	"crypto"
	"crypto/tls"
	"errors"
	"net/url"
	"strings"

	"simshield/internal/network/profile"
	"simshield/internal/payment"
)

// Nokia's public gateway. The host header is not the URL's host.
const (
	NokiaBaseURL = "https://network-as-code.p-eu.rapidapi.com"
	NokiaHost    = "network-as-code.nokia.rapidapi.com"
)

// Provider is one operator or aggregator: where it is, how it is spoken to, and who we are to it.
type Provider struct {
	// Name appears in each answer's trace.
	Name    string
	BaseURL string
	Profile profile.Profile
	// Credentials are for a profile that signs in by OAuth2, and Gateway for Nokia's.
	Credentials Credentials
	Gateway     Gateway
	// TLS, if set, holds our certificate, or the authority that signed the provider's.
	TLS *tls.Config
	// Headers go with every call to an API.
	Headers map[string]string

	// Prefixes, such as +34, are the numbers it may serve. None means any, after
	// the providers that claim them.
	Prefixes []string
	// NumberCheck is NumberCheckByPhone when empty.
	NumberCheck NumberCheckMode
	// Rate is the most calls it takes in a second; 0 means any number.
	Rate int
}

// Credentials are an application's registration at a provider. It proves itself
// with PrivateKey, or else with ClientSecret, or else by its TLS certificate alone.
type Credentials struct {
	ClientID, ClientSecret string
	PrivateKey             crypto.Signer
	KeyID                  string
}

// Gateway opens Nokia's gateway. When it refuses a key, the next takes over.
type Gateway struct {
	Host string
	Keys []string
}

// Nokia is Nokia Network as Code. An empty baseURL or host means the public gateway's.
func Nokia(baseURL, host string, keys ...string) Provider {
	return Provider{
		Name: profile.Nokia, BaseURL: cmp.Or(baseURL, NokiaBaseURL), Profile: profile.Named(profile.Nokia),
		Gateway: Gateway{Host: cmp.Or(host, NokiaHost), Keys: keys},
	}
}

// locate puts a path under the base URL. A whole URL, or none, stays as it is.
func (p Provider) locate(pathOrURL string) string {
	if strings.HasPrefix(pathOrURL, "/") {
		return strings.TrimRight(p.BaseURL, "/") + pathOrURL
	}
	return pathOrURL
}

// signIn is the profile's, with whole URLs.
func (p Provider) signIn() profile.SignIn {
	s := p.Profile.SignIn
	s.TokenURL, s.BackchannelURL, s.AuthorizeURL = p.locate(s.TokenURL), p.locate(s.BackchannelURL), p.locate(s.AuthorizeURL)
	if token, err := url.Parse(strings.TrimRight(s.TokenURL, "/")); err == nil && s.BackchannelURL == "" {
		s.BackchannelURL = token.ResolveReference(&url.URL{Path: "bc-authorize"}).String()
	}
	return s
}

func (p Provider) hasCertificate() bool { return p.TLS != nil && len(p.TLS.Certificates) > 0 }

func (o *operator) validate() error {
	if !isHTTPURL(o.BaseURL) {
		return errors.New("its base URL must start with https:// or http:// and name a host")
	}
	return o.auth().validate()
}

func isHTTPURL(text string) bool {
	u, err := url.Parse(text)
	return err == nil && u.Host != "" && (u.Scheme == "https" || u.Scheme == "http")
}

// claim is the length of the longest prefix by which it serves a number, or -1.
func (p Provider) claim(phone payment.Phone) int {
	if len(p.Prefixes) == 0 {
		return 0
	}
	longest := -1
	for _, prefix := range p.Prefixes {
		if strings.HasPrefix(string(phone), prefix) {
			longest = max(longest, len(prefix))
		}
	}
	return longest
}
