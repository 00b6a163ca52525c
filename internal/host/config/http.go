package config

import (
	"crypto/tls"
	"errors"
	"fmt"
	"math"
	"net"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"simshield/internal/payment"
)

// HTTP is the API's listener, and who may call it.
type HTTP struct {
	Addr string
	// PublicURL is empty when it is the listener's own.
	PublicURL string
	// BasePath is PublicURL's path, such as /simshield, or empty.
	BasePath string
	Keys     []Key
	// OIDC is nil when staff have only their keys.
	OIDC *OIDC
	// SigningSecrets holds, by name, the merchants that must sign their requests.
	SigningSecrets map[string][]string
	// KeyRate is requests a second for each key's holder; 0 lifts it.
	KeyRate int
	// MaxDeciding is the most payments and account checks that wait for a first answer at once.
	MaxDeciding    int
	TrustedProxies []string
	// TLS is nil when the listener speaks plain HTTP.
	TLS *tls.Config
	// MetricsAddr, if set, serves health and metrics on a listener of their own.
	MetricsAddr string
}

// Key is an API key. Its name is the merchant's, or the staff member's.
type Key struct {
	Name, Secret string
	Ops          bool
	// Rank is an ops key's, if it is less than an admin's.
	Rank Rank
}

var keyName = regexp.MustCompile(`^[\pL\pN][\pL\pM\pN ._@-]{0,63}$`)

// demoPrefix begins the secrets of the Compose file's sandbox, which anyone can read.
const demoPrefix = "demo-"

func (s *source) http(mode payment.Mode) HTTP {
	h := HTTP{
		Addr: s.address("SIMSHIELD_ADDR", "127.0.0.1:8080"), PublicURL: s.url("SIMSHIELD_PUBLIC_URL", ""),
		MetricsAddr: s.address("SIMSHIELD_METRICS_ADDR", ""), Keys: s.keys(mode), SigningSecrets: map[string][]string{},
		KeyRate: s.count("SIMSHIELD_KEY_RATE", 200), MaxDeciding: s.count("SIMSHIELD_MAX_DECIDING", 1000),
		TrustedProxies: parsed(s, "SIMSHIELD_TRUSTED_PROXIES", s.text("SIMSHIELD_TRUSTED_PROXIES", ""), parseNetworks),
	}
	if public, err := url.Parse(h.PublicURL); err == nil {
		h.BasePath = public.Path
	}
	if h.MaxDeciding == 0 {
		h.MaxDeciding = math.MaxInt32
	}
	s.lowerRanks(h.Keys)
	h.OIDC = s.oidc(h)
	const signing = "SIMSHIELD_SIGNING_SECRETS"
	for _, entry := range s.pairs(signing, s.secret(signing), "merchant:secret") {
		if len(h.Keys) > 0 && !hasMerchant(h.Keys, entry.name) {
			s.refuse(signing, "names %s, who has no key in SIMSHIELD_API_KEYS", entry.name)
		}
		h.SigningSecrets[entry.name] = append(h.SigningSecrets[entry.name], entry.value)
	}
	if certificates := s.certificate("SIMSHIELD_TLS"); certificates != nil {
		h.TLS = &tls.Config{Certificates: certificates, MinVersion: tls.VersionTLS12, NextProtos: []string{"h2", "http/1.1"}}
	}
	return h
}

func hasMerchant(keys []Key, name string) bool {
	return slices.ContainsFunc(keys, func(k Key) bool { return k.Name == name && !k.Ops })
}

func parseNetworks(list string) ([]string, error) {
	networks := words(list)
	for _, network := range networks {
		if _, _, err := net.ParseCIDR(network); err != nil && net.ParseIP(network) == nil {
			return nil, fmt.Errorf("must list addresses or ranges such as 10.0.0.0/8, not %q", network)
		}
	}
	return networks, nil
}

func (s *source) keys(mode payment.Mode) (keys []Key) {
	owners := map[string]Key{}
	for _, setting := range []string{"SIMSHIELD_API_KEYS", "SIMSHIELD_OPS_KEYS"} {
		for i, entry := range s.pairs(setting, s.secret(setting), "name:secret") {
			key := Key{Name: entry.name, Secret: entry.value, Ops: setting == "SIMSHIELD_OPS_KEYS"}
			switch owner, taken := owners[key.Secret]; {
			case !keyName.MatchString(key.Name):
				s.refuse(setting, "entry %d needs a name of up to 64 letters, digits, dots and dashes", i+1)
			case strings.ContainsAny(key.Secret, " \t;"):
				s.refuse(setting, "has a space or a semicolon in the secret of %s; entries are separated by commas", key.Name)
			case mode == payment.Live && strings.HasPrefix(key.Secret, demoPrefix):
				s.refuse(setting, "gives %s a demo secret, which live mode refuses; make one with `openssl rand -hex 24`", key.Name)
			case taken && owner != key:
				s.refuse(setting, "gives %s the secret that %s has; each needs its own", key.Name, owner.Name)
			}
			owners[key.Secret] = key
			keys = append(keys, key)
		}
	}
	return keys
}

// CheckAccess refuses to serve an API that anyone could call. Only a sandbox on
// loopback may go without keys.
func (c Config) CheckAccess() error {
	switch {
	case len(c.HTTP.Keys) > 0:
		return nil
	case c.Mode == payment.Live:
		return errors.New("live mode needs a key: set SIMSHIELD_API_KEYS=merchant:secret, and SIMSHIELD_OPS_KEYS for staff")
	case !IsLoopback(c.HTTP.Addr):
		return errors.New(
			"SIMSHIELD_ADDR is open to the network, so it needs a key: set SIMSHIELD_API_KEYS=merchant:secret, or listen on 127.0.0.1",
		)
	default:
		return nil
	}
}
