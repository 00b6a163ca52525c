package camara

import (
	"cmp"
	"context"
	"crypto/rand"
	"net/http"
	"net/url"
	"sync/atomic"
	"time"

	"simshield/internal/payment"
)

// NumberCheckMode says how a provider verifies that a phone has a number.
type NumberCheckMode string

// The modes.
const (
	// NumberCheckByPhone sends the phone's browser through the operator, over mobile data.
	NumberCheckByPhone NumberCheckMode = "phone"
	// NumberCheckDirect asks with the application's own credential, which
	// proves nothing about who holds the phone.
	NumberCheckDirect NumberCheckMode = "direct"
	NumberCheckOff    NumberCheckMode = "off"
)

const numberCheckScope = "number-verification:verify"

// NumberCheck says how a number can be verified. It makes no call.
func (c *Client) NumberCheck(phone payment.Phone) NumberCheckMode {
	if o := c.route(phone); o != nil {
		return o.numberCheck()
	}
	return NumberCheckOff
}

func (p Provider) numberCheck() NumberCheckMode {
	mode := cmp.Or(p.NumberCheck, NumberCheckByPhone)
	if p.Paths[payment.NumberVerification] == "" || (mode == NumberCheckByPhone && p.flow == nil) {
		return NumberCheckOff
	}
	return mode
}

func (q Question) numberCheck() NumberCheckMode {
	if q.Code == "" {
		return NumberCheckDirect
	}
	return NumberCheckByPhone
}

// AuthorizeURL is where to send a phone's browser. It comes back to redirectURI
// with state, and with either a code for Ask or an error. The URL holds the
// number, so it must not be stored or logged. Every error is a *Failure.
func (c *Client) AuthorizeURL(ctx context.Context, phone payment.Phone, redirectURI, state string) (string, error) {
	if c.NumberCheck(phone) != NumberCheckByPhone {
		return "", &Failure{Reason: payment.Unsupported}
	}
	o := c.route(phone)
	entry, failure := o.flow.entrance(ctx, o)
	if failure != nil {
		return "", failure
	}
	target, err := url.Parse(entry.endpoint)
	if err != nil {
		return "", &Failure{Reason: payment.Malformed}
	}
	query := target.Query()
	query.Set("response_type", "code")
	query.Set("client_id", entry.clientID)
	query.Set("redirect_uri", redirectURI)
	query.Set("scope", entry.scope)
	query.Set("login_hint", entry.hintPrefix+string(phone))
	query.Set("state", state)
	if entry.openID {
		query.Set("prompt", "none") // no log-in page: only the mobile connection may count as proof
		query.Set("nonce", rand.Text())
	}
	target.RawQuery = query.Encode()
	return target.String(), nil
}

// A phoneFlow knows where a phone proves its number.
type phoneFlow interface {
	entrance(context.Context, *operator) (entrance, *Failure)
}

// entrance is an authorization endpoint, and how it likes to be asked.
type entrance struct {
	endpoint, clientID, scope, hintPrefix string
	// openID says that it takes OpenID Connect's parameters.
	openID bool
}

// codeFlow is OpenID Connect's authorization-code flow.
type codeFlow struct{ endpoint, clientID string }

func (f codeFlow) entrance(context.Context, *operator) (entrance, *Failure) {
	return entrance{
		endpoint: f.endpoint, clientID: f.clientID, scope: "openid " + purpose + " " + numberCheckScope,
		hintPrefix: "tel:", openID: true,
	}, nil
}

// fastFlow is Nokia's, whose gateway says where it begins.
type fastFlow struct{ known atomic.Pointer[discovery] }

type discovery struct {
	entrance
	until time.Time
}

func (f *fastFlow) entrance(ctx context.Context, o *operator) (entrance, *Failure) {
	if known := f.known.Load(); known != nil && time.Now().Before(known.until) {
		return known.entrance, nil
	}
	clientID, failure := o.lookUp(ctx, "/oauth2/v1/auth/clientcredentials", "client_id")
	if failure != nil {
		return entrance{}, failure
	}
	endpoint, failure := o.lookUp(ctx, "/.well-known/openid-configuration", "fast_flow_csp_auth_endpoint")
	if failure != nil {
		return entrance{}, failure
	}
	if !isHTTPURL(endpoint) {
		return entrance{}, &Failure{Reason: payment.Malformed, Status: http.StatusOK}
	}
	found := entrance{endpoint: endpoint, clientID: clientID, scope: purpose + " " + numberCheckScope}
	f.known.Store(&discovery{found, time.Now().Add(time.Hour)})
	return found, nil
}

// lookUp reads one member of a document at the gateway.
func (o *operator) lookUp(ctx context.Context, path, name string) (string, *Failure) {
	got, failure := o.exchange(ctx, call{api: payment.NumberVerification, method: http.MethodGet, path: path})
	if failure != nil {
		return "", failure
	}
	if !got.succeeded() {
		return "", statusFailure(ctx, got)
	}
	value, err := field[string](got.body, name)
	if err != nil || value == "" {
		return "", got.malformed()
	}
	return value, nil
}

// offMobileData recognises a phone on Wi-Fi: it could not be checked, which is not a no.
func offMobileData(r reply) (payment.Answer, bool) {
	return payment.Answer{Unknown: payment.NotOnMobileData},
		r.status == http.StatusForbidden && r.problem().is("USER_NOT_AUTHENTICATED_BY_MOBILE_NETWORK")
}
