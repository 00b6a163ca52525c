package activities

import (
	"context"
	"time"

	"simshield/internal/customer"
	"simshield/internal/ledger"
	"simshield/internal/network/camara"
	"simshield/internal/payment"
	"simshield/internal/risk"
)

// ScoreInput is a payment, the policies that decide it, and what the network has said so far.
type ScoreInput struct {
	risk.Policies
	Purchase payment.Purchase `json:"purchase"`
	Answers  []payment.Answer `json:"answers,omitempty"`
	// ReviewTime is how long staff have, if a rule sends the payment to them.
	ReviewTime time.Duration `json:"reviewTime,omitempty"`
}

// Start is what the ledger knows as a run begins.
type Start struct {
	// Evidence holds only the customer's record, unless the payment is Answered.
	Evidence payment.Evidence `json:"evidence"`
	// Ask is the first round of checks, which may be empty. It is nil in a history of format 1.
	Ask []risk.Ask `json:"ask"`
	// Answered is set when an earlier try recorded an answer, and died before the history did.
	Answered *Recorded `json:"answered,omitempty"`
}

// RecallMemory reads the customer's record, and chooses the first checks by it.
func (a *Activities) RecallMemory(ctx context.Context, in ScoreInput) (Start, error) {
	p, err := a.Ledger.Payments.Get(ctx, in.Purchase.ID)
	if err != nil {
		return Start{}, permanentIfGone(err)
	}
	if p.Status != payment.Checking {
		return Start{Evidence: p.Evidence, Answered: new(a.recorded(p))}, nil
	}
	if in.Policies, err = a.Policies.Unabridged(ctx, in.Policies); err != nil {
		return Start{}, err
	}
	record, err := a.Ledger.Customers.RecordFor(ctx, in.Purchase)
	if err == nil && len(in.Live.Rules) > 0 { // only a rule reads it, and the score records it anew
		record.AtShop, err = a.Ledger.Shops.Activity(ctx, in.Purchase.Shop().Name())
	}
	evidence := in.Live.Recall(record, in.Purchase, a.Ledger.Now())
	return Start{Evidence: evidence, Ask: append([]risk.Ask{}, risk.Next(in.Live, in.Purchase, evidence)...)}, err
}

// Recorded is a payment as the ledger has it, which is what counts.
type Recorded struct {
	payment.State
	Assessment payment.Assessment `json:"assessment"`
	// Ask is the next round of checks, for a payment that is still not scored.
	Ask []risk.Ask `json:"ask,omitempty"`
	// NoWebhook spares the run from starting one for a merchant that takes none.
	NoWebhook bool `json:"noWebhook,omitempty"`
}

// RecordScore scores a payment under its customer's lock, so that a block, a
// pass or an allowance counts as it stands at that moment. It writes the first
// answer with the ways left to settle it, or else says what more to ask.
func (a *Activities) RecordScore(ctx context.Context, in ScoreInput) (Recorded, error) {
	policies, err := a.Policies.Unabridged(ctx, in.Policies)
	if err != nil {
		return Recorded{}, err
	}
	atShop, err := a.Ledger.Shops.Activity(ctx, in.Purchase.Shop().Name())
	if err != nil {
		return Recorded{}, err
	}
	var more []risk.Ask
	p, err := a.Ledger.Payments.Score(ctx, in.Purchase.ID, func(c ledger.Change) {
		c.Record.AtShop = atShop
		more = risk.Decide(policies, c.Record, c.Payment, in.Answers, c.Now)
		if len(more) == 0 && c.Payment.Status == payment.Checking {
			c.Record.WaitFor(c.Payment, a.waysToSettle(c), in.ReviewTime, c.Now)
		}
	})
	recorded := a.recorded(p)
	recorded.Ask = more
	return recorded, permanentIfGone(err)
}

func (a *Activities) recorded(p payment.Payment) Recorded {
	return Recorded{State: p.State, Assessment: p.Assessment, NoWebhook: !a.Webhooks.Serves(p.Purchase.Caller)}
}

