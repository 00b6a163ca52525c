package dispatch

import (
	"cmp"
	"context"
	"time"

	"simshield/internal/ledger"
	"simshield/internal/payment"
	"simshield/workflows"
)

const (
	// quietDelay is how much longer than its quickest a start may take, before the machine counts as busy.
	quietDelay = 15 * time.Millisecond
	// longestPause keeps the backlog moving, and a batch within its lease.
	longestPause = 250 * time.Millisecond
)

// backlogPace lets the backlog use only the time that callers leave. It goes by how long Temporal takes to start a workflow.
type backlogPace struct{ quickest time.Duration }

// pauseAfter says how long to wait after a start that took some time.
func (p *backlogPace) pauseAfter(took time.Duration) time.Duration {
	// The quickest time drifts up, in case Temporal has moved further away.
	p.quickest = min(took, cmp.Or(p.quickest, took)+10*time.Microsecond)
	return min(max(4*(took-p.quickest-quietDelay), 0), longestPause)
}

// workOffBacklog starts a few of the workflows that answered sales still lack. It starts one
// at a time, and pauses when that gets slow, so checked sales and waiting customers go first.
func (d *Dispatcher) workOffBacklog(ctx context.Context, book *ledger.Ledger, pace *backlogPace) (more bool, err error) {
	return book.Events.StartRuns(ctx, func(ctx context.Context, purchase payment.Purchase) error {
		began := time.Now()
		if err := d.startPayment(ctx, workflows.PaymentInput{Purchase: purchase, Answered: true}); err != nil {
			return err
		}
		select {
		case <-time.After(pace.pauseAfter(time.Since(began))):
		case <-ctx.Done():
		}
		return nil
	})
}
