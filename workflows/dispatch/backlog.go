package dispatch

import (
	"context"
	"time"

	"simshield/internal/ledger"
	"simshield/internal/payment"
	"simshield/workflows"
)

const (
	// burst is the sales in a second above which the backlog waits, and leaves the machine to callers.
	burst = 50
	// longestHold ends that wait, so that steady heavy traffic still gets its workflows and webhooks.
	longestHold = 10 * time.Second
)

// workOffBacklog starts a few of the workflows that answered sales still lack.
// It starts one at a time, so checked sales and waiting customers never queue behind many.
func (d *Dispatcher) workOffBacklog(ctx context.Context, book *ledger.Ledger) (more bool, err error) {
	backlog, err := book.Events.Backlog(ctx)
	if err != nil || backlog.Payments == 0 || (backlog.LastSecond > burst && backlog.Wait < longestHold) {
		return false, err
	}
	return book.Events.StartRuns(ctx, func(ctx context.Context, purchase payment.Purchase) error {
		in := workflows.PaymentInput{Purchase: purchase, Answered: true}
		options := d.paymentOptions(in)
		options.EnableEagerStart = d.BesideWorker
		return d.startUnlessCurrent(ctx, options, in)
	})
}
