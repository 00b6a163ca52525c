package activities

import (
	"context"
	"errors"
	"time"

	"simshield/internal/ledger"
	"simshield/internal/network/camara"
	"simshield/internal/payment"
	"simshield/internal/risk"
)

// RecallInput names the purchase whose number's past is wanted.
type RecallInput struct {
	Purchase payment.Purchase `json:"purchase"`
}

// Recalled is what the ledger knows as a run begins.
type Recalled struct {
	// Evidence holds only the number's past, unless the payment is Answered.
	Evidence payment.Evidence `json:"evidence"`
	// Answered is set when an earlier try recorded an answer, and died before the history did.
	Answered *Recorded `json:"answered,omitempty"`
}

// RecallMemory reads what the ledger remembers about a purchase and its number.
func (a *Activities) RecallMemory(ctx context.Context, in RecallInput) (Recalled, error) {
	p, err := a.Ledger.Payment(ctx, in.Purchase.ID)
	if err != nil {
		return Recalled{}, final(err)
	}
	if p.Status != payment.Checking {
		return Recalled{Evidence: p.Evidence, Answered: new(a.recorded(p))}, nil
	}
	memory, err := a.Ledger.Recall(ctx, in.Purchase)
	return Recalled{Evidence: payment.Evidence{Memory: memory}}, err
}

// ScoreInput is a payment's first answer.
type ScoreInput struct {
	Purchase   payment.Purchase               `json:"purchase"`
	Evidence   payment.Evidence               `json:"evidence"`
	Assessment payment.Assessment             `json:"assessment"`
	Shadow     *payment.Assessment            `json:"shadow,omitempty"`
	Sightings  map[payment.Check]payment.Swap `json:"sightings,omitempty"`
	ExpiresAt  time.Time                      `json:"expiresAt"`
}

// Recorded is a payment as the ledger has it, which is what counts.
type Recorded struct {
	payment.Standing
	Assessment payment.Assessment `json:"assessment"`
	// PassSpent means that nothing was recorded: score again without the pass.
	PassSpent bool `json:"passSpent,omitempty"`
	// NoWebhook spares the run from starting one for a merchant that takes none.
	NoWebhook bool `json:"noWebhook,omitempty"`
}

// RecordScore writes the first answer, with the ways left to settle a clarify.
func (a *Activities) RecordScore(ctx context.Context, in ScoreInput) (Recorded, error) {
	first := ledger.FirstAnswer{Evidence: in.Evidence, Assessment: in.Assessment, Shadow: in.Shadow, Sightings: in.Sightings}
	if in.Assessment.Decision == payment.Clarify {
		actions, err := a.waysToSettle(ctx, in.Purchase)
		if err != nil {
			return Recorded{}, err
		}
		first.Waiting = payment.Standing{Status: payment.WaitingCustomer, Actions: actions, ExpiresAt: in.ExpiresAt}
	}
	p, err := a.Ledger.RecordFirstAnswer(ctx, in.Purchase.ID, first)
	if errors.Is(err, ledger.ErrPassSpent) {
		return Recorded{PassSpent: true}, nil
	}
	return a.recorded(p), final(err)
}

func (a *Activities) recorded(p payment.Payment) Recorded {
	return Recorded{Standing: p.Standing, Assessment: p.Assessment, NoWebhook: !a.Webhooks.Serves(p.Purchase.Merchant)}
}

func (a *Activities) waysToSettle(ctx context.Context, purchase payment.Purchase) ([]payment.Action, error) {
	var actions []payment.Action
	customer, err := a.Ledger.Customer(ctx, purchase.Customer)
	if err != nil && !errors.Is(err, ledger.ErrErased) {
		return nil, err
	}
	if _, reachable, err := a.chatOf(ctx, customer); err != nil {
		return nil, err
	} else if reachable {
		actions = append(actions, payment.CustomerChat)
	}
	if a.Operator.NumberCheck(customer.Phone) == camara.NumberCheckByPhone {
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
}

// RecordOutcome writes a final decision unless there is one, and returns the one that stands.
func (a *Activities) RecordOutcome(ctx context.Context, in OutcomeInput) (Recorded, error) {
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
	p, err := a.Ledger.SendToReview(ctx, in.Payment, in.Reason, in.Until)
	return p.Standing, final(err)
}

// WithdrawInput names a way to settle a payment that has closed.
type WithdrawInput struct {
	Payment payment.ID     `json:"payment"`
	Action  payment.Action `json:"action"`
}

// WithdrawAction stops offering the till something that will not happen.
func (a *Activities) WithdrawAction(ctx context.Context, in WithdrawInput) (payment.Standing, error) {
	p, err := a.Ledger.Withdraw(ctx, in.Payment, in.Action)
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

// Trust says whose word can approve a payment at this moment.
type Trust struct {
	Phone bool `json:"phone"`
	// Chat also needs the link to be older than the payment.
	Chat bool `json:"chat"`
}

// CheckTrust looks again, just before a phone's word would approve.
func (a *Activities) CheckTrust(ctx context.Context, in PaymentInput) (Trust, error) {
	p, err := a.Ledger.Payment(ctx, in.Payment)
	if err != nil {
		return Trust{}, final(err)
	}
	memory, err := a.Ledger.Recall(ctx, p.Purchase)
	if err != nil {
		return Trust{}, err
	}
	trusted := !risk.InDoubtNow(p, memory, time.Now())
	return Trust{Phone: trusted, Chat: trusted && !memory.LinkedAt.IsZero() && !memory.LinkedAt.After(p.Purchase.ArrivedAt)}, nil
}

// SightingInput is a SIM change that was seen outside a payment.
type SightingInput struct {
	Customer payment.CustomerID `json:"customer"`
	Swap     payment.Swap       `json:"swap"`
}

// RememberSwap keeps it for the number's payments.
func (a *Activities) RememberSwap(ctx context.Context, in SightingInput) error {
	return a.Ledger.RememberSwap(ctx, in.Customer, payment.SIMSwap, in.Swap)
}
