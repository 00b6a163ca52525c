package authorize

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"simshield/internal/ledger"
	"simshield/internal/payment"
)

// countEvery is how old the count of the backlog may be. Other processes add to it meanwhile.
const countEvery = time.Second

// backlog bounds the payments that have their answer, and no workflow yet.
type backlog struct {
	events ledger.Events
	most   int

	size atomic.Int64
	// counting is held by the one request that counts, while the others go by the last count.
	counting  sync.Mutex
	countedAt time.Time
}

func (b *backlog) add() { b.size.Add(1) }

func (b *backlog) hasRoom(ctx context.Context) bool {
	if b.most > 0 && b.counting.TryLock() {
		defer b.counting.Unlock()
		if time.Since(b.countedAt) >= countEvery {
			if counted, err := b.events.Backlog(ctx); err == nil { // else the admission meets the same failure
				b.size.Store(int64(counted.Payments))
				b.countedAt = time.Now()
			}
		}
	}
	return b.size.Load() < int64(b.most)
}

// AnswersWithoutTemporal reports whether everyday sales can be answered while Temporal is down.
func (a *Authorizer) AnswersWithoutTemporal(ctx context.Context) bool {
	policies, err := a.policies.InForce(ctx)
	return err == nil && policies.Live.MaySpareCalls(payment.Purchase{}) && a.backlog.hasRoom(ctx)
}

// EnterStandIn enters a payment whose caller has had the stand-in answer. It joins the backlog, as any answer with no workflow does.
// A payment that has been entered meanwhile comes back as it is.
func (a *Authorizer) EnterStandIn(ctx context.Context, in ledger.Admission) (payment.Payment, error) {
	if !a.backlog.hasRoom(ctx) {
		return payment.Payment{}, ErrOverloaded
	}
	in.ExpiresAt = in.Purchase.ArrivedAt.Add(a.settings.ClarifyTimeout)
	in.Decide = func(c ledger.Change) error {
		c.Record.StoodIn(c.Payment, in.Purchase.StandIn.Decision, c.Now)
		a.backlog.add()
		return nil
	}
	return a.ledger.Payments.Admit(ctx, in)
}
