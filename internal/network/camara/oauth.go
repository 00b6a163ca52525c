package camara

import (
	"context"
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"

	"golang.org/x/oauth2"

	"simshield/internal/ledger/seal"
	"simshield/internal/network/profile"
	"simshield/internal/payment"
)

// bearerTokens signs with OAuth2 access tokens: the application's own, one for
// a number, or the one for which a phone's code is exchanged.
type bearerTokens struct {
	*authServer
	tokens *tokenStore
	// own seals the tokens that are no customer's.
	own seal.Key
	// namedScopes says that the provider has turned out to want each token's scopes named.
	namedScopes atomic.Bool
}

func newBearerTokens(server *authServer, tokens *tokenStore) *bearerTokens {
	return &bearerTokens{authServer: server, tokens: tokens, own: seal.NewKey()}
}

func (b *bearerTokens) namesNumber() bool { return b.Grant.PerNumber() }

func (b *bearerTokens) each() []authenticator { return []authenticator{b} }

func (b *bearerTokens) sign(req *http.Request, need access) *Failure {
	token, failure := b.tokenFor(req.Context(), need)
	req.Header.Set("Authorization", "Bearer "+token)
	return failure
}

func (b *bearerTokens) tokenFor(ctx context.Context, need access) (string, *Failure) {
	usual, other := b.grantsFor(need)
	token, failure := b.tokens.get(ctx, usual)
	if failure == nil || other == nil || failure.disownsNumber() ||
		(failure.Status != http.StatusBadRequest && failure.Reason != payment.NoConsent) {
		return token, failure
	}
	token, failure = b.tokens.get(ctx, *other)
	if failure == nil && b.Grant == profile.ClientCredentials {
		b.namedScopes.Store(true)
	}
	return token, failure
}

func (b *bearerTokens) renew(refused *http.Request, status int, need access) bool {
	if status != http.StatusUnauthorized {
		return false // a new token would have the same rights
	}
	token := strings.TrimPrefix(refused.Header.Get("Authorization"), "Bearer ")
	usual, other := b.grantsFor(need)
	b.tokens.drop(refused.Context(), usual.slot, token)
	if other != nil {
		b.tokens.drop(refused.Context(), other.slot, token)
	}
	return need.code == "" // a code buys one token only
}

// grantsFor gives the way to a call's token, and any other to try if that is turned down.
func (b *bearerTokens) grantsFor(need access) (usual grant, other *grant) {
	alone, shared := withPurpose(b.SignIn, need.scope), withPurpose(b.SignIn, need.scopes()...)
	switch {
	case need.code != "":
		return b.byCode(need), nil
	case b.Grant.PerNumber() && need.phone == "":
		return b.forApplication(need.scope), nil
	case b.Grant == profile.CIBA:
		return b.byBackchannel(need), nil
	case b.Grant == profile.JWTBearer && alone == shared:
		return b.byAssertion(need, alone), nil
	case b.Grant == profile.JWTBearer: // consent may be missing for only one of the family
		return b.byAssertion(need, shared), new(b.byAssertion(need, alone))
	case b.Scope != "" || shared == "":
		return b.forApplication(b.Scope), nil
	case b.namedScopes.Load():
		return b.forApplication(shared), nil
	default: // one token serves every API, unless the provider holds to CAMARA's rule
		return b.forApplication(""), new(b.forApplication(shared))
	}
}

func (b *bearerTokens) forApplication(scope string) grant {
	form := url.Values{}
	if scope != "" {
		form.Set("scope", scope)
	}
	return grant{slot: b.ownSlot("application", scope), obtain: b.posting(form), renewable: true}
}

// byCode keeps its token so that a retry can do without the code, which is spent.
func (b *bearerTokens) byCode(need access) grant {
	form := url.Values{"grant_type": {"authorization_code"}, "code": {need.code}, "redirect_uri": {need.redirectURI}}
	if need.verifier != "" {
		form.Set("code_verifier", need.verifier)
	}
	return grant{slot: b.ownSlot("code", need.code, need.state, need.verifier), obtain: b.posting(form)}
}

// byAssertion is the JWT bearer grant (RFC 7523).
func (b *bearerTokens) byAssertion(need access, scope string) grant {
	return grant{slot: b.numberSlot(need, scope), renewable: true, obtain: func(ctx context.Context, _ onPause) (*oauth2.Token, *Failure) {
		assertion, err := b.assert(b.TokenURL, map[string]any{"sub": "tel:" + string(need.phone), "scope": scope})
		if err != nil {
			return nil, &Failure{Reason: payment.Refused}
		}
		return b.token(ctx, url.Values{"grant_type": {jwtBearerGrant}, "assertion": {assertion}})
	}}
}

// byBackchannel asks for one API's scope alone, so that a refusal costs no other check.
func (b *bearerTokens) byBackchannel(need access) grant {
	scope := openIDScope(b.SignIn, need.scope)
	return grant{slot: b.numberSlot(need, scope), obtain: func(ctx context.Context, pausing onPause) (*oauth2.Token, *Failure) {
		return b.ciba(ctx, need.phone, scope, pausing)
	}}
}

func (b *bearerTokens) posting(form url.Values) func(context.Context, onPause) (*oauth2.Token, *Failure) {
	return func(ctx context.Context, _ onPause) (*oauth2.Token, *Failure) {
		return b.tokenEitherWay(ctx, form)
	}
}

func (b *bearerTokens) ownSlot(about ...string) slot {
	s := slotOf(&b.own, "token", about...)
	s.private = true
	return s
}

func (b *bearerTokens) numberSlot(need access, scope string) slot {
	return slotOf(need.key, "token", b.TokenURL, b.ClientID, string(need.phone), scope)
}
