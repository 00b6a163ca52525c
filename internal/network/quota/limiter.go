// Package quota keeps calls to an operator within its limit per second. When
// they do not all fit, merchants take turns, each with its strongest check
// first, and background work gets what is left.
package quota

import (
	"context"
	"errors"
	"sync"
	"time"

	"simshield/internal/network/redislink"
)

// ErrShort means that no turn came while the call still had time to be made.
var ErrShort = errors.New("the operator's quota is short")

// Rank says how much a call matters. The lower goes first.
type Rank int

// The ranks.
const (
	// Decisive calls are those without which no payment is approved.
	Decisive Rank = iota
	Supporting
	Minor
	// Background calls have nobody waiting at a till.
	Background
)

// Claim says whose call it is.
type Claim struct {
	Merchant string
	Rank     Rank
}

const (
	// callTime is how long before its deadline a call stops waiting for quota, so that a slow operator can still answer.
	callTime = 600 * time.Millisecond
	// longestWait is for callers with no deadline.
	longestWait = 30 * time.Second
	// callsPerPayment is the most that one payment makes. Under a smaller limit
	// its checks race each other, and the decisive ones get a headStart.
	callsPerPayment = 11
	headStart       = 20 * time.Millisecond
)

// Limiter hands out one provider's calls. It is safe for concurrent use, and
// a nil Limiter lets every call through.
type Limiter struct {
	perSecond int
	// window belongs to the one goroutine that is serving.
	window *window
	// urgent wakes that goroutine when it is waiting on behalf of background work.
	urgent chan struct{}

	mu      sync.Mutex
	queue   queue
	serving bool
}

// New gives nil for a limit of 0. With Redis, which may be nil, limiters of the same name share the limit.
func New(name string, perSecond int, redis *redislink.Redis) *Limiter {
	if perSecond <= 0 {
		return nil
	}
	return &Limiter{perSecond: perSecond, window: newWindow(name, redis), urgent: make(chan struct{}, 1)}
}

// Wait returns when a call may go, or with ErrShort.
func (l *Limiter) Wait(ctx context.Context, claim Claim) error {
	if l == nil {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, patience(ctx))
	defer cancel()
	if claim.Rank != Decisive && l.perSecond < callsPerPayment {
		select {
		case <-time.After(headStart):
		case <-ctx.Done():
			return ErrShort
		}
	}

	w := l.join(claim)
	select {
	case <-w.turn:
		return nil
	case <-ctx.Done():
		l.mu.Lock()
		defer l.mu.Unlock()
		if l.queue.leave(w) {
			return ErrShort
		}
		return nil // its turn came in the same moment
	}
}

// patience keeps a slot from going to a call that could only time out.
func patience(ctx context.Context) time.Duration {
	deadline, ok := ctx.Deadline()
	if !ok {
		return longestWait
	}
	left := time.Until(deadline)
	return max(left/2, left-callTime)
}

func (l *Limiter) join(claim Claim) *waiter {
	l.mu.Lock()
	defer l.mu.Unlock()
	if !l.serving {
		l.serving = true
		go l.serve()
	}
	if claim.Rank != Background {
		select {
		case l.urgent <- struct{}{}:
		default:
		}
	}
	return l.queue.join(claim)
}

// serve runs for as long as anyone waits.
func (l *Limiter) serve() {
	for {
		payments, background, anyone := l.demand()
		if !anyone {
			return
		}
		want, limit, wake := payments, l.perSecond, chan struct{}(nil)
		if payments == 0 {
			// Background work leaves half of the limit for payments, which may be at another worker or about to arrive.
			want, limit, wake = background, max(l.perSecond/2, 1), l.urgent
		}
		got, wait := l.window.take(want, limit)
		l.admit(got)
		if got == 0 {
			select {
			case <-time.After(wait):
			case <-wake:
			}
		}
	}
}

func (l *Limiter) demand() (payments, background int, anyone bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	payments, background = l.queue.count()
	l.serving = payments+background > 0
	return payments, background, l.serving
}

func (l *Limiter) admit(calls int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for range calls {
		l.queue.admitNext()
	}
}
