package ledger

import (
	"context"
	"fmt"
	"time"

	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

const (
	// backlogBatch is small, so that it ends within its lease on a busy machine.
	backlogBatch = 20
	// backlogLease is how long a batch is left to the process that took it, which may die.
	backlogLease = 15 * time.Second
)

// Backlog is the payments that were answered without a workflow, and have none yet.
type Backlog struct {
	Payments int
	// Wait is how long the oldest has waited.
	Wait time.Duration
}

// Backlog measures it.
func (s Events) Backlog(ctx context.Context) (backlog Backlog, err error) {
	now := db.Millis(s.now())
	var oldest int64
	backlog, err = db.One(ctx, s.db.Reader, func(b *Backlog) []any { return []any{&b.Payments, &oldest} }, `
		SELECT COUNT(*), COALESCE(MIN(at), $1) FROM events WHERE run_due > 0`, now)
	backlog.Wait = time.Duration(now-oldest) * time.Millisecond
	return backlog, err
}

// StartRuns gives the oldest payments of the backlog to start, each at least once, and reports whether more may be waiting.
func (s Events) StartRuns(ctx context.Context, start func(context.Context, payment.Purchase) error) (more bool, err error) {
	now := s.now()
	// The read spares an idle process a write, which on SQLite would queue with the sales.
	due, err := db.All(ctx, s.db.Reader, db.Column[int], `SELECT 1 FROM events WHERE run_due > 0 AND run_due <= $1 LIMIT 1`, db.Millis(now))
	if err != nil || len(due) == 0 {
		return false, err
	}
	taken, err := db.All(ctx, s.db.Writer, db.Column[string], `
		UPDATE events SET run_due = $2 WHERE run_due > 0 AND run_due <= $1 AND id IN (
			SELECT id FROM events WHERE run_due > 0 AND run_due <= $1 ORDER BY at LIMIT $3
		) RETURNING subject`, db.Millis(now), db.Millis(now.Add(backlogLease)), backlogBatch)
	if err != nil {
		return false, err
	}
	// A payment that has been deleted meanwhile needs no run.
	purchases, err := db.In(ctx, s.db.Reader, func(p *payment.Purchase) []any { return []any{db.JSON(p), &p.Customer} },
		`SELECT purchase, customer_id FROM payments WHERE id IN`, taken)
	if err != nil {
		return false, err
	}
	for _, purchase := range purchases {
		if err := start(ctx, purchase); err != nil {
			return false, fmt.Errorf("start the workflow of %s: %w", purchase.ID, err)
		}
		s.db.Announce(ctx, string(purchase.ID))
	}
	done := make([]string, len(taken))
	for i, id := range taken {
		done[i] = Event{Type: PaymentResolved, Subject: id}.makeID()
	}
	_, err = db.In(ctx, s.db.Writer, db.Column[string], `UPDATE events SET run_due = 0 WHERE id IN`, done)
	return len(taken) == backlogBatch, err
}
