package camara

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"strings"
	"sync/atomic"
	"time"

	"simshield/internal/network/profile"
	"simshield/internal/network/quota"
	"simshield/internal/payment"
)

// operator is a provider in use.
type operator struct {
	Provider
	signals   map[payment.Check]signal
	families  map[payment.Check][]string
	transport *http.Transport
	http      *http.Client
	// credentials change when they are rotated.
	credentials atomic.Pointer[authenticator]
	// flow is nil when there is nowhere to send a phone for a number check.
	flow     phoneFlow
	quota    *quota.Limiter
	budget   *quota.Budget
	breakers map[payment.Check]*breaker
}

func newOperator(p Provider, cfg Config, tokens *tokenStore) *operator {
	o := &operator{
		Provider: p, signals: signalsOf(p.Profile), families: map[payment.Check][]string{}, transport: newTransport(p.TLS),
		quota: quota.New(p.Name, p.Rate, cfg.Redis), budget: cfg.Budget, breakers: map[payment.Check]*breaker{},
	}
	o.http = newHTTPClient(o.transport, cfg.WrapTransport)
	for check := range o.signals {
		o.families[check] = familyOf(p.Profile, check)
		o.breakers[check] = newBreaker(func(open bool) { cfg.Observer.BreakerChanged(p.Name, check, open) })
	}
	signIn := p.signIn()
	o.credentials.Store(new(o.authenticatorFor(p, tokens)))
	if signIn.Grant == profile.GatewayKey {
		o.flow = &fastFlow{}
	} else if signIn.AuthorizeURL != "" {
		o.flow = codeFlow{endpoint: signIn.AuthorizeURL, clientID: p.Credentials.ClientID}
	}
	return o
}

func (o *operator) auth() authenticator { return *o.credentials.Load() }

func (o *operator) close() { o.transport.CloseIdleConnections() }

// callFor reports false for a question that the operator cannot take.
func (o *operator) callFor(question Question) (query, call, bool) {
	q := query{question, o.Profile.APIs[question.Check]}
	s, offered := o.signals[q.Check]
	if !offered {
		return q, call{}, false
	}
	q.KYC = fieldsTakenAt(q.api.Path, q.KYC)
	c := call{api: q.Check, method: http.MethodPost, path: q.api.Path, claim: quota.Claim{Merchant: q.Merchant, Rank: s.rank}}
	c.body = s.request(q)
	if c.body == nil {
		return q, c, false
	}
	o.nameNumber(c.body, q.api, q.Phone)
	if q.api.Shape == profile.Vonage {
		c.body["purpose"] = o.Profile.SignIn.Scope
	}
	if q.Check == payment.NumberVerification {
		c.access = access{scope: q.api.Scope, code: q.Code, state: q.State, redirectURI: q.RedirectURI, verifier: q.verifier()}
		return q, c, o.NumberCheckMode() == q.numberCheck()
	}
	c.access = access{phone: q.Phone, key: q.Key, scope: q.api.Scope, family: o.families[q.Check]}
	return q, c, true
}

// nameNumber puts the number in the body, unless the token names it. Most APIs give a 422 for a number named twice.
func (o *operator) nameNumber(body object, api profile.API, phone payment.Phone) {
	if o.auth().namesNumber() && !api.NumberBesideToken {
		return
	}
	if outer, inner, nested := strings.Cut(string(api.Number), "."); nested {
		body[outer] = object{inner: string(phone)}
	} else {
		body[outer] = string(phone)
	}
}

// slotFor is the same for two calls exactly when one's answer would do for the other.
func (o *operator) slotFor(q query, c call) slot {
	// The shop and the window are not in every body, though the answer is measured by them.
	// A cached answer would tell one merchant that the number had just paid at another.
	asked, err := json.Marshal([]any{q.Check, q.Merchant, q.Phone, c.body, q.Shop, q.windowHours(), q.Code})
	if err != nil {
		return slot{}
	}
	return slotOf(q.Key, "answer", o.Name, c.path, string(asked))
}

// guardedExchange is exchange behind the API's breaker and within its timeout.
func (o *operator) guardedExchange(ctx context.Context, c call, asker string, timeout time.Duration) (reply, *Failure) {
	report, closed := o.breakers[c.api].allow(asker)
	if !closed {
		return reply{}, &Failure{Reason: payment.BreakerOpen}
	}
	deadline, limited := ctx.Deadline()
	hurried := limited && time.Until(deadline) < min(timeout/2, time.Second)
	within, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()

	got, failure := o.exchange(within, c)
	if failure.awaitsCustomer() {
		report(errNoSign)
		return got, failure
	}
	if failure != nil && within.Err() != nil {
		// A call that timed out is not retried, because the till would have to wait as long again.
		failure = &Failure{Reason: failure.Reason}
		if hurried || errors.Is(ctx.Err(), context.Canceled) {
			report(errNoSign)
			return got, failure
		}
	}
	report(signOf(ctx, got, failure))
	return got, failure
}

// exchange sends a call, and once more if its credential is refused and there is another.
func (o *operator) exchange(ctx context.Context, c call) (reply, *Failure) {
	for renewed := false; ; renewed = true {
		// The token comes first, so that calls do not pile up behind it and leave in a burst.
		req, failure := o.request(ctx, c)
		if failure != nil {
			return reply{}, failure
		}
		if o.quota.Wait(ctx, c.claim) != nil {
			return reply{}, &Failure{Reason: payment.Quota, Retryable: c.claim.Rank == quota.Background}
		}
		if failure := o.spend(ctx, c); failure != nil {
			return reply{}, failure
		}
		got, failure := send(o.http, req)
		if failure != nil || renewed || !got.refusesCredential() || !o.auth().renew(req, got.status, c.access) {
			return got, failure
		}
	}
}

// spend takes a check from the day's budget. One that cannot be counted is not made.
func (o *operator) spend(ctx context.Context, c call) *Failure {
	if c.claim.Rank == quota.Background {
		return nil
	}
	switch allowed, err := o.budget.Spend(ctx); {
	case err != nil:
		return &Failure{Reason: payment.Quota}
	case !allowed:
		return &Failure{Reason: payment.BudgetSpent}
	default:
		return nil
	}
}
