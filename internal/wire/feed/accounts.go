package feed

import (
	"context"
	"errors"
	"fmt"

	"simshield/internal/chat/assistant"
	"simshield/internal/ledger"
	"simshield/internal/payment"
	"simshield/internal/wire"
)

func (f Feed) aboutAccountCheck(ctx context.Context, e ledger.Event) (any, error) {
	c, err := f.Ledger.AccountChecks.Get(ctx, e.Subject)
	if err != nil {
		return nil, err
	}
	if e.Type == ledger.AccountQuestionAsked {
		c.Result, c.Question = payment.Pending, payment.QuestionWaiting // as it was when it was asked
	}
	return f.AccountQuestion(ctx, c)
}

// AccountQuestion presents an account check's question in the issuer's app, or else how that ended.
func (f Feed) AccountQuestion(ctx context.Context, c payment.AccountCheck) (wire.AppQuestion, error) {
	who, holder, err := f.cardholder(ctx, c.Customer, "")
	if err != nil {
		return wire.AppQuestion{}, fmt.Errorf("read the customer: %w", err)
	}
	enrolment, err := f.Ledger.Chats.Enrolment(ctx, holder)
	if err != nil && !errors.Is(err, ledger.ErrNotFound) {
		return wire.AppQuestion{}, fmt.Errorf("read the customer's language: %w", err)
	}
	say := func(phrase assistant.Phrase) string {
		return assistant.Say(enrolment.Chat.Language, phrase, assistant.Facts{Shop: c.Caller, OnCall: c.Call.Result == payment.Yes})
	}
	question := wire.AppQuestion{
		ID: wire.QuestionID(c.ID), Cardholder: who, Language: say(assistant.LanguageTag),
		AccountCheck: &wire.AskedAccountCheck{ID: c.ID, Merchant: c.Caller, Action: c.Action, At: c.CreatedAt.UTC(), Result: c.Result},
	}
	if c.Open() {
		question.ExpiresAt = c.ExpiresAt.UTC()
		question.Text, question.YesLabel, question.NoLabel = say(assistant.ConfirmAccount), say(assistant.YesButton), say(assistant.NoButton)
		return question, nil
	}
	question.Status, question.Decision, question.Text = payment.Resolved, payment.Deny, say(assistant.TooLate)
	if c.Result == payment.Proceed {
		question.Decision, question.Text = payment.Approve, say(assistant.CheckDone)
	}
	question.ResolvedBy = payment.ByCustomer
	if c.Reply.Intent == "" {
		question.ResolvedBy = payment.ByTimeout
	}
	return question, nil
}
