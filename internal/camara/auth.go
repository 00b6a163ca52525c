package camara

import (
	"errors"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"
)

// An authenticator holds a provider's credentials.
type authenticator interface {
	validate() error
	// sign adds a credential to the request.
	sign(req *http.Request) error
	// renew is told that a signed request was turned away, and reports whether
	// another credential is now worth a try.
	renew(refused *http.Request) bool
}

const keyHeader = "X-Rapidapi-Key"

// gatewayKeys signs with one of several API keys, so that they rotate with no downtime.
type gatewayKeys struct {
	host    string
	keys    []string
	current atomic.Int64
}

func newGatewayKeys(host string, keys []string) *gatewayKeys {
	auth := &gatewayKeys{host: host}
	for _, key := range keys {
		if key = strings.TrimSpace(key); key != "" && !slices.Contains(auth.keys, key) {
			auth.keys = append(auth.keys, key)
		}
	}
	return auth
}

func (g *gatewayKeys) validate() error {
	if len(g.keys) == 0 {
		return errors.New("it needs an API key")
	}
	if strings.ContainsFunc(g.host+strings.Join(g.keys, ""), func(r rune) bool { return r <= ' ' || r > '~' }) {
		return errors.New("its API key and host must be printable ASCII with no spaces")
	}
	return nil
}

func (g *gatewayKeys) sign(req *http.Request) error {
	req.Header.Set(keyHeader, g.keys[g.current.Load()])
	req.Header.Set("X-Rapidapi-Host", g.host)
	return nil
}

func (g *gatewayKeys) renew(refused *http.Request) bool {
	// Calls in flight are refused together, and must move on by one key, not one each.
	used := int64(slices.Index(g.keys, refused.Header.Get(keyHeader)))
	g.current.CompareAndSwap(used, (used+1)%int64(len(g.keys)))
	return len(g.keys) > 1
}
