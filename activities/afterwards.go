package activities

import (
	"context"
	"errors"
	"time"

	"simshield/internal/customer"
	"simshield/internal/ledger"
	"simshield/internal/payment"
)

// Ending is how a payment ended, for those who come to it later.
type Ending struct {
	payment.State
	Customer payment.CustomerID `json:"customer"`
	Disowned bool               `json:"disowned,omitempty"`
	// Repeats counts the times that the customer has disowned it again, after staff took their word back.
	Repeats int `json:"repeats,omitempty"`
	// PassedSale is the payment that this one's pass let through, if the customer has just disowned this one.
	PassedSale payment.ID `json:"passedSale,omitempty"`
}

func endingOf(p payment.Payment, err error) (Ending, error) {
	return Ending{State: p.State, Customer: p.Purchase.Customer, Disowned: p.Disowned(), Repeats: max(p.Disownings-1, 0)}, permanentIfGone(err)
}

// ReadEnding reads how a payment ended.
func (a *Activities) ReadEnding(ctx context.Context, in PaymentRef) (Ending, error) {
	return endingOf(a.Ledger.Payments.Get(ctx, in.Payment))
}

// RecordDisowned marks a payment as fraud, as its customer says that it was not theirs.
func (a *Activities) RecordDisowned(ctx context.Context, in PaymentRef) (Ending, error) {
	var passed payment.ID
	ending, err := endingOf(a.Ledger.Payments.Amend(ctx, in.Payment, func(p *payment.Payment, r *customer.Record, now time.Time) {
		r.Disown(p, now)
		passed = r.RepeatOf(p.Purchase)
	}))
	ending.PassedSale = passed
	return ending, err
}

// LateYesInput is a yes to a payment whose time has run out.
type LateYesInput struct {
	Payment payment.ID     `json:"payment"`
	From    payment.Origin `json:"from,omitzero"`
}

// GrantRetryPass reports whether the customer can now pay again.
func (a *Activities) GrantRetryPass(ctx context.Context, in LateYesInput) (usable bool, err error) {
	_, err = a.Ledger.Payments.Amend(ctx, in.Payment, func(p *payment.Payment, r *customer.Record, now time.Time) {
		usable = r.LateYes(*p, in.From, now)
	})
	return usable, permanentIfGone(err)
}

// AppealEndInput ends a payment's appeal: with a review, or with none when time ran out.
type AppealEndInput struct {
	Payment payment.ID      `json:"payment"`
	Review  *payment.Review `json:"review,omitempty"`
}

// RecordAppealEnd ends an appeal unless it has ended, and returns it as it stands.
func (a *Activities) RecordAppealEnd(ctx context.Context, in AppealEndInput) (payment.Appeal, error) {
	appeal, err := a.Ledger.Appeals.End(ctx, in.Payment, in.Review)
	return appeal, permanentIfGone(err)
}

// NoteInput is a note that staff typed into Temporal UI.
type NoteInput struct {
	Customer payment.CustomerID `json:"customer"`
	Text     string             `json:"text"`
}

// SealNote seals a note for the ledger. An erased customer's note is dropped.
func (a *Activities) SealNote(ctx context.Context, in NoteInput) (payment.Sealed, error) {
	holder, err := a.Ledger.Customers.Get(ctx, in.Customer)
	if errors.Is(err, ledger.ErrErased) {
		return "", nil
	}
	if err != nil {
		return "", err
	}
	return holder.Key.Seal(in.Text), nil
}
