package camara

import (
	"fmt"
	"slices"

	"simshield/internal/network/profile"
)

func (o *operator) authenticatorFor(p Provider, tokens *tokenStore) authenticator {
	signIn := p.signIn()
	if signIn.Grant == profile.GatewayKey {
		return newGatewayKeys(p.Gateway.Host, p.Gateway.Keys)
	}
	if signIn.Grant == profile.SelfSigned {
		return selfSigned{p.Credentials}
	}
	return newBearerTokens(&authServer{SignIn: signIn, Credentials: p.Credentials, http: o.http, certified: p.hasCertificate()}, tokens)
}

// UseCredentials takes the keys and secrets of the providers that it has under these names. If any is unfit, it takes none.
func (c *Client) UseCredentials(providers []Provider) error {
	next := map[*operator]authenticator{}
	for _, o := range c.operators {
		i := slices.IndexFunc(providers, func(p Provider) bool { return p.Name == o.Name })
		if i < 0 {
			continue
		}
		p := o.Provider
		p.Credentials, p.Gateway = providers[i].Credentials, providers[i].Gateway
		next[o] = o.authenticatorFor(p, c.tokens)
		if err := next[o].validate(); err != nil {
			return fmt.Errorf("operator %q: %w", o.Name, err)
		}
	}
	for o, auth := range next {
		o.credentials.Store(&auth)
	}
	return nil
}
