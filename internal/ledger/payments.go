package ledger

import (
	"context"
	"time"

	"simshield/internal/customer"
	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

// Payments holds every payment, from its admission to its final decision.
type Payments struct{ *store }

type paymentRow struct {
	payment.Payment
	customer payment.CustomerID
	note     payment.Sealed
	label    payment.Label
	// answer is the caller's.
	answer payment.Outcome
}

func (r *paymentRow) fields() []any {
	return []any{
		db.JSON(&r.Purchase), &r.customer, &r.Status, db.JSON(&r.Actions), db.Time(&r.ExpiresAt),
		db.Time(&r.ReviewSince), &r.ReviewReason, db.JSON(&r.Outcome), &r.note,
		&r.label.Fraud, &r.label.Source, db.Time(&r.label.At), db.Time(&r.DisownedAt), &r.Disownings,
		db.JSON(&r.Assessment), db.JSON(&r.Shadow), db.JSON(&r.Evidence), db.JSON(&r.NumberCheck),
		&r.answer.Decision, &r.answer.By, &r.label.ByStaff, db.JSON(&r.Disputed), db.JSON(&r.Movements),
	}
}

// wasToldFirst reports whether the caller's answer is apart from the payment's outcome.
func (r *paymentRow) wasToldFirst() bool {
	stoodInWhileAsking := r.answer.By == payment.ByStandIn && (r.Outcome == nil || r.Outcome.By != payment.ByStandIn)
	return r.answer.By == payment.ByAsking || stoodInWhileAsking
}

// briefFields leaves out the columns that a list does not show. Most of a long read's time goes on decoding JSON.
func (r *paymentRow) briefFields() []any {
	return db.Skip(r.fields(), &r.Evidence, &r.Shadow, &r.NumberCheck)
}

// payments reads the rows that the rest of a SELECT picks.
func payments(ctx context.Context, q db.Querier, rest string, args ...any) ([]payment.Payment, error) {
	return paymentsInto(ctx, q, (*paymentRow).fields, rest, args...)
}

func paymentsInto(ctx context.Context, q db.Querier, fields func(*paymentRow) []any, rest string, args ...any) ([]payment.Payment, error) {
	var rows []*paymentRow
	err := db.Each(ctx, q, fields, func(row *paymentRow) { rows = append(rows, row) }, `
		SELECT purchase, customer_id, status, actions, expires_at, review_since, review_reason, outcome, sealed_note,
			fraud, label_source, labelled_at, disowned_at, disownings, assessment, shadow, evidence, number_check,
			decision, resolved_by, label_by_staff, disputed, movements
		FROM payments `+rest, args...)
	found := make([]payment.Payment, len(rows))
	for i, row := range rows {
		row.Purchase.Customer = row.customer
		found[i] = row.payment()
	}
	return found, err
}

// payment puts together what is stored in columns of its own.
func (r *paymentRow) payment() payment.Payment {
	if r.wasToldFirst() {
		r.Told = &payment.Outcome{Decision: r.answer.Decision, By: r.answer.By, At: r.Evidence.At}
	}
	if r.label.Source != "" {
		r.Label = &r.label
	}
	if r.Outcome != nil && r.Outcome.Review != nil {
		r.Outcome.Review.Note = r.note
	}
	return r.Payment
}

// jsonText is the SQL for one text in a JSON column. It is NULL if the text is absent.
func (s *store) jsonText(column, key string) string {
	if s.db.Postgres {
		column = "CAST(" + column + " AS JSON)"
	}
	return column + " ->> '" + key + "'"
}

// Get reads one payment. One that is overdue reads as denied, for good.
func (s Payments) Get(ctx context.Context, id payment.ID) (payment.Payment, error) {
	p, err := db.First(payments(ctx, s.db.Reader, `WHERE id = $1`, id))
	if err != nil {
		return p, err
	}
	return s.unlessOverdue(ctx, p)
}

func (s *store) unlessOverdue(ctx context.Context, p payment.Payment) (payment.Payment, error) {
	if !p.Overdue(s.now()) {
		return p, nil
	}
	return s.expire(ctx, p.Purchase.ID)
}

func (s *store) expire(ctx context.Context, id payment.ID) (payment.Payment, error) {
	return s.amend(ctx, id, func(tx db.Querier, c Change) error {
		if !c.Payment.Overdue(c.Now) { // it has just been resolved, or gone to review with more time
			return nil
		}
		answered := c.Payment.Status != payment.Checking
		c.Record.TimeOut(c.Payment, c.Now)
		return s.addEvent(ctx, tx, Event{Type: PaymentResolved, Subject: string(id), Pending: answered})
	})
}

// Expire records that a time limit has run out, unless the payment has been given
// more time since. A run that was reset does not know that it went to review.
func (s Payments) Expire(ctx context.Context, id payment.ID, expiry time.Time) (payment.Payment, error) {
	return s.Amend(ctx, id, func(p *payment.Payment, r *customer.Record, now time.Time) {
		if !p.ExpiresAt.After(expiry) {
			r.TimeOut(p, now)
		}
	})
}

// ExpireOverdue records the timeout of every payment that its workflow has left open.
func (s Payments) ExpireOverdue(ctx context.Context) error {
	ids, err := db.All(ctx, s.db.Reader, db.Column[payment.ID],
		`SELECT id FROM payments WHERE status <> 'resolved' AND expires_at < $1 LIMIT 500`, db.Millis(s.now().Add(-payment.OverdueAfter)))
	for _, id := range ids {
		if _, err := s.expire(ctx, id); err != nil {
			return err
		}
	}
	return err
}
