package camara

import (
	"cmp"
	"errors"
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

// Provider is one operator or aggregator: where its APIs are, and how to sign in.
type Provider struct {
	// Name appears in each answer's trace.
	Name string
	// Prefixes, such as +34, are the numbers it serves. None means all that no
	// other provider claims.
	Prefixes []string
	// Paths holds the path of each check it offers.
	Paths map[payment.Check]string

	baseURL   string
	auth      authenticator
	kycFields []string
}

// Nokia is Nokia Network as Code. An empty baseURL or host means the public
// gateway's. When the gateway refuses a key, the next takes over.
func Nokia(baseURL, host string, keys ...string) Provider {
	paths := map[payment.Check]string{}
	for check, signal := range signals() {
		paths[check] = signal.nokiaPath
	}
	return Provider{
		Name:    "nokia",
		Paths:   paths,
		baseURL: strings.TrimRight(cmp.Or(baseURL, NokiaBaseURL), "/"),
		auth:    newGatewayKeys(cmp.Or(host, NokiaHost), keys),
		// Nokia has KYC Match 0.3, from before these fields.
		kycFields: slices.DeleteFunc(payment.KYCFields(), func(field string) bool {
			return slices.Contains([]string{
				"idDocumentType", "idDocumentExpiryDate", "cityOfBirth", "countryOfBirth", "nationality",
			}, field)
		}),
	}
}

func (p Provider) validate() error {
	base, err := url.Parse(p.baseURL)
	if err != nil || base.Host == "" || (base.Scheme != "https" && base.Scheme != "http") {
		return errors.New("its base URL must start with https:// or http:// and name a host")
	}
	return p.auth.validate()
}

// route picks the provider with the longest prefix of the number, the first
// among equals. It gives the zero Provider when none serves it.
func route(providers []Provider, phone payment.Phone) Provider {
	var best Provider
	longest := -1
	for _, provider := range providers {
		prefixes := provider.Prefixes
		if len(prefixes) == 0 {
			prefixes = []string{""}
		}
		for _, prefix := range prefixes {
			if len(prefix) > longest && strings.HasPrefix(string(phone), prefix) {
				best, longest = provider, len(prefix)
			}
		}
	}
	return best
}
