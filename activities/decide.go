package activities

import (
	"context"
	"errors"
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

// Recalled is what the ledger knows as a run begins.
type Recalled struct {
	// Evidence holds only the customer's record, unless the payment is Answered.
	Evidence payment.Evidence `json:"evidence"`
	// Ask is the first round of checks, which may be empty. It is nil in a history of format 1.
	Ask []risk.Ask `json:"ask"`
	// Answered is set when an earlier try recorded an answer, and died before the history did.
	Answered *Recorded `json:"answered,omitempty"`
}

// RecallMemory reads the customer's record, and chooses the first checks by it.
func (a *Activities) RecallMemory(ctx context.Context, in ScoreInput) (Recalled, error) {
	p, err := a.Ledger.Payment(ctx, in.Purchase.ID)
	if err != nil {
		return Recalled{}, final(err)
	}
	if p.Status != payment.Checking {
		return Recalled{Evidence: p.Evidence, Answered: new(a.recorded(p))}, nil
	}
	if in.Policies, err = a.Policies.Unabridged(ctx, in.Policies); err != nil {
		return Recalled{}, err
	}
	record, err := a.Ledger.Record(ctx, in.Purchase.Customer)
	evidence := in.Live.Recall(record, in.Purchase, a.Ledger.Now())
	return Recalled{Evidence: evidence, Ask: append([]risk.Ask{}, risk.Next(in.Live, in.Purchase, evidence)...)}, err
}

// Recorded is a payment as the ledger has it, which is what counts.
type Recorded struct {
	payment.Standing
	Assessment payment.Assessment `json:"assessment"`
	// Ask is the next round of checks, for a payment that is still not scored.
	Ask []risk.Ask `json:"ask,omitempty"`
	// NoWebhook spares the run from starting one for a merchant that takes none.
	NoWebhook bool `json:"noWebhook,omitempty"`
}

// RecordScore scores a payment under its customer's lock, so that a block, a
// pass or an allowance counts as it stands at that moment. It writes the first
// answer with the ways left to settle it, or else says what more to ask.
func (a *Activities) RecordScore(ctx context.Context, in ScoreInput) (_ Recorded, err error) {
	if in.Policies, err = a.Policies.Unabridged(ctx, in.Policies); err != nil {
		return Recorded{}, err
	}
	recorded, err := a.score(ctx, in, nil)
	if errors.Is(err, errMustWait) {
		// Few payments wait, so the rest are spared these reads, which cannot be made under the lock.
		var actions []payment.Action
		if actions, err = a.waysToSettle(ctx, in.Purchase); err == nil {
			recorded, err = a.score(ctx, in, &payment.Standing{Status: payment.WaitingCustomer, Actions: actions})
		}
	}
	return recorded, final(err)
}

var errMustWait = errors.New("the payment must wait")

func (a *Activities) score(ctx context.Context, in ScoreInput, waiting *payment.Standing) (Recorded, error) {
	var more []risk.Ask
	seen := payment.Evidence{At: a.Ledger.Now(), Answers: in.Answers, Scope: in.Live.Scope()}
	p, err := a.Ledger.Score(ctx, in.Purchase.ID, seen, func(p *payment.Payment, record *customer.Record, now time.Time) error {
		p.Purchase.KYC = in.Purchase.KYC // the ledger does not keep it, but whether there is any picks the checks
		more = risk.Decide(in.Policies, record, p, in.Answers, now)
		switch p.Purchase.KYC = ""; {
		case len(more) > 0 || !p.Open():
		case waiting == nil:
			return errMustWait
		default:
			p.Status, p.Actions = waiting.Status, waiting.Actions
			if rule := p.Assessment.ReviewRule; rule != "" {
				p.SendToReview("The rule "+rule+" calls for a review", now.Add(in.ReviewTime), now)
			}
		}
		return nil
	})
	recorded := a.recorded(p)
	recorded.Ask = more
	return recorded, err
}

func (a *Activities) recorded(p payment.Payment) Recorded {
	return Recorded{Standing: p.Standing, Assessment: p.Assessment, NoWebhook: !a.Webhooks.Serves(p.Purchase.Merchant)}
}

func (a *Activities) waysToSettle(ctx context.Context, purchase payment.Purchase) ([]payment.Action, error) {
	var actions []payment.Action
	holder, err := a.Ledger.Customer(ctx, purchase.Customer)
	if err != nil && !errors.Is(err, ledger.ErrErased) {
		return nil, err
	}
	if _, reachable, err := a.chatOf(ctx, holder); err != nil {
		return nil, err
	} else if reachable {
		actions = append(actions, payment.CustomerChat)
	}
	// A till can open the link itself, and must not find the number behind a card there.
	discreet := purchase.Card == "" || a.Presenter.Mode == payment.Sandbox || a.Operator.CanHideNumber(holder.Phone)
	if discreet && a.Operator.NumberCheck(holder.Phone) == camara.NumberCheckByPhone {
		actions = append(actions, payment.NumberCheck)
	}
	if a.IDCheck {
		actions = append(actions, payment.IDCheck)
	}
	return actions, nil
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
		p, err := a.Ledger.Expire(ctx, in.Payment, in.Expiry)
		return a.recorded(p), final(err)
	}
	p, err := a.Ledger.Resolve(ctx, in.Payment, in.Outcome, in.Label)
	return a.recorded(p), final(err)
}

// ReviewInput hands a payment to staff.
type ReviewInput struct {
	Payment payment.ID `json:"payment"`
	Reason  string     `json:"reason"`
	Until   time.Time  `json:"until"`
}

// SendToReview puts a payment in the review queue.
func (a *Activities) SendToReview(ctx context.Context, in ReviewInput) (payment.Standing, error) {
	p, err := a.Ledger.Amend(ctx, in.Payment, func(p *payment.Payment, _ *customer.Record, now time.Time) { p.SendToReview(in.Reason, in.Until, now) })
	return p.Standing, final(err)
}

// WithdrawInput names a way to settle a payment that has closed.
type WithdrawInput struct {
	Payment payment.ID     `json:"payment"`
	Action  payment.Action `json:"action"`
}

// WithdrawAction stops offering the till something that will not happen.
func (a *Activities) WithdrawAction(ctx context.Context, in WithdrawInput) (payment.Standing, error) {
	p, err := a.Ledger.Amend(ctx, in.Payment, func(p *payment.Payment, _ *customer.Record, _ time.Time) { p.Standing = p.Without(in.Action) })
	return p.Standing, final(err)
}

// NumberCheckInput is the operator's word on the phone that opened a payment's link.
type NumberCheckInput struct {
	Payment payment.ID     `json:"payment"`
	Answer  payment.Answer `json:"answer"`
}

// RecordNumberCheck keeps it with the payment, for the reviewer and for tracing.
func (a *Activities) RecordNumberCheck(ctx context.Context, in NumberCheckInput) error {
	return a.Ledger.RecordNumberCheck(ctx, in.Payment, in.Answer)
}

// PaymentInput names a payment.
type PaymentInput struct {
	Payment payment.ID `json:"payment"`
}

// CheckTrust looks again, just before a phone's word would approve.
func (a *Activities) CheckTrust(ctx context.Context, in PaymentInput) (customer.Trust, error) {
	p, err := a.Ledger.Payment(ctx, in.Payment)
	if err != nil {
		return customer.Trust{}, final(err)
	}
	return a.Ledger.Trust(ctx, p)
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
	return a.Ledger.RememberSwap(ctx, in.Customer, payment.SIMSwap, in.Swap, in.Window)
}