func (a *Activities) waysToSettle(c ledger.Change) (actions []payment.Action) {
	purchase := c.Payment.Purchase
	if len(a.channelsFor(c.Record, *c.Payment, c.Now)) > 0 {
		actions = append(actions, payment.CustomerChat)
	}
	if !purchase.OnClarify.Waits() { // nobody is there to show a link, or to look at a document
		return actions
	}
	// A till can open the link itself, and must not find the number behind a card there.
	discreet := purchase.Card == "" || a.Presenter.Mode == payment.Sandbox || a.Operator.CanHideNumber(c.Phone)
	if discreet && a.Operator.NumberCheck(c.Phone) == camara.NumberCheckByPhone {
		actions = append(actions, payment.NumberCheck)
	}
	if a.IDCheck && purchase.Entry.HasCashier() {
		actions = append(actions, payment.IDCheck)
	}
	return actions
}

// OutcomeInput is a final decision, and the label that it implies.
type OutcomeInput struct {
	Payment payment.ID      `json:"payment"`
	Outcome payment.Outcome `json:"outcome"`
	Label   *payment.Label  `json:"label,omitempty"`
	// Expiry is the time limit that a timeout is about.
	Expiry time.Time `json:"expiry,omitzero"`
}

// RecordOutcome writes a final decision unless there is one, and returns the one that stands.
func (a *Activities) RecordOutcome(ctx context.Context, in OutcomeInput) (Recorded, error) {
	if !in.Expiry.IsZero() {
		p, err := a.Ledger.Payments.Expire(ctx, in.Payment, in.Expiry)
		return a.recorded(p), permanentIfGone(err)
	}
	p, err := a.Ledger.Payments.Resolve(ctx, in.Payment, in.Outcome, in.Label)
	return a.recorded(p), permanentIfGone(err)
}

// ReviewInput hands a payment to staff.
type ReviewInput struct {
	Payment payment.ID `json:"payment"`
	Reason  string     `json:"reason"`
	Until   time.Time  `json:"until"`
}

// SendToReview puts a payment in the review queue.
func (a *Activities) SendToReview(ctx context.Context, in ReviewInput) (payment.State, error) {
	p, err := a.Ledger.Payments.Amend(
		ctx, in.Payment, func(p *payment.Payment, _ *customer.Record, now time.Time) { p.SendToReview(in.Reason, in.Until, now) },
	)
	return p.State, permanentIfGone(err)
}

// WithdrawInput names a way to settle a payment that has closed.
type WithdrawInput struct {
	Payment payment.ID     `json:"payment"`
	Action  payment.Action `json:"action"`
}

// WithdrawAction stops offering the till something that will not happen.
func (a *Activities) WithdrawAction(ctx context.Context, in WithdrawInput) (payment.State, error) {
	p, err := a.Ledger.Payments.Amend(ctx, in.Payment, func(p *payment.Payment, _ *customer.Record, _ time.Time) { p.Withdraw(in.Action) })
	return p.State, permanentIfGone(err)
}

// NumberCheckInput is the operator's answer about the phone that opened a payment's link.
type NumberCheckInput struct {
	Payment payment.ID     `json:"payment"`
	Answer  payment.Answer `json:"answer"`
}

// RecordNumberCheck keeps it with the payment, for the reviewer and for tracing.
func (a *Activities) RecordNumberCheck(ctx context.Context, in NumberCheckInput) error {
	return a.Ledger.Payments.RecordNumberCheck(ctx, in.Payment, in.Answer)
}

// PaymentRef names a payment.
type PaymentRef struct {
	Payment payment.ID `json:"payment"`
}

// CheckTrust looks again, just before an answer from the phone would approve.
func (a *Activities) CheckTrust(ctx context.Context, in PaymentRef) (customer.Trust, error) {
	p, err := a.Ledger.Payments.Get(ctx, in.Payment)
	if err != nil {
		return customer.Trust{}, permanentIfGone(err)
	}
	return a.Ledger.Customers.Trust(ctx, p)
}

// SightingInput is a SIM change that was seen outside a payment.
type SightingInput struct {
	Customer payment.CustomerID `json:"customer"`
	Swap     payment.Swap       `json:"swap"`
	// Window is how far back the check looked.
	Window time.Duration `json:"window,omitempty"`
}

// RememberSwap keeps it for the number's payments.
func (a *Activities) RememberSwap(ctx context.Context, in SightingInput) error {
	return a.Ledger.Customers.RememberSwap(ctx, in.Customer, payment.SIMSwap, in.Swap, in.Window)
}
