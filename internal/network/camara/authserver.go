package camara

import (
	"context"
	"errors"
	"maps"
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"
	"time"

	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"

	"simshield/internal/network/profile"
	"simshield/internal/payment"
)

const (
	jwtBearerGrant = "urn:ietf:params:oauth:grant-type:jwt-bearer"
	cibaGrant      = "urn:openid:params:grant-type:ciba"
	// backchannelRequest stands for the grant's type in the request that begins CIBA, which has none.
	backchannelRequest = "backchannel"
	// signInTimeout bounds one request to an authorization server.
	signInTimeout = 10 * time.Second
)

// authServer is a provider's OAuth2 server, as our application speaks to it.
type authServer struct {
	profile.SignIn
	Credentials
	http *http.Client
	// certified says that the connection itself proves who we are (RFC 8705).
	certified bool
	// wantsForm says that the server has turned out to want the secret in the form.
	wantsForm atomic.Bool
}

func (a *authServer) validate() error {
	switch {
	case !isHTTPURL(a.TokenURL), !isHTTPURL(a.BackchannelURL), a.AuthorizeURL != "" && !isHTTPURL(a.AuthorizeURL):
		return errors.New("its token, backchannel and authorize URLs must start with https:// or http:// and name a host")
	case a.ClientID == "", a.ClientSecret == "" && a.PrivateKey == nil && !a.certified:
		return errors.New("it needs a client id, and a client secret, a private key or a certificate")
	case a.PrivateKey != nil:
		_, err := signingMethod(a.PrivateKey)
		return err
	case a.Grant == profile.JWTBearer:
		return errors.New("the JWT bearer grant needs a private key")
	default:
		return nil
	}
}

// usesBasic reports whether the secret goes in the Authorization header.
func (a *authServer) usesBasic() bool {
	return a.PrivateKey == nil && a.ClientSecret != "" && !a.SecretInForm && !a.wantsForm.Load()
}

// identified is a form for an endpoint, with the proof of who we are unless Basic authentication carries it.
func (a *authServer) identified(form url.Values, endpoint string, basic bool) (url.Values, *Failure) {
	form = maps.Clone(form)
	if basic {
		return form, nil
	}
	form.Set("client_id", a.ClientID)
	switch {
	case a.PrivateKey != nil:
		assertion, err := a.assert(endpoint, map[string]any{"sub": a.ClientID})
		if err != nil {
			return nil, &Failure{Reason: payment.Refused}
		}
		form.Set("client_assertion_type", "urn:ietf:params:oauth:client-assertion-type:jwt-bearer")
		form.Set("client_assertion", assertion)
	case a.ClientSecret != "":
		form.Set("client_secret", a.ClientSecret)
	}
	return form, nil
}

// token makes one request to the token endpoint.
func (a *authServer) token(ctx context.Context, form url.Values) (*oauth2.Token, *Failure) {
	return a.requestToken(ctx, form, a.usesBasic())
}

// tokenEitherWay sends the secret in the form if Basic authentication is turned down.
func (a *authServer) tokenEitherWay(ctx context.Context, form url.Values) (*oauth2.Token, *Failure) {
	basic := a.usesBasic()
	token, failure := a.requestToken(ctx, form, basic)
	if failure == nil || !basic || (failure.Status != http.StatusBadRequest && failure.Status != http.StatusUnauthorized) {
		return token, failure
	}
	switch token, again := a.requestToken(ctx, form, false); {
	case again == nil:
		a.wantsForm.Store(true)
		return token, nil
	case failure.Reason == payment.Refused:
		return nil, again // it may have got past the secret, and say more
	default:
		return nil, failure
	}
}

func (a *authServer) requestToken(ctx context.Context, form url.Values, basic bool) (*oauth2.Token, *Failure) {
	form, failure := a.identified(form, a.TokenURL, basic)
	if failure != nil {
		return nil, failure
	}
	// The library lets the form name another grant.
	request := clientcredentials.Config{TokenURL: a.TokenURL, EndpointParams: form, AuthStyle: oauth2.AuthStyleInParams}
	if basic {
		request.ClientID, request.ClientSecret, request.AuthStyle = a.ClientID, a.ClientSecret, oauth2.AuthStyleInHeader
	}
	ctx, cancel := context.WithTimeout(ctx, signInTimeout)
	defer cancel()
	token, err := request.Token(context.WithValue(ctx, oauth2.HTTPClient, a.http))
	if refusal, answered := errors.AsType[*oauth2.RetrieveError](err); answered {
		got := reply{status: refusal.Response.StatusCode, header: refusal.Response.Header, body: refusal.Body}
		return nil, signInFailure(ctx, form.Get("grant_type"), refusal.ErrorCode, got)
	}
	if err != nil {
		return nil, transportFailure(ctx, err)
	}
	return token, nil
}

// signInFailure reads an OAuth2 error, whose meaning can depend on the grant that was asked for.
func signInFailure(ctx context.Context, grantType, code string, got reply) *Failure {
	failure := &Failure{Status: got.status}
	switch {
	case code == "invalid_client", code == "unauthorized_client":
		failure.Reason = payment.Refused
	case code == "invalid_scope":
		failure.Reason = payment.Unsupported
	case code == "unknown_user_id", got.status == http.StatusNotFound && got.problem().namesUnknownNumber():
		failure.Reason, failure.cause = payment.NoCoverage, numberDisowned
	case code == "authorization_pending":
		failure.Reason, failure.cause = payment.Timeout, grantPending
	case code == "slow_down":
		failure.Reason, failure.cause = payment.Quota, pollingTooFast
	case code == "expired_token":
		return grantLapsed()
	case code == "access_denied" && grantType != "", code == "consent_required":
		failure.Reason = payment.NoConsent
	case code == "invalid_grant" && grantType == jwtBearerGrant:
		return assertionFailure(got)
	case got.status == http.StatusForbidden && grantType == cibaGrant: // Telefónica says this until consent is given
		failure.Reason, failure.cause = payment.NoConsent, consentAwaited
	case got.status == http.StatusNotFound:
		// Here it is the URL that is unknown, not the number.
		failure.Reason = payment.Rejected
	default:
		return statusFailure(ctx, got)
	}
	return failure
}

// assertionFailure reads the JWT bearer grant's invalid_grant. That one code stands for a missing
// consent, an unknown number and an assertion that is not trusted, so only its description can tell.
func assertionFailure(got reply) *Failure {
	description, _ := field[string](got.body, "error_description")
	says := func(word string) bool { return strings.Contains(strings.ToLower(description), word) }
	switch {
	case says("consent"):
		return &Failure{Reason: payment.NoConsent, Status: got.status}
	case says("signature"), says("audience"), says("issuer"):
		return &Failure{Reason: payment.Refused, Status: got.status}
	default:
		return &Failure{Reason: payment.Rejected, Status: got.status, cause: numberDoubted}
	}
}
