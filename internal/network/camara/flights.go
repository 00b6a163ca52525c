package camara

import (
	"context"
	"sync"
	"time"

	"simshield/internal/payment"
)

// flights lets identical questions share one call. It differs from singleflight
// in two ways: a caller can refuse a call that is too old for it, and a failure
// is not shared, as it may be only the first caller's deadline or quota.
type flights struct {
	mu       sync.Mutex
	underWay map[string]*flight
}

type flight struct {
	began  time.Time
	landed chan struct{}
	// answer is nil if the call failed.
	answer *payment.Answer
}

// freshSince is the earliest that a call may have begun and still answer the
// question. One that began before a payment arrived could miss a swap made just
// before that payment; one that began after it is as good as the payment's own.
func (q Question) freshSince() time.Time {
	if _, mayBeOld := DefaultLifetimes()[q.Check]; mayBeOld {
		return time.Time{}
	}
	if q.Arrived.IsZero() {
		return time.Now()
	}
	// Arrivals are recorded to the millisecond, rounded down.
	return q.Arrived.Add(time.Millisecond)
}

// share gives the answer of a call under way that began after a time, or else
// makes the call. The empty name shares nothing.
func (f *flights) share(ctx context.Context, name string, since time.Time, call func() (payment.Answer, *Failure)) (payment.Answer, *Failure) {
	if name == "" {
		return call()
	}
	current, mine := f.board(name, since)
	if mine {
		defer f.land(name, current)
		answer, failure := call()
		if failure == nil {
			current.answer = &answer
		}
		return answer, failure
	}
	select {
	case <-current.landed:
	case <-ctx.Done():
		return payment.Answer{}, transportFailure(ctx, ctx.Err())
	}
	if current.answer == nil {
		return call()
	}
	return *current.answer, nil
}

func (f *flights) board(name string, since time.Time) (current *flight, mine bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	current = f.underWay[name]
	if current != nil && current.began.After(since) {
		return current, false
	}
	if f.underWay == nil {
		f.underWay = map[string]*flight{}
	}
	f.underWay[name] = &flight{began: time.Now(), landed: make(chan struct{})}
	return f.underWay[name], true
}

func (f *flights) land(name string, landed *flight) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.underWay[name] == landed { // a fresher one may have taken its place
		delete(f.underWay, name)
	}
	close(landed.landed)
}
