package camara

import (
	"cmp"
	"errors"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"simshield/internal/payment"
)

// Nokia's public gateway. The host header is not the URL's host.
const (
	NokiaBaseURL = "https://network-as-code.p-eu.rapidapi.com"
	NokiaHost    = "network-as-code.nokia.rapidapi.com"
)

// Provider is one operator or aggregator: where its APIs are, and how to sign
// in. Make one with Nokia or Standard, then adjust its fields.
type Provider struct {
	// Name appears in each answer's trace.
	Name string
	// Prefixes, such as +34, are the numbers it serves. None means all that no
	// other provider claims.
	Prefixes []string
	// Paths holds the path of each API it offers.
	Paths map[payment.Check]string
	// NumberCheck is NumberCheckByPhone when empty.
	NumberCheck NumberCheckMode
	// Rate is the most calls it takes in a second; 0 means any number.
	Rate int

	baseURL string
	http    *http.Client
	auth    authenticator
	// flow is nil when there is nowhere to send a phone for a number check.
	flow phoneFlow
}

// Nokia is Nokia Network as Code. An empty baseURL or host means the public
// gateway's. When the gateway refuses a key, the next takes over.
func Nokia(baseURL, host string, keys ...string) Provider {
	return Provider{
		Name:    "nokia",
		Paths:   paths(func(e endpoint) string { return e.nokia }),
		baseURL: strings.TrimRight(cmp.Or(baseURL, NokiaBaseURL), "/"),
		http:    newHTTPClient(),
		auth:    newGatewayKeys(cmp.Or(host, NokiaHost), keys),
		flow:    &fastFlow{},
	}
}

// Standard is a provider with CAMARA's own paths, behind OAuth2.
func Standard(baseURL string, credentials OAuth) Provider {
	p := Provider{
		Name:    "camara",
		Paths:   paths(func(e endpoint) string { return e.standard }),
		baseURL: strings.TrimRight(baseURL, "/"),
		http:    newHTTPClient(),
	}
	p.auth = newBearerTokens(credentials, p.http)
	if credentials.AuthorizeURL != "" {
		p.flow = codeFlow{endpoint: credentials.AuthorizeURL, clientID: credentials.ClientID}
	}
	return p
}

// endpoint is where an API is in each dialect, and the OAuth2 scope that opens it.
type endpoint struct{ nokia, standard, scope string }

func paths(dialect func(endpoint) string) map[payment.Check]string {
	all := map[payment.Check]string{}
	for check, signal := range signals() {
		all[check] = dialect(signal.endpoint)
	}
	for _, feed := range feeds() {
		all[feed.api] = dialect(feed.endpoint)
	}
	return all
}

// APIs lists the keys of a Provider's Paths.
func APIs() []payment.Check {
	return slices.Sorted(maps.Keys(paths(func(endpoint) string { return "" })))
}

func (p Provider) validate() error {
	if !isHTTPURL(p.baseURL) {
		return errors.New("its base URL must start with https:// or http:// and name a host")
	}
	return p.auth.validate()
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

// scopesWith opens a check and the others of its family, so that a payment needs
// two tokens at most. Location is a family of its own: a token is refused whole,
// and a customer who has not consented to being located can still be checked for a swap.
func (p Provider) scopesWith(asked payment.Check) []string {
	locates := func(c payment.Check) bool { return c == payment.LocationVerification || c == payment.LocationRetrieval }
	var scopes []string
	for check, signal := range signals() {
		if p.Paths[check] != "" && check != payment.NumberVerification && locates(check) == locates(asked) {
			scopes = append(scopes, signal.scope)
		}
	}
	slices.Sort(scopes)
	return scopes
}
