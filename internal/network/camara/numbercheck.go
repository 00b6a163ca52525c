package camara

import (
	"cmp"
	"context"
	"crypto/rand"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"golang.org/x/oauth2"

	"simshield/internal/network/profile"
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

// NumberCheck says how a number can be verified, going by its prefix. It makes no call.
func (c *Client) NumberCheck(phone payment.Phone) NumberCheckMode {
	if serving := c.serving(phone); len(serving) > 0 {
		return serving[0].NumberCheckMode()
	}
	return NumberCheckOff
}

// CanHideNumber reports whether a number check works with no number in its URL.
// OpenID Connect's hint is optional, and Nokia's is not.
func (c *Client) CanHideNumber(phone payment.Phone) bool {
	return !slices.ContainsFunc(c.serving(phone), func(o *operator) bool {
		_, needsHint := o.flow.(*fastFlow)
		return needsHint
	})
}

// NumberCheckMode is the way in which the provider can verify a number, as it is set up.
func (p Provider) NumberCheckMode() NumberCheckMode {
	mode, signIn := cmp.Or(p.NumberCheck, NumberCheckByPhone), p.Profile.SignIn
	takesPhones := signIn.Grant == profile.GatewayKey || signIn.AuthorizeURL != ""
	if !p.Profile.Offers(payment.NumberVerification) || (mode == NumberCheckByPhone && !takesPhones) {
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

// verifier is PKCE's secret (RFC 7636). It is derived, so that whichever process
// redeems the code has it and nothing need be stored. With no key there is none.
func (q Question) verifier() string {
	if q.Key == nil {
		return ""
	}
	return q.Key.Hash("verifier", q.State, "first half") + q.Key.Hash("verifier", q.State, "second half")
}

// Among several providers, a state also names the one that the phone was sent to.
const issuerMark = "~"

func splitState(state string) (original, issuer string) {
	original, issuer, _ = strings.Cut(state, issuerMark)
	return original, issuer
}

// OriginalState gives the State that AuthorizeURL was asked with, from the one that a phone came back with.
func OriginalState(state string) string {
	original, _ := splitState(state)
	return original
}

// AuthorizeURL is where to send the browser of a question's phone. It comes back
// to RedirectURI with a state, and with either a code or an error. Ask needs that
// state and code, and the same Key. Unless HideNumber is set, the URL holds the
// number, so it must not be stored or logged. Every error is a *Failure.
func (c *Client) AuthorizeURL(ctx context.Context, q Question) (string, error) {
	candidates := c.candidates(ctx, q)
	if len(candidates) == 0 || candidates[0].NumberCheckMode() != NumberCheckByPhone {
		return "", &Failure{Reason: payment.Unsupported}
	}
	o := candidates[0]
	if len(c.operators) > 1 {
		q.State += issuerMark + o.Name
	}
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
	query.Set("redirect_uri", q.RedirectURI)
	query.Set("scope", openIDScope(o.Profile.SignIn, o.Profile.APIs[payment.NumberVerification].Scope))
	if !q.HideNumber {
		query.Set("login_hint", entry.hintPrefix+string(q.Phone))
	}
	query.Set("state", q.State)
	if entry.openID {
		query.Set("prompt", "none") // no log-in page: only the mobile connection may count as proof
		query.Set("nonce", rand.Text())
		if verifier := q.verifier(); verifier != "" {
			query.Set("code_challenge", oauth2.S256ChallengeFromVerifier(verifier))
			query.Set("code_challenge_method", "S256")
		}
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
	endpoint, clientID, hintPrefix string
	// openID says that it takes OpenID Connect's parameters and PKCE's. Nokia's gateway
	// redeems the code itself, and has no place for a verifier.
	openID bool
}

// codeFlow is OpenID Connect's authorization-code flow.
type codeFlow struct{ endpoint, clientID string }

func (f codeFlow) entrance(context.Context, *operator) (entrance, *Failure) {
	return entrance{endpoint: f.endpoint, clientID: f.clientID, hintPrefix: "tel:", openID: true}, nil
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
	found := entrance{endpoint: endpoint, clientID: clientID}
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
