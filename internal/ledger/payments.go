package ledger

import (
	"context"
	"time"

	"simshield/internal/customer"
	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

// overdueAfter is how long past its expiry an open payment is left to its
// workflow. After that, whoever reads it records the timeout: a terminated run
// never will.
const overdueAfter = 3 * time.Second

var timeUp = payment.Outcome{Decision: payment.Deny, By: payment.ByTimeout}

type paymentRow struct {
	payment.Payment
	customer payment.CustomerID
	note     payment.Sealed
	label    payment.Label
}

func (r *paymentRow) fields() []any {
	return []any{
		db.JSON(&r.Purchase), &r.customer, &r.Status, db.JSON(&r.Actions), db.Time(&r.ExpiresAt),
		db.Time(&r.ReviewSince), &r.ReviewReason, db.JSON(&r.Outcome), &r.note,
		&r.label.Fraud, &r.label.Source, db.Time(&r.label.At), db.Time(&r.DisownedAt), &r.Disownings,
		db.JSON(&r.Assessment), db.JSON(&r.Shadow), db.JSON(&r.Evidence), db.JSON(&r.NumberCheck),
	}
}

// payments reads the rows that the rest of a SELECT picks.
func payments(ctx context.Context, q db.Querier, rest string, args ...any) ([]payment.Payment, error) {
	rows, err := db.All(ctx, q, (*paymentRow).fields, `
		SELECT purchase, customer_id, status, actions, expires_at, review_since, review_reason, outcome, sealed_note,
			fraud, label_source, labelled_at, disowned_at, disownings, assessment, shadow, evidence, number_check
		FROM payments `+rest, args...)
	found := make([]payment.Payment, len(rows))
	for i, row := range rows {
		row.Purchase.Customer = row.customer
		if row.label.Source != "" {
			row.Label = &row.label
		}
		if row.Outcome != nil && row.Outcome.Review != nil {
			row.Outcome.Review.Note = row.note
		}
		found[i] = row.Payment
	}
	return found, err
}

// Payment reads one payment. One that is overdue reads as denied, for good.
func (l *Ledger) Payment(ctx context.Context, id payment.ID) (payment.Payment, error) {
	p, err := db.First(payments(ctx, l.db.Reader, `WHERE id = $1`, id))
	if err != nil {
		return p, err
	}
	return l.unlessOverdue(ctx, p)
}

func (l *Ledger) overdue(p payment.Payment) bool {
	return p.Open() && l.now().Sub(p.ExpiresAt) > overdueAfter
}

func (l *Ledger) unlessOverdue(ctx context.Context, p payment.Payment) (payment.Payment, error) {
	if !l.overdue(p) {
		return p, nil
	}
	return l.expire(ctx, p.Purchase.ID)
}

func (l *Ledger) expire(ctx context.Context, id payment.ID) (payment.Payment, error) {
	var answered bool
	p, err := l.Amend(ctx, id, func(p *payment.Payment, r *customer.Record, now time.Time) {
		if l.overdue(*p) { // else it has just been resolved, or gone to review with more time
			answered = p.Status != payment.Checking
			r.Settle(p, timeUp, nil, now)
		}
	})
	if err == nil && answered && l.onOverdue != nil {
		l.onOverdue(id)
	}
	return p, err
}

// Expire records that a time limit has run out, unless the payment has been given
// more time since. A run that was reset does not know that it went to review.
func (l *Ledger) Expire(ctx context.Context, id payment.ID, expiry time.Time) (payment.Payment, error) {
	return l.Amend(ctx, id, func(p *payment.Payment, r *customer.Record, now time.Time) {
		if !p.ExpiresAt.After(expiry) {
			r.Settle(p, timeUp, nil, now)
		}
	})
}

// ExpireOverdue records the timeout of every payment that its workflow has left open.
func (l *Ledger) ExpireOverdue(ctx context.Context) error {
	ids, err := db.All(ctx, l.db.Reader, db.Column[payment.ID],
		`SELECT id FROM payments WHERE status <> 'resolved' AND expires_at < $1 LIMIT 500`, db.Millis(l.now().Add(-overdueAfter)))
	for _, id := range ids {
		if _, err := l.expire(ctx, id); err != nil {
			return err
		}
	}
	return err
}
