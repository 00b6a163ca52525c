package camara

import (
	"context"
	"sync"
	"time"

	"simshield/internal/payment"
)

// sharedCalls lets identical questions share one call. It differs from singleflight
// in two ways: a caller can refuse a call that is too old for it, and a failure
// is not shared, as it may be only the first caller's deadline or quota.
type sharedCalls struct {
	mu       sync.Mutex
	underWay map[string]*sharedCall
}

type sharedCall struct {
	began time.Time
	done  chan struct{}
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
func (f *sharedCalls) share(
	ctx context.Context, name string, since time.Time, call func() (payment.Answer, *Failure),
) (payment.Answer, *Failure) {
	if name == "" {
		return call()
	}
	current, started := f.joinOrStart(name, since)
	if started {
		defer f.finish(name, current)
		answer, failure := call()
		if failure == nil {
			current.answer = &answer
		}
		return answer, failure
	}
	select {
	case <-current.done:
	case <-ctx.Done():
		return payment.Answer{}, transportFailure(ctx, ctx.Err())
	}
	if current.answer == nil {
		return call()
	}
	answer := *current.answer
	answer.Trace.Shared = true
	return answer, nil
}

func (f *sharedCalls) joinOrStart(name string, since time.Time) (current *sharedCall, started bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	current = f.underWay[name]
	if current != nil && current.began.After(since) {
		return current, false
	}
	if f.underWay == nil {
		f.underWay = map[string]*sharedCall{}
	}
	f.underWay[name] = &sharedCall{began: time.Now(), done: make(chan struct{})}
	return f.underWay[name], true
}

func (f *sharedCalls) finish(name string, call *sharedCall) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.underWay[name] == call { // a fresher one may have taken its place
		delete(f.underWay, name)
	}
	close(call.done)
}
