package ledger

import (
	"context"
	"errors"
	"slices"
	"time"

	"simshield/internal/ledger/db"
	"simshield/internal/payment"
	"simshield/internal/risk"
)

// ErrPassSpent means that another payment took the pass first.
var ErrPassSpent = errors.New("the retry pass has been used")

// FirstAnswer is a payment's score and what it rests on.
type FirstAnswer struct {
	Evidence   payment.Evidence
	Assessment payment.Assessment
	Shadow     *payment.Assessment
	Sightings  map[payment.Check]payment.Swap
	// Waiting is the payment's standing if the score does not settle it.
	Waiting payment.Standing
}

// RecordFirstAnswer stores the score, with the swaps it saw and the pass it
// spends. The first write wins; a repeat returns what stands.
func (l *Ledger) RecordFirstAnswer(ctx context.Context, id payment.ID, answer FirstAnswer) (payment.Payment, error) {
	return l.amend(ctx, id, func(tx db.Querier, p *payment.Payment) error {
		// A score that comes too late has still seen its swaps.
		for kind, sighting := range answer.Sightings {
			if err := rememberSwap(ctx, tx, p.Purchase.Customer, kind, sighting, p.Status == payment.Checking); err != nil {
				return err
			}
		}
		if p.Status != payment.Checking {
			return nil
		}
		if l.overdue(*p) { // the ledger was down, and the customer is long gone
			return l.resolve(ctx, tx, p, payment.Outcome{Decision: payment.Deny, By: payment.ByTimeout})
		}
		p.Evidence, p.Assessment, p.Shadow = answer.Evidence, answer.Assessment, answer.Shadow
		if err := spendPass(ctx, tx, *p); err != nil {
			return err
		}

		var shadow payment.Decision
		if p.Shadow != nil {
			shadow = p.Shadow.Decision
		}
		if err := db.Exec(ctx, tx, `
			UPDATE payments SET initial_decision = $2, shadow_decision = $3, present = $4, assessment = $5, shadow = $6, evidence = $7
			WHERE id = $1`,
			id, p.Assessment.Decision, shadow, risk.ShowsPresence(p.Assessment, p.Assessment.Decision),
			db.JSON(p.Assessment), db.JSON(p.Shadow), db.JSON(p.Evidence)); err != nil {
			return err
		}

		if p.Assessment.Decision == payment.Clarify {
			return l.wait(ctx, tx, p, answer.Waiting)
		}
		outcome := payment.Outcome{Decision: p.Assessment.Decision, By: payment.ByScore, SuggestBlock: p.Assessment.SuggestBlock}
		if p.Assessment.ByPass {
			outcome.By = payment.ByRetryPass
		}
		return l.resolve(ctx, tx, p, outcome)
	})
}

// SendToReview hands a payment that waits for its customer to staff.
func (l *Ledger) SendToReview(ctx context.Context, id payment.ID, reason string, until time.Time) (payment.Payment, error) {
	return l.amend(ctx, id, func(tx db.Querier, p *payment.Payment) error {
		if p.Status != payment.WaitingCustomer {
			return nil
		}
		actions := []payment.Action{payment.StaffReview}
		if slices.Contains(p.Actions, payment.IDCheck) {
			actions = []payment.Action{payment.IDCheck, payment.StaffReview}
		}
		return l.wait(ctx, tx, p, payment.Standing{Status: payment.WaitingReview, Actions: actions, ExpiresAt: until, ReviewReason: reason})
	})
}

// Withdraw takes one action off an open payment's list.
func (l *Ledger) Withdraw(ctx context.Context, id payment.ID, action payment.Action) (payment.Payment, error) {
	return l.amend(ctx, id, func(tx db.Querier, p *payment.Payment) error {
		if !p.Open() {
			return nil
		}
		standing := p.Standing
		standing.Actions = slices.DeleteFunc(standing.Actions, func(a payment.Action) bool { return a == action })
		return l.wait(ctx, tx, p, standing)
	})
}

func (l *Ledger) wait(ctx context.Context, tx db.Querier, p *payment.Payment, standing payment.Standing) error {
	if standing.Status == payment.WaitingReview && p.ReviewSince.IsZero() {
		p.ReviewSince = l.now().UTC()
	}
	p.Standing = standing
	return db.Exec(ctx, tx, `UPDATE payments SET status = $2, actions = $3, expires_at = $4, review_since = $5, review_reason = $6 WHERE id = $1`,
		p.Purchase.ID, p.Status, db.JSON(p.Actions), db.Millis(p.ExpiresAt), db.Millis(p.ReviewSince), p.ReviewReason)
}

// Resolve writes a payment's final decision, together with the label and the
// clearance that follow from it. The first write wins; a later one changes
// nothing and returns the decision that stands.
func (l *Ledger) Resolve(ctx context.Context, id payment.ID, outcome payment.Outcome, label *payment.Label) (payment.Payment, error) {
	return l.amend(ctx, id, func(tx db.Querier, p *payment.Payment) error {
		if !p.Open() {
			return nil
		}
		switch _, err := l.blockOn(ctx, tx, p.Purchase.Customer); {
		case err == nil && outcome.Decision == payment.Approve: // blocked while it waited
			return l.resolve(ctx, tx, p, payment.Outcome{Decision: payment.Deny, By: payment.ByScore, SuggestBlock: true})
		case err != nil && !errors.Is(err, ErrNotFound):
			return err
		}
		if err := l.resolve(ctx, tx, p, outcome); err != nil {
			return err
		}
		if outcome.Review != nil {
			if err := l.recordReview(ctx, tx, *p, "payment", *outcome.Review); err != nil {
				return err
			}
		}
		if label == nil {
			return nil
		}
		return l.label(ctx, tx, p, *label)
	})
}

func (l *Ledger) resolve(ctx context.Context, tx db.Querier, p *payment.Payment, outcome payment.Outcome) error {
	outcome.At = l.now().UTC().Truncate(time.Millisecond)
	p.Status, p.Actions, p.Outcome = payment.Resolved, nil, &outcome

	stored := outcome
	var note payment.Sealed
	stored.Review, note = withoutNote(outcome.Review)
	return db.Exec(ctx, tx, `
		UPDATE payments SET status = 'resolved', actions = 'null', decision = $2, resolved_by = $3, outcome = $4, sealed_note = $5, present = $6
		WHERE id = $1`, p.Purchase.ID, outcome.Decision, outcome.By, db.JSON(stored), note, risk.ShowsPresence(p.Assessment, outcome.Decision))
}

// recordReview keeps who decided and why, and clears swaps after an approval.
func (l *Ledger) recordReview(ctx context.Context, tx db.Querier, p payment.Payment, subject string, review payment.Review) error {
	action := subject + ".denied"
	if review.Approved {
		action = subject + ".approved"
		if err := l.clearSwaps(ctx, tx, p); err != nil {
			return err
		}
	}
	return l.audit(ctx, tx, AuditEntry{
		Actor: review.Reviewer, Action: action, Subject: string(p.Purchase.ID), Customer: p.Purchase.Customer, Reason: review.Note,
	})
}
