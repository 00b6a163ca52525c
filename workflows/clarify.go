package workflows

import (
	"context"
	"slices"

	"go.temporal.io/sdk/workflow"

	"simshield/activities"
	"simshield/internal/chat/assistant"
	"simshield/internal/payment"
)

// An event is something that happens to a waiting payment. Events are applied
// one at a time, so the first decisive one wins, once.
type event interface {
	apply(ctx workflow.Context, p *paymentRun) error
}

// clarify waits, durably, for whoever settles the payment first.
func (p *paymentRun) clarify(ctx workflow.Context) error {
	if p.offers(payment.CustomerChat) {
		p.messages.add(ctx, p.askCustomer)
	}
	for p.Open() {
		next, err := p.nextEvent(ctx)
		if err != nil {
			return err
		}
		if err := next.apply(ctx, p); err != nil {
			return err
		}
	}
	return nil
}

func (p *paymentRun) nextEvent(ctx workflow.Context) (event, error) {
	if len(p.Actions) == 0 {
		return deadEnd{}, nil
	}
	inTime, err := awaitUntil(ctx, p.ExpiresAt, describeStatus(p.Status), func() bool { return len(p.inbox) > 0 })
	if err != nil || !inTime {
		return timeUp{}, err
	}
	next := p.inbox[0]
	p.inbox = p.inbox[1:]
	return next, nil
}

type (
	timeUp       struct{}
	cancellation struct{}
	// deadEnd: neither the customer nor the till has a way to settle the payment.
	deadEnd struct{}
)

// A run that was reset may find here that the ledger has given the payment more time.
func (timeUp) apply(ctx workflow.Context, p *paymentRun) error {
	timeout := payment.Outcome{Decision: payment.Deny, By: payment.ByTimeout}
	recorded, err := inLedger(ctx, act.RecordOutcome, activities.OutcomeInput{Payment: p.Purchase.ID, Outcome: timeout, Expiry: p.ExpiresAt})
	if err != nil {
		return err
	}
	return p.setRecorded(ctx, recorded)
}

func (cancellation) apply(ctx workflow.Context, p *paymentRun) error {
	return p.deny(ctx, payment.ByCancel)
}

func (deadEnd) apply(ctx workflow.Context, p *paymentRun) error {
	if p.Told != nil { // nobody is waiting, so staff need not be troubled
		return p.deny(ctx, payment.ByTimeout)
	}
	return p.sendToReview(ctx, "The customer cannot be reached")
}

func (p *paymentRun) offers(action payment.Action) bool { return slices.Contains(p.Actions, action) }

func (p *paymentRun) deny(ctx workflow.Context, by payment.Resolver) error {
	return p.resolve(ctx, payment.Outcome{Decision: payment.Deny, By: by}, nil)
}

func (p *paymentRun) resolve(ctx workflow.Context, outcome payment.Outcome, label *payment.Label) error {
	recorded, err := inLedger(ctx, act.RecordOutcome, activities.OutcomeInput{Payment: p.Purchase.ID, Outcome: outcome, Label: label})
	if err != nil {
		return err
	}
	if err := p.setRecorded(ctx, recorded); err != nil || !p.Open() {
		return err
	}
	return p.sendToReview(ctx, "The phone came into doubt just as it answered")
}

func (p *paymentRun) withdraw(ctx workflow.Context, action payment.Action) error {
	return updateState(ctx, p, act.WithdrawAction, activities.WithdrawInput{Payment: p.Purchase.ID, Action: action})
}

// sendToReview starts the reviewer's time once; asking again does not extend it.
func (p *paymentRun) sendToReview(ctx workflow.Context, reason string) error {
	if p.Status != payment.WaitingReview {
		in := activities.ReviewInput{Payment: p.Purchase.ID, Reason: reason, Until: workflow.Now(ctx).Add(p.Options.ReviewTimeout)}
		if err := updateState(ctx, p, act.SendToReview, in); err != nil {
			return err
		}
	}
	p.say(ctx, assistant.InReview, "")
	return nil
}

// updateState changes the payment in the ledger, and takes the state that results.
func updateState[In any](ctx workflow.Context, p *paymentRun, step func(context.Context, In) (payment.State, error), in In) error {
	state, err := inLedger(ctx, step, in)
	if err != nil {
		return err
	}
	return p.setState(ctx, state)
}
