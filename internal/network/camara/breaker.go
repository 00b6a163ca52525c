package camara

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/sony/gobreaker/v2"

	"simshield/internal/payment"
)

const (
	// paymentsToOpen counts payments, not calls: one payment's retries must not
	// take an API away from everyone.
	paymentsToOpen = 5
	// openFor is short, since each trial costs one payment one call, while
	// an open breaker costs every payment an answer.
	openFor = 5 * time.Second
)

// What a call shows about its API's health. A nil error shows that it works.
var (
	errSick   = errors.New("the API fails")
	errNoSign = errors.New("the call says nothing of the API")
)

// signOf counts as an API's failure only what makes a till wait. A refusal is about
// one number or our own account, comes fast, and has a reason worth keeping.
func signOf(ctx context.Context, got reply, failure *Failure) error {
	if failure == nil {
		if got.succeeded() {
			return nil
		}
		failure = statusFailure(ctx, got)
	}
	if failure.Reason == payment.Unavailable || failure.Reason == payment.Timeout {
		return errSick
	}
	return errNoSign
}

// breaker stops calls to one API of one provider while it keeps failing.
type breaker struct {
	circuit *gobreaker.TwoStepCircuitBreaker[struct{}]

	mu sync.Mutex
	// failed holds who has had a failure since the last success.
	failed map[string]bool
}

func newBreaker(changed func(open bool)) *breaker {
	b := &breaker{failed: map[string]bool{}}
	b.circuit = gobreaker.NewTwoStepCircuitBreaker[struct{}](gobreaker.Settings{
		Timeout:    openFor,
		IsExcluded: func(sign error) bool { return errors.Is(sign, errNoSign) },
		// The circuit calls this from within report, which holds the lock.
		ReadyToTrip: func(gobreaker.Counts) bool { return len(b.failed) >= paymentsToOpen },
		OnStateChange: func(_ string, from, to gobreaker.State) {
			if from == gobreaker.StateClosed || to == gobreaker.StateClosed {
				changed(to != gobreaker.StateClosed)
			}
		},
	})
	return b
}

// allow reports whether a call may go. If so, its sign must be reported.
func (b *breaker) allow(asker string) (report func(sign error), ok bool) {
	done, err := b.circuit.Allow()
	return func(sign error) {
		b.mu.Lock()
		defer b.mu.Unlock()
		if sign == nil {
			clear(b.failed)
		} else if errors.Is(sign, errSick) && len(b.failed) < paymentsToOpen {
			b.failed[asker] = true
		}
		done(sign)
	}, err == nil
}
