package activities

import (
	"context"
	"errors"
	"time"

	"simshield/internal/chat/assistant"
	"simshield/internal/ledger"
	"simshield/internal/payment"
)

// Applicant is a chat that has shared its own contact, and wants to answer for that number.
type Applicant struct {
	Customer payment.CustomerID `json:"customer"`
	Channel  payment.Channel    `json:"channel,omitempty"`
	Chat     payment.Sealed     `json:"chat"`
	Language string             `json:"language,omitempty"`
}

func (a *Activities) applicant(ctx context.Context, in Applicant) (ledger.Customer, ledger.Chat, error) {
	customer, err := a.Ledger.Customers.Get(ctx, in.Customer)
	if err != nil {
		return customer, ledger.Chat{}, permanentIfGone(err)
	}
	id, err := customer.Key.Open(in.Chat)
	return customer, ledger.Chat{Address: payment.Address{Channel: in.Channel.OrTelegram(), ID: id}, Language: in.Language}, err
}

// LinkInput links an applicant unless the ledger knows of a SIM change since a time.
type LinkInput struct {
	Applicant
	NoSwapSince time.Time `json:"noSwapSince"`
}

// LinkChat reports whether the applicant now answers for the number.
func (a *Activities) LinkChat(ctx context.Context, in LinkInput) (bool, error) {
	customer, chat, err := a.applicant(ctx, in.Applicant)
	if err != nil {
		return false, err
	}
	err = a.Ledger.Chats.LinkByContact(ctx, customer, chat, in.NoSwapSince)
	if errors.Is(err, ledger.ErrConflict) {
		return false, nil
	}
	return err == nil, err
}

// ApplicantMessageInput is the answer to an applicant.
type ApplicantMessageInput struct {
	Applicant
	Phrase assistant.Phrase `json:"phrase"`
}

// ReplyToApplicant tells a chat whether it was linked.
func (a *Activities) ReplyToApplicant(ctx context.Context, in ApplicantMessageInput) error {
	_, chat, err := a.applicant(ctx, in.Applicant)
	if err != nil {
		return err
	}
	return a.sendToChat(ctx, chat, writeTo(chat).Message(in.Phrase))
}
