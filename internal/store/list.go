package store

import (
	"context"
	"time"

	"simshield/internal/payment"
)

// Filter picks payments. A zero field picks all.
type Filter struct {
	Merchant, TransactionID string
	Customer                payment.CustomerID
	Decision                payment.Decision
	Status                  payment.Status
	From, To                time.Time
	// After is the last payment of the page before.
	After payment.ID
}

// Payments lists answered payments, newest first.
func (l *Ledger) Payments(ctx context.Context, f Filter, limit int) ([]payment.Payment, error) {
	if err := l.ExpireOverdue(ctx); err != nil {
		return nil, err
	}
	var w where
	w.andIf(true, "status <> 'checking'")
	w.andIf(f.Merchant != "", "merchant = ?", f.Merchant)
	w.andIf(f.TransactionID != "", "transaction_id = ?", f.TransactionID)
	w.andIf(f.Customer != "", "customer_id = ?", f.Customer)
	w.andIf(f.Decision != "", "decision = ?", f.Decision)
	w.andIf(f.Status != "", "status = ?", f.Status)
	w.andIf(!f.From.IsZero(), "arrived_at >= ?", millis(f.From))
	w.andIf(!f.To.IsZero(), "arrived_at < ?", millis(f.To))
	w.andIf(f.After != "", "(arrived_at, id) < (SELECT arrived_at, id FROM payments WHERE id = ?)", f.After)

	// Few rows match these filters, so sorting them beats walking an index of
	// all payments in time order. The + 0 leaves the planner no such choice.
	open := f.Decision == payment.Clarify || (f.Status != "" && f.Status != payment.Resolved)
	w.andIf(open, "id IN (SELECT id FROM payments WHERE status <> 'resolved')")
	order := "ORDER BY arrived_at DESC, id DESC"
	if open || f.TransactionID != "" || f.Customer != "" {
		order = "ORDER BY arrived_at + 0 DESC, id DESC"
	}
	return payments(ctx, l.reader, w.clause(order, limit), w.args...)
}

// ReviewQueue lists the payments that wait for a reviewer, the most urgent first.
func (l *Ledger) ReviewQueue(ctx context.Context, limit int) ([]payment.Payment, error) {
	return payments(ctx, l.reader, `WHERE status <> 'resolved' AND status = 'waiting_review' AND expires_at > $1 ORDER BY expires_at LIMIT $2`,
		millis(l.now()), limit)
}

// CountWaiting counts the open payments that still have time, by status.
func (l *Ledger) CountWaiting(ctx context.Context) (map[payment.Status]int, error) {
	type row struct {
		status payment.Status
		n      int
	}
	rows, err := all(ctx, l.reader, func(r *row) []any { return []any{&r.status, &r.n} },
		`SELECT status, COUNT(*) FROM payments WHERE status <> 'resolved' AND expires_at > $1 GROUP BY status`, millis(l.now()))
	counts := map[payment.Status]int{}
	for _, r := range rows {
		counts[r.status] = r.n
	}
	return counts, err
}
