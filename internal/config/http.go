package config

import (
	"errors"
	"regexp"
	"strings"

	"simshield/internal/payment"
)

// HTTP is the API's listener, and who may call it.
type HTTP struct {
	Addr string
	// PublicURL is empty when it is the listener's own.
	PublicURL string
	Keys      []Key
}

// Key is an API key. Its name is the merchant's, or the staff member's.
type Key struct {
	Name, Secret string
	Ops          bool
}

var keyName = regexp.MustCompile(`^[\pL\pN][\pL\pM\pN ._@-]{0,63}$`)

func (s *source) http(payment.Mode) HTTP {
	h := HTTP{Addr: s.address("SIMSHIELD_ADDR", "127.0.0.1:8080"), PublicURL: s.url("SIMSHIELD_PUBLIC_URL", "")}
	owners := map[string]Key{}
	for _, setting := range []string{"SIMSHIELD_API_KEYS", "SIMSHIELD_OPS_KEYS"} {
		for i, entry := range s.pairs(setting, s.secret(setting), "name:secret") {
			key := Key{Name: entry.name, Secret: entry.value, Ops: setting == "SIMSHIELD_OPS_KEYS"}
			switch owner, taken := owners[key.Secret]; {
			case !keyName.MatchString(key.Name):
				s.refuse(setting, "entry %d needs a name of up to 64 letters, digits, dots and dashes", i+1)
			case strings.ContainsAny(key.Secret, " \t;"):
				s.refuse(setting, "has a space or a semicolon in the secret of %s; entries are parted by commas", key.Name)
			case taken && owner != key:
				s.refuse(setting, "gives %s the secret that %s has; each needs its own", key.Name, owner.Name)
			}
			owners[key.Secret] = key
			h.Keys = append(h.Keys, key)
		}
	}
	return h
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
		return errors.New("SIMSHIELD_ADDR is open to the network, so it needs a key: set SIMSHIELD_API_KEYS=merchant:secret, or listen on 127.0.0.1")
	default:
		return nil
	}
}
