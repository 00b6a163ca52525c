package ledger

import (
	"context"
	"errors"
	"reflect"
	"time"

	"simshield/internal/customer"
	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

// An Amendment changes a payment and its customer's record together. It gives
// the payment new values, and never writes through one that it holds.
type Amendment func(p *payment.Payment, r *customer.Record, now time.Time)

// Amend applies an amendment under the locks of both, tells those who follow
// the payment, and returns it as it then stands.
func (l *Ledger) Amend(ctx context.Context, id payment.ID, change Amendment) (payment.Payment, error) {
	return l.amend(ctx, id, func(_ db.Querier, p *payment.Payment, r *customer.Record, now time.Time) error {
		change(p, r, now)
		return nil
	})
}

func (l *Ledger) amend(ctx context.Context, id payment.ID, change func(db.Querier, *payment.Payment, *customer.Record, time.Time) error) (payment.Payment, error) {
	var before, after payment.Payment
	err := l.db.Transact(ctx, func(tx db.Querier) (err error) {
		if before, err = db.First(payments(ctx, tx, `WHERE id = $1`+l.db.ForUpdate(), id)); err != nil {
			return err
		}
		after = before
		err = l.changeRecord(ctx, tx, before.Purchase.Customer, func(r *customer.Record, now time.Time) error { return change(tx, &after, r, now) })
		if err != nil || reflect.DeepEqual(before, after) {
			return err
		}
		if after.Scored() && !before.Scored() {
			if err := errors.Join(countUsage(ctx, tx, after), countRules(ctx, tx, after)); err != nil {
				return err
			}
		}
		return savePayment(ctx, tx, after)
	})
	if err != nil {
		return payment.Payment{}, err
	}
	l.db.Announce(ctx, string(id))
	if after.Status != before.Status && l.onMove != nil {
		l.onMove(before.Status, after)
	}
	return after, nil
}

func savePayment(ctx context.Context, tx db.Querier, p payment.Payment) error {
	var (
		label   payment.Label
		shadow  payment.Decision
		by      payment.Resolver
		outcome *payment.Outcome
		note    payment.Sealed
	)
	if p.Label != nil {
		label = *p.Label
	}
	if p.Shadow != nil {
		shadow = p.Shadow.Decision
	}
	if !p.Open() {
		by, outcome = p.Outcome.By, new(*p.Outcome)
		outcome.Review, note = withoutNote(outcome.Review)
	}
	return db.Exec(ctx, tx, `
		UPDATE payments SET status = $2, actions = $3, expires_at = $4, review_since = $5, review_reason = $6,
			decision = $7, resolved_by = $8, outcome = $9, sealed_note = $10,
			initial_decision = $11, shadow_decision = $12, assessment = $13, shadow = $14, evidence = $15,
			fraud = $16, label_source = $17, labelled_at = $18, disowned_at = $19, disownings = $20
		WHERE id = $1`, p.Purchase.ID,
		p.Status, db.JSON(p.Actions), db.Millis(p.ExpiresAt), db.Millis(p.ReviewSince), p.ReviewReason,
		p.Decision(), by, db.JSON(outcome), note,
		p.Assessment.Decision, shadow, db.JSON(p.Assessment), db.JSON(p.Shadow), db.JSON(p.Evidence),
		label.Fraud, label.Source, db.Millis(label.At), db.Millis(p.DisownedAt), p.Disownings)
}

// Score lets decide give a payment its first answer, unless it has one or its customer is long gone.
// Either way, the customer's record keeps what the checks saw. An error from decide undoes it all.
func (l *Ledger) Score(ctx context.Context, id payment.ID, seen payment.Evidence, decide func(*payment.Payment, *customer.Record, time.Time) error) (payment.Payment, error) {
	return l.amend(ctx, id, func(_ db.Querier, p *payment.Payment, r *customer.Record, now time.Time) error {
		if p.Status == payment.Checking && !l.overdue(*p) {
			return decide(p, r, now)
		}
		r.Observe(seen)
		if p.Status == payment.Checking {
			r.Settle(p, timeUp, nil, now)
		}
		return nil
	})
}

// Resolve offers a payment its final decision, and returns the payment as it
// then stands: the first decision wins. A review that counts is audited.
func (l *Ledger) Resolve(ctx context.Context, id payment.ID, outcome payment.Outcome, label *payment.Label) (payment.Payment, error) {
	return l.amend(ctx, id, func(tx db.Querier, p *payment.Payment, r *customer.Record, now time.Time) error {
		wasOpen := p.Open()
		if r.Settle(p, outcome, label, now); !wasOpen || p.Open() || p.Outcome.Review == nil {
			return nil
		}
		return l.auditReview(ctx, tx, *p, "payment", *p.Outcome.Review)
	})
}

func (l *Ledger) auditReview(ctx context.Context, tx db.Querier, p payment.Payment, subject string, review payment.Review) error {
	action := subject + ".denied"
	if review.Approved {
		action = subject + ".approved"
	}
	return l.audit(ctx, tx, AuditEntry{
		Actor: review.Reviewer, Action: action, Subject: string(p.Purchase.ID), Customer: p.Purchase.Customer, Reason: review.Note,
	})
}

// Labeller is who says what a payment turned out to be.
type Labeller struct {
	Name  string
	Staff bool
}

// Label records a merchant's or staff's word on a payment, and audits it if it changes anything.
func (l *Ledger) Label(ctx context.Context, id payment.ID, label payment.Label, who Labeller) (payment.Payment, error) {
	return l.amend(ctx, id, func(tx db.Querier, p *payment.Payment, r *customer.Record, now time.Time) error {
		before := *p
		if who.Staff {
			r.LabelAsStaff(p, label, now)
		} else {
			r.Label(p, label, now)
		}
		if p.Label == before.Label && p.Disowned() == before.Disowned() {
			return nil
		}
		action := "payment.labelled_good"
		if label.Fraud {
			action = "payment.labelled_fraud"
		}
		return l.audit(ctx, tx, AuditEntry{Actor: who.Name, Action: action, Subject: string(id)})
	})
}
