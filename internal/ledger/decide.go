package ledger

import (
	"context"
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
func (s Payments) Amend(ctx context.Context, id payment.ID, change Amendment) (payment.Payment, error) {
	return s.amend(ctx, id, func(_ db.Querier, c Change) error {
		change(c.Payment, c.Record, c.Now)
		return nil
	})
}

// Change is a payment and its customer, both locked until the transaction ends.
type Change struct {
	Payment *payment.Payment
	Record  *customer.Record
	// Phone is set only for Score, and is empty once the customer has been erased.
	Phone payment.Phone
	Now   time.Time

	holder customerRow
}

func (s *store) amend(ctx context.Context, id payment.ID, change func(db.Querier, Change) error) (payment.Payment, error) {
	var before, after payment.Payment
	err := s.db.Transact(ctx, func(tx db.Querier) (err error) {
		before, err = db.First(payments(ctx, tx, `WHERE id = $1`+s.db.ForUpdate(), id))
		if err != nil {
			return err
		}
		after, err = s.amendLocked(ctx, tx, before, time.Time{}, change)
		return err
	})
	if err != nil {
		return payment.Payment{}, err
	}
	s.db.Announce(ctx, string(id))
	s.foldIfDue(ctx)
	if after.Status != before.Status && s.onMove != nil {
		s.onMove(before.Status, after)
	}
	return after, nil
}

// amendLocked changes a payment whose row the transaction holds, and stores whatever has changed.
// runDue is set for a payment that has no workflow yet, and an answer then puts it in the backlog.
func (s *store) amendLocked(
	ctx context.Context, tx db.Querier, before payment.Payment, runDue time.Time, change func(db.Querier, Change) error,
) (payment.Payment, error) {
	after := before
	record, err := loadRecord(ctx, tx, before.Purchase.Customer, before.Purchase.Card, s.db.ForUpdate())
	if err != nil {
		return after, err
	}
	c := Change{Payment: &after, Record: &record.Record, Now: s.Now(), holder: record.holder}
	if err := change(tx, c); err != nil {
		return after, err
	}
	if err := record.save(ctx, tx, c.Now); err != nil || reflect.DeepEqual(before, after) {
		return after, err
	}
	if after.Scored() && !before.Scored() {
		if err := countRules(ctx, tx, after); err != nil {
			return after, err
		}
	}
	if err := s.noteTallies(ctx, tx, tallyChanges(before, after, record.LastVisit(after.Purchase))); err != nil {
		return after, err
	}
	if err := s.addEvent(ctx, tx, paymentEvents(before, after, runDue)...); err != nil {
		return after, err
	}
	return after, savePayment(ctx, tx, after)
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
	if final := p.Final(); final != nil {
		by = final.By
	}
	if !p.Open() {
		outcome = new(*p.Outcome)
		outcome.Review, note = withoutNote(outcome.Review)
	}
	return db.Exec(ctx, tx, `
		UPDATE payments SET status = $2, actions = $3, expires_at = $4, review_since = $5, review_reason = $6,
			decision = $7, resolved_by = $8, outcome = $9, sealed_note = $10,
			initial_decision = $11, shadow_decision = $12, assessment = $13, shadow = $14, evidence = $15,
			fraud = $16, label_source = $17, labelled_at = $18, disowned_at = $19, disownings = $20,
			label_by_staff = $21, disputed = $22, movements = $23, shop = $24
		WHERE id = $1`, p.Purchase.ID,
		p.Status, db.JSON(p.Actions), db.Millis(p.ExpiresAt), db.Millis(p.ReviewSince), p.ReviewReason,
		p.Decision(), by, db.JSON(outcome), note,
		p.Assessment.Decision, shadow, db.JSON(p.Assessment), db.JSON(p.Shadow), db.JSON(p.Evidence),
		label.Fraud, label.Source, db.Millis(label.At), db.Millis(p.DisownedAt), p.Disownings,
		label.ByStaff, db.JSON(p.Disputed), db.JSON(p.Movements), p.Purchase.Shop().Name())
}

// Score is Amend for the first answer, which also needs the customer's number.
func (s Payments) Score(ctx context.Context, id payment.ID, decide func(Change)) (payment.Payment, error) {
	return s.amend(ctx, id, func(_ db.Querier, c Change) error {
		if c.holder.id != "" {
			holder, err := s.openCustomer(c.holder, nil)
			if err != nil {
				return err
			}
			c.Phone = holder.Phone
		}
		decide(c)
		return nil
	})
}

// Resolve offers a payment its final decision, and returns the payment as it
// then stands: the first decision wins. A review that counts is audited.
func (s Payments) Resolve(ctx context.Context, id payment.ID, outcome payment.Outcome, label *payment.Label) (payment.Payment, error) {
	return s.amend(ctx, id, func(tx db.Querier, c Change) error { return s.resolve(ctx, tx, c, outcome, label) })
}

// ResolveWithoutRun is Resolve for a payment whose workflow has ended. An event then sends the webhook.
func (s Payments) ResolveWithoutRun(
	ctx context.Context, id payment.ID, outcome payment.Outcome, label *payment.Label,
) (payment.Payment, error) {
	defer s.db.Announce(ctx, EventsTopic)
	return s.amend(ctx, id, func(tx db.Querier, c Change) error {
		if err := s.resolve(ctx, tx, c, outcome, label); err != nil {
			return err
		}
		return s.addEvent(ctx, tx, Event{Type: PaymentResolved, Subject: string(id), Pending: true})
	})
}

func (s Payments) resolve(ctx context.Context, tx db.Querier, c Change, outcome payment.Outcome, label *payment.Label) error {
	p := c.Payment
	if !p.Open() {
		return nil
	}
	c.Record.Settle(p, outcome, label, c.Now)
	if p.Open() || outcome.Review == nil {
		return nil
	}
	if p.Outcome.Review == nil { // a block or a stop came first, and the reviewer's note is still worth keeping
		return s.audit(ctx, tx, paymentEntry(*p, outcome.Review.Reviewer, "payment.approval_overruled", outcome.Review.Note))
	}
	return s.auditReview(ctx, tx, *p, "payment", *p.Outcome.Review)
}

func (s *store) auditReview(ctx context.Context, tx db.Querier, p payment.Payment, subject string, review payment.Review) error {
	action := subject + ".denied"
	if review.Approved {
		action = subject + ".approved"
	}
	return s.audit(ctx, tx, paymentEntry(p, review.Reviewer, action, review.Note))
}

// AddMovement records a capture, a reversal or a refund.
func (s Payments) AddMovement(ctx context.Context, id payment.ID, m payment.Movement) (payment.Payment, error) {
	return s.amend(ctx, id, func(_ db.Querier, c Change) error { return c.Record.AddMovement(c.Payment, m) })
}
