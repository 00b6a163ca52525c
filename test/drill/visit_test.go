//go:build drill

package drill

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"simshield/internal/payment"
	"simshield/internal/wire"
	"simshield/test/rig"
)

// visit plays the till, the customer and the reviewer of one sale, and notes what they see.
type visit struct {
	stage  *stage
	story  story
	number string
	// changes is how its request differs from a plain sale.
	changes rig.JSON
	// processor, if set, sends the sale in place of a till.
	processor *processor
	// holder plays the customer in the app and by SMS.
	holder rig.Holder

	arrival, thinks time.Duration
	// The till may send twice at once, resend at the end, or give up at its first failure.
	twice, resends, givesUp bool
	// mostRetries, if set, is how often it resends before its customer leaves.
	mostRetries int
	// hasty skips the pause before the next step.
	hasty   bool
	id      payment.ID
	pending sync.WaitGroup
	// served is set once the till has its first answer, or has given up.
	served atomic.Bool

	mu          sync.Mutex
	api         int
	lastFailure time.Time
	Sale
}

func (v *visit) play(ctx context.Context) {
	defer v.pending.Wait()
	pause(ctx, v.arrival)
	if v.story.enrolled && v.onTelegram() {
		v.enrol(ctx)
	}
	if v.twice {
		v.pending.Go(func() { v.pay(ctx) })
	}
	first, accepted := v.pay(ctx)
	v.served.Store(true)
	v.id = first.ID
	if accepted && (first.Decision == payment.Clarify || first.Question != nil) {
		for _, step := range v.story.steps {
			if !v.hasty {
				pause(ctx, v.thinks)
			}
			step(v, ctx)
		}
		v.read(ctx, "")
	}
	if accepted && v.resends && !v.stoodIn() && pause(ctx, 3*v.thinks) {
		v.pay(ctx)
	}
}

func (v *visit) pay(ctx context.Context) (wire.Payment, bool) {
	if v.processor != nil {
		return v.authorise(ctx)
	}
	return v.ask(ctx, http.MethodPost, "/api/validate-payment", v.key(),
		rig.Sale(v.number, rig.JSON{"transactionId": v.Transaction}, v.changes))
}

func (v *visit) read(ctx context.Context, query string) (wire.Payment, bool) {
	return v.ask(ctx, http.MethodGet, v.path(query), v.key(), nil)
}

func (v *visit) outwait(ctx context.Context) {
	for {
		if p, ok := v.read(ctx, "?wait=10s"); !ok || p.Status == payment.Resolved {
			return
		}
	}
}

func (v *visit) cancel(ctx context.Context) {
	v.Cancelled = true
	v.ask(ctx, http.MethodPost, v.path("/cancel"), v.key(), nil, http.StatusConflict)
}

func review(decision payment.Decision) step {
	return func(v *visit, ctx context.Context) {
		v.Reviews = append(v.Reviews, decision)
		v.ask(ctx, http.MethodPost, v.path("/review"), rig.OpsKey, rig.JSON{"approved": decision == payment.Approve}, http.StatusConflict)
	}
}

// hastily makes a step race the next one.
func hastily(first step) step {
	return func(v *visit, ctx context.Context) {
		first(v, ctx)
		v.hasty = true
	}
}

func (v *visit) key() string {
	switch {
	case v.processor != nil: // it has no key, so staff read its payments
		return rig.OpsKey
	case v.Subscribed:
		return rig.ShopKey
	default:
		return rig.OtherShopKey
	}
}

func (v *visit) path(rest string) string { return "/api/payments/" + string(v.id) + rest }

// ask makes a request that answers with the payment, and notes the answer.
func (v *visit) ask(ctx context.Context, method, path, key string, body any, expected ...int) (wire.Payment, bool) {
	var answer Answer
	requested, ok := v.call(ctx, method, path, key, body, &answer.Payment, expected...)
	if ok {
		answer.Requested, answer.Received = requested, time.Now()
		v.note(func() { v.Answers = append(v.Answers, answer) })
	}
	return answer.Payment, ok
}

// call makes a request of the API. It reports whether it got a 200, and when that request left.
func (v *visit) call(ctx context.Context, method, path, key string, body, into any, expected ...int) (requested time.Time, _ bool) {
	answer, ok := v.insist(ctx, func(api string) (rig.Answer, error) {
		requested = time.Now()
		return rig.Try(method, api+path, key, body)
	})
	switch {
	case !ok, slices.Contains(expected, answer.Status):
		return requested, false
	case answer.Status != http.StatusOK || json.Unmarshal([]byte(answer.Body), into) != nil:
		v.surprise(fmt.Sprintf("%s %s: %d %s", method, path, answer.Status, answer.Body))
		return requested, false
	default:
		return requested, true
	}
}

// insist sends a request again after a 503 or a broken connection, to each API process in turn. It reports false if it gave up.
func (v *visit) insist(ctx context.Context, send func(api string) (rig.Answer, error)) (rig.Answer, bool) {
	for wait := 500 * time.Millisecond; ctx.Err() == nil; wait = min(2*wait, 2*time.Second) {
		var api string
		v.note(func() { api, v.api = v.stage.apis[v.api], (v.api+1)%len(v.stage.apis) })
		answer, err := send(api)
		if err == nil && answer.Status != http.StatusServiceUnavailable {
			return answer, true
		}
		var retries int
		v.note(func() {
			v.Retries, v.lastFailure = v.Retries+1, time.Now()
			retries = v.Retries
		})
		if v.givesUp || (v.mostRetries > 0 && retries > v.mostRetries) {
			break
		}
		pause(ctx, wait)
	}
	return rig.Answer{}, false
}

func (v *visit) surprise(what string) { v.note(func() { v.Surprises = append(v.Surprises, what) }) }

func (v *visit) note(change func()) {
	v.mu.Lock()
	defer v.mu.Unlock()
	change()
}
