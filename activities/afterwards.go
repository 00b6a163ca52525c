package activities

import (
	"context"
	"errors"

	"simshield/internal/ledger"
	"simshield/internal/payment"
)

// Ending is how a payment ended, for those who come to it later.
type Ending struct {
	payment.Standing
	Customer payment.CustomerID `json:"customer"`
	Disowned bool               `json:"disowned,omitempty"`
}

func endingOf(p payment.Payment, err error) (Ending, error) {
	return Ending{Standing: p.Standing, Customer: p.Purchase.Customer, Disowned: p.Disowned}, final(err)
}

// ReadEnding reads how a payment ended.
func (a *Activities) ReadEnding(ctx context.Context, in PaymentInput) (Ending, error) {
	return endingOf(a.Ledger.Payment(ctx, in.Payment))
}

// RecordDisowned marks a payment as fraud, on its customer's word.
func (a *Activities) RecordDisowned(ctx context.Context, in PaymentInput) (Ending, error) {
	return endingOf(a.Ledger.Disown(ctx, in.Payment))
}

// GrantRetryPass reports whether the customer can now pay again.
func (a *Activities) GrantRetryPass(ctx context.Context, in PaymentInput) (bool, error) {
	usable, err := a.Ledger.GrantRetryPass(ctx, in.Payment)
	return usable, final(err)
}

// AppealEndInput ends a payment's appeal: with a review, or with none when time ran out.
type AppealEndInput struct {
	Payment payment.ID      `json:"payment"`
	Review  *payment.Review `json:"review,omitempty"`
}

// RecordAppealEnd ends an appeal unless it has ended, and returns it as it stands.
func (a *Activities) RecordAppealEnd(ctx context.Context, in AppealEndInput) (payment.Appeal, error) {
	appeal, err := a.Ledger.EndAppeal(ctx, in.Payment, in.Review)
	return appeal, final(err)
}

// NoteInput is a note that staff typed into Temporal UI.
type NoteInput struct {
	Customer payment.CustomerID `json:"customer"`
	Text     string             `json:"text"`
}

// SealNote seals a note for the ledger. An erased customer's note is dropped.
func (a *Activities) SealNote(ctx context.Context, in NoteInput) (payment.Sealed, error) {
	customer, err := a.Ledger.Customer(ctx, in.Customer)
	if errors.Is(err, ledger.ErrErased) {
		return "", nil
	}
	if err != nil {
		return "", err
	}
	return customer.Key.Seal(in.Text), nil
}
