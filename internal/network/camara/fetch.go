package camara

import (
	"context"
	"sync"
	"time"

	"simshield/internal/payment"
)

// A fetch is a token on its way, for any number of calls to wait on.
type fetch struct {
	done    chan struct{}
	token   string
	failure *Failure

	mu sync.Mutex
	// resumes is zero until the provider has said that the grant is pending.
	resumes time.Time
	why     *Failure
	// paused closes, and is replaced, whenever resumes moves.
	paused chan struct{}
}

func newFetch() *fetch { return &fetch{done: make(chan struct{}), paused: make(chan struct{})} }

func (f *fetch) finish(token string, failure *Failure) {
	f.token, f.failure = token, failure
	close(f.done)
}

func (f *fetch) pause(until time.Time, why *Failure) {
	f.mu.Lock()
	defer f.mu.Unlock()
	close(f.paused)
	f.resumes, f.why, f.paused = until, why, make(chan struct{})
}

// await gives up as soon as the next poll is known to come too late, or consent to be missing, so that no till waits for a token that cannot come.
func (f *fetch) await(ctx context.Context) (string, *Failure) {
	for {
		f.mu.Lock()
		resumes, why, paused := f.resumes, f.why, f.paused
		f.mu.Unlock()
		if why != nil && why.cause == consentAwaited {
			return "", why
		}
		if deadline, limited := ctx.Deadline(); limited && resumes.After(deadline) {
			return "", stillPending()
		}
		select {
		case <-f.done:
			return f.token, f.failure
		case <-paused:
		case <-ctx.Done():
			if !resumes.IsZero() {
				return "", stillPending()
			}
			return "", transportFailure(ctx, ctx.Err())
		}
	}
}

func stillPending() *Failure { return &Failure{Reason: payment.Timeout, cause: grantPending} }

func grantLapsed() *Failure { return &Failure{Reason: payment.Timeout, cause: grantExpired} }
