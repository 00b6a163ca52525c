package camara

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"time"

	"simshield/internal/network/quota"
	"simshield/internal/payment"
)

// operator is a provider in use.
type operator struct {
	Provider
	quota    *quota.Limiter
	budget   *quota.Budget
	breakers map[payment.Check]*breaker
}

func newOperator(p Provider, cfg Config, observer Observer) *operator {
	o := &operator{Provider: p, quota: quota.New(p.Name, p.Rate, cfg.Redis), budget: cfg.Budget, breakers: map[payment.Check]*breaker{}}
	for check := range signals() {
		o.breakers[check] = newBreaker(func(open bool) { observer.BreakerChanged(p.Name, check, open) })
	}
	return o
}

// callFor reports false for a question that the operator cannot take.
func (o *operator) callFor(s signal, q Question) (call, bool) {
	c := call{api: q.Check, method: http.MethodPost, path: o.Paths[q.Check], claim: quota.Claim{Merchant: q.Merchant, Rank: s.rank}}
	if s.request == nil || c.path == "" {
		return c, false
	}
	c.body = s.request(q)
	if !s.keepsNumber {
		o.leaveNumberToToken(c.body)
	}
	if q.Check == payment.NumberVerification {
		c.access = access{scopes: []string{s.scope}, code: q.Code, state: q.State, redirectURI: q.RedirectURI}
		return c, o.numberCheck() == q.numberCheck()
	}
	c.access = access{phone: q.Phone, key: q.Key, scopes: o.scopesWith(q.Check)}
	return c, c.body != nil
}

// leaveNumberToToken avoids the 422 that a number named twice gets.
func (o *operator) leaveNumberToToken(body object) {
	if o.auth.namesNumber() {
		delete(body, "phoneNumber")
		delete(body, "device")
	}
}

// nameOf is the same for two calls exactly when one's answer would do for the
// other. It is a keyed hash, and empty when there is no key.
func (o *operator) nameOf(q Question, c call) string {
	// The shop is in no retrieval's body, but its answer is a distance from there.
	// A cached answer would tell one merchant that the number had just paid at another.
	asked, err := json.Marshal([]any{q.Merchant, q.Phone, c.body, q.Shop, q.Code})
	if err != nil || q.Key == nil {
		return ""
	}
	return q.Key.Hash("answer", o.Name, c.path, string(asked))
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
	if failure != nil && within.Err() != nil {
		// The timeout is there to release the till, which a retry would hold again.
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
		got, failure := o.send(req)
		if failure != nil || renewed || !got.refusesCredential() || !o.auth.renew(req, got.status, c.access) {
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
