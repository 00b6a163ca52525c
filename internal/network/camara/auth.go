package camara

import (
	"errors"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync/atomic"

	"simshield/internal/ledger/seal"
	"simshield/internal/payment"
)

// An authenticator holds a provider's credentials.
type authenticator interface {
	validate() error
	// namesNumber reports whether a credential for a number says which one.
	// The body then must not.
	namesNumber() bool
	// sign adds a credential to the request.
	sign(req *http.Request, need access) *Failure
	// renew is told that a signed request was turned away, and reports whether
	// there is now another credential to try.
	renew(refused *http.Request, status int, need access) bool
	// each splits it into one for each credential that it holds.
	each() []authenticator
}

// access is what a call needs its credential to allow.
type access struct {
	// phone is empty for a call that is about no number.
	phone payment.Phone
	// key, when there is one, lets a token for the number be kept.
	key *seal.Key
	// scope opens the call's API. A token may be asked for with its whole family, if it has one.
	scope  string
	family []string
	// code, state, redirectURI and verifier are the phone's own proof, in a number check.
	code, state, redirectURI, verifier string
}

func (a access) scopes() []string {
	if len(a.family) == 0 {
		return []string{a.scope}
	}
	return a.family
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
		key = strings.TrimSpace(key)
		if key != "" && !slices.Contains(auth.keys, key) {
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

func (*gatewayKeys) namesNumber() bool { return false }

func (g *gatewayKeys) sign(req *http.Request, need access) *Failure {
	if need.code != "" {
		// The gateway redeems the code itself.
		req.URL.RawQuery = url.Values{"code": {need.code}, "state": {need.state}}.Encode()
	}
	req.Header.Set(keyHeader, g.keys[g.current.Load()])
	req.Header.Set("X-Rapidapi-Host", g.host)
	return nil
}

func (g *gatewayKeys) renew(refused *http.Request, _ int, _ access) bool {
	// Calls in flight are refused together, and must move on by one key, not one each.
	used := int64(slices.Index(g.keys, refused.Header.Get(keyHeader)))
	g.current.CompareAndSwap(used, (used+1)%int64(len(g.keys)))
	return len(g.keys) > 1
}

func (g *gatewayKeys) each() (single []authenticator) {
	for _, key := range g.keys {
		single = append(single, newGatewayKeys(g.host, []string{key}))
	}
	return single
}
