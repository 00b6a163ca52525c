package camara

import (
	"context"
	"crypto"
	"errors"
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"

	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"

	"simshield/internal/ledger/seal"
	"simshield/internal/payment"
)

// purpose is the reason that CAMARA asks to be given for reading personal data.
const purpose = "dpv:FraudPreventionAndDetection"

// OAuth is an application's registration at a standard provider.
type OAuth struct {
	TokenURL string
	// AuthorizeURL is where a phone goes for a number check; without it there is none.
	AuthorizeURL string
	ClientID     string
	// The application proves itself with PrivateKey, as private_key_jwt, or else with ClientSecret.
	ClientSecret string
	PrivateKey   crypto.Signer
	KeyID        string
	// Scope is asked for with the application's own token, if the provider wants one.
	Scope string
	// PerNumber gets each number its own token, by the JWT bearer grant. It needs PrivateKey.
	PerNumber bool
}

// bearerTokens signs with OAuth2 access tokens: the application's own, one for
// a number, or the one that a phone's code is worth.
type bearerTokens struct {
	OAuth
	http   *http.Client
	tokens *tokenStore
	// salt keeps codes out of the store's keys.
	salt seal.Key
	// What the provider has turned out to want: the secret in the form, and each token's scopes named.
	secretInForm, namedScopes atomic.Bool
}

func newBearerTokens(credentials OAuth, client *http.Client) *bearerTokens {
	return &bearerTokens{OAuth: credentials, http: client, tokens: newTokenStore(), salt: seal.NewKey()}
}

func (b *bearerTokens) validate() error {
	switch {
	case !isHTTPURL(b.TokenURL), b.AuthorizeURL != "" && !isHTTPURL(b.AuthorizeURL):
		return errors.New("its token and authorize URLs must start with https:// or http:// and name a host")
	case b.ClientID == "", b.ClientSecret == "" && b.PrivateKey == nil:
		return errors.New("it needs a client id, and a client secret or a private key")
	case b.PrivateKey != nil:
		_, err := signingMethod(b.PrivateKey)
		return err
	case b.PerNumber:
		return errors.New("a token per number needs a private key")
	default:
		return nil
	}
}

func (b *bearerTokens) namesNumber() bool { return b.PerNumber }

func (b *bearerTokens) each() []authenticator { return []authenticator{b} }

func (b *bearerTokens) sign(req *http.Request, need access) *Failure {
	get := func(g grant) (string, *Failure) {
		return b.tokens.get(req.Context(), g.name, func(ctx context.Context) (*oauth2.Token, *Failure) { return b.fetch(ctx, g) })
	}
	g := b.grantFor(need, b.namedScopes.Load())
	token, failure := get(g)
	if named := b.grantFor(need, true); failure != nil && failure.Status == http.StatusBadRequest && named.name != g.name {
		if token, failure = get(named); failure == nil {
			b.namedScopes.Store(true)
		}
	}
	req.Header.Set("Authorization", "Bearer "+token)
	return failure
}

func (b *bearerTokens) renew(refused *http.Request, status int, need access) bool {
	if status != http.StatusUnauthorized {
		return false // a new token would have the same rights
	}
	b.tokens.drop(b.grantFor(need, b.namedScopes.Load()).name, strings.TrimPrefix(refused.Header.Get("Authorization"), "Bearer "))
	return need.code == "" // a code buys one token only
}

// A grant is a way to get a token.
type grant struct {
	// name files the token in the store. With none, it is not kept.
	name string
	form url.Values
	// subject and scope go in a signed assertion, for the JWT bearer grant.
	subject, scope string
}

func (b *bearerTokens) grantFor(need access, nameScopes bool) grant {
	scope := strings.Join(need.scopes, " ")
	switch {
	case need.code != "":
		// Keeping the token lets a retry do without the code, which is spent.
		return grant{
			name: b.salt.Hash("code", need.code, need.state),
			form: url.Values{"grant_type": {"authorization_code"}, "code": {need.code}, "redirect_uri": {need.redirectURI}},
		}
	case b.PerNumber && need.phone != "":
		g := grant{
			form:    url.Values{"grant_type": {"urn:ietf:params:oauth:grant-type:jwt-bearer"}},
			subject: "tel:" + string(need.phone), scope: purpose + " " + scope,
		}
		if need.key != nil {
			g.name = need.key.Hash("token", g.subject, scope)
		}
		return g
	case !b.PerNumber && b.Scope == "" && nameScopes: // as CAMARA's profile requires
		scope = purpose + " " + scope
	case !b.PerNumber: // one token serves every API
		scope = b.Scope
	}
	g := grant{name: "application " + scope, form: url.Values{}}
	if scope != "" {
		g.form.Set("scope", scope)
	}
	return g
}

func (b *bearerTokens) fetch(ctx context.Context, g grant) (*oauth2.Token, *Failure) {
	if b.PrivateKey != nil && b.addAssertions(g) != nil {
		return nil, &Failure{Reason: payment.Refused}
	}
	try := func(inForm bool) (*oauth2.Token, *Failure) {
		// The library lets the form name another grant.
		request := clientcredentials.Config{TokenURL: b.TokenURL, ClientID: b.ClientID, EndpointParams: g.form, AuthStyle: oauth2.AuthStyleInParams}
		if b.PrivateKey == nil {
			if request.ClientSecret = b.ClientSecret; !inForm {
				request.AuthStyle = oauth2.AuthStyleInHeader
			}
		}
		token, err := request.Token(context.WithValue(ctx, oauth2.HTTPClient, b.http))
		if err != nil {
			return nil, tokenFailure(ctx, err)
		}
		return token, nil
	}

	inForm := b.secretInForm.Load()
	token, failure := try(inForm)
	if failure == nil || b.PrivateKey != nil || inForm || (failure.Status != http.StatusBadRequest && failure.Status != http.StatusUnauthorized) {
		return token, failure
	}
	switch token, again := try(true); {
	case again == nil:
		b.secretInForm.Store(true)
		return token, nil
	case failure.Reason == payment.Refused:
		return nil, again // it may have got past the secret, and say more
	default:
		return nil, failure
	}
}

func tokenFailure(ctx context.Context, err error) *Failure {
	refusal, answered := errors.AsType[*oauth2.RetrieveError](err)
	if !answered {
		return transportFailure(ctx, err)
	}
	status := refusal.Response.StatusCode
	switch {
	case refusal.ErrorCode == "invalid_client", refusal.ErrorCode == "unauthorized_client":
		return &Failure{Reason: payment.Refused, Status: status}
	case refusal.ErrorCode == "invalid_scope":
		return &Failure{Reason: payment.Unsupported, Status: status}
	case status == http.StatusNotFound:
		// Here it is the URL that is unknown, not the number.
		return &Failure{Reason: payment.Rejected, Status: status}
	default:
		return statusFailure(ctx, reply{status: status, header: refusal.Response.Header, body: refusal.Body})
	}
}
