package camara

import (
	"cmp"
	"context"
	"encoding/json"
	"net/http"
	"net/url"
	"strings"
	"time"

	"golang.org/x/oauth2"

	"simshield/internal/payment"
)

const (
	// CIBA sets the wait between polls when the provider names none, and what slow_down adds to it.
	usualInterval = 5 * time.Second
	slowDownBy    = 5 * time.Second
	// leastInterval keeps an interval of 0 from becoming a busy loop.
	leastInterval = 250 * time.Millisecond
	// longestGrant also stands in for a lifetime that the provider leaves out.
	longestGrant = 5 * time.Minute
)

// authRequest is a backchannel request that the provider has accepted.
type authRequest struct {
	id             string
	interval, life time.Duration
}

// ciba gets a token for a number, by OpenID's Client-Initiated Backchannel
// Authentication. The first poll is made at once: where no consent needs asking
// for, it brings the token.
func (a *authServer) ciba(ctx context.Context, phone payment.Phone, scope string, pausing onPause) (*oauth2.Token, *Failure) {
	request, failure := a.authorize(ctx, phone, scope)
	if failure != nil {
		return nil, failure
	}
	ends := time.Now().Add(request.life)
	for pending := false; ; pending = true {
		token, failure := a.token(ctx, url.Values{"grant_type": {cibaGrant}, "auth_req_id": {request.id}})
		why := stillPending()
		switch {
		case failure == nil:
			return token, nil
		case failure.cause == pollingTooFast:
			request.interval += slowDownBy
		case failure.cause == grantPending:
		case failure.cause == consentAwaited:
			why = failure
		case !pending || !failure.Retryable: // one lost poll must not waste a customer's consent
			return nil, failure
		}
		next := time.Now().Add(max(request.interval, failure.RetryAfter))
		if next.After(ends) {
			if failure.cause == consentAwaited {
				return nil, failure
			}
			return nil, grantLapsed()
		}
		pausing(next, why)
		select {
		case <-time.After(time.Until(next)):
		case <-ctx.Done():
			return nil, why
		}
	}
}

func (a *authServer) authorize(ctx context.Context, phone payment.Phone, scope string) (authRequest, *Failure) {
	basic := a.usesBasic()
	form, failure := a.identified(url.Values{"login_hint": {"tel:" + string(phone)}, "scope": {scope}}, a.BackchannelURL, basic)
	if failure != nil {
		return authRequest{}, failure
	}
	ctx, cancel := context.WithTimeout(ctx, signInTimeout)
	defer cancel()
	req, err := http.NewRequestWithContext(ctx, http.MethodPost, a.BackchannelURL, strings.NewReader(form.Encode()))
	if err != nil {
		return authRequest{}, &Failure{Reason: payment.Rejected}
	}
	req.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	req.Header.Set("Accept", "application/json")
	if basic {
		req.SetBasicAuth(url.QueryEscape(a.ClientID), url.QueryEscape(a.ClientSecret)) // escaped, as RFC 6749 has it
	}
	got, failure := send(a.http, req)
	if failure != nil {
		return authRequest{}, failure
	}
	if !got.succeeded() {
		code, _ := field[string](got.body, "error")
		return authRequest{}, signInFailure(ctx, backchannelRequest, code, got)
	}
	id, err := field[string](got.body, "auth_req_id")
	if err != nil || id == "" {
		return authRequest{}, got.malformed()
	}
	return authRequest{
		id:       id,
		interval: max(secondsIn(got.body, "interval", usualInterval), leastInterval),
		life:     cmp.Or(secondsIn(got.body, "expires_in", longestGrant), longestGrant),
	}, nil
}

// secondsIn reads a number of seconds, which some providers put in a string.
func secondsIn(body []byte, name string, fallback time.Duration) time.Duration {
	number, _ := field[json.Number](body, name)
	seconds, err := number.Float64()
	if err != nil || seconds < 0 {
		return fallback
	}
	return time.Duration(min(seconds, longestGrant.Seconds()) * float64(time.Second))
}
