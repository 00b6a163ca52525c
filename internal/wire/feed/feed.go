// Package feed writes the ledger's events as the issuer gets them. An event stores
// nothing personal, so each is filled in when it is read, and an erasure holds for it too.
package feed

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"simshield/internal/chat/assistant"
	"simshield/internal/ledger"
	"simshield/internal/payment"
	"simshield/internal/wire"
)

// Feed presents events.
type Feed struct {
	Ledger    *ledger.Ledger
	Presenter wire.Presenter
}

// Present fills in an event. If its subject has passed its retention, the data is only that subject's id.
func (f Feed) Present(ctx context.Context, e ledger.Event) (wire.IssuerEvent[any], error) {
	data, err := f.data(ctx, e)
	if errors.Is(err, ledger.ErrNotFound) {
		data, err = map[string]string{"id": e.Subject}, nil
	}
	if err != nil {
		return wire.IssuerEvent[any]{}, fmt.Errorf("fill in %s: %w", e.ID, err)
	}
	return wire.IssuerEvent[any]{ID: e.IssuerID(), Type: wire.EventType(e.Type), Timestamp: e.At, Data: data}, nil
}

func (f Feed) data(ctx context.Context, e ledger.Event) (any, error) {
	if e.Type == ledger.AuditRecorded {
		entry, err := f.Ledger.Audit.Get(ctx, e.Subject)
		return wire.IssuerAuditEntry{Actor: entry.Actor, Action: entry.Action, Subject: entry.Subject}, err
	}
	if payment.IsAccountCheck(e.Subject) {
		return f.aboutAccountCheck(ctx, e)
	}
	if strings.HasPrefix(e.Subject, "crd_") {
		return f.aboutCard(ctx, e)
	}
	if !strings.HasPrefix(e.Subject, "pay_") {
		return f.aboutAlert(ctx, e)
	}
	p, err := f.Ledger.Payments.Get(ctx, payment.ID(e.Subject))
	if err != nil {
		return nil, err
	}
	if e.Type == ledger.QuestionClosed {
		return f.Question(ctx, p)
	}
	if e.Type == ledger.QuestionAsked {
		p.State = payment.State{ExpiresAt: e.Detail.ExpiresAt, Told: p.Told} // as it was when it was asked
		return f.Question(ctx, p)
	}
	who, _, err := f.cardholder(ctx, p.Purchase.Customer, p.Purchase.Card)
	switch e.Type {
	case ledger.BlockAdvised:
		return wire.BlockAdvice{Cardholder: who, Reason: e.Detail.Reason, PaymentID: p.Purchase.ID}, err
	case ledger.PaymentLabelled:
		p.Label = e.Detail.Label
	default:
	}
	return wire.IssuerPayment{Payment: f.Presenter.Payment(p), Cardholder: who}, err
}

// aboutCard presents the advice to block a card that staff have stopped.
func (f Feed) aboutCard(ctx context.Context, e ledger.Event) (any, error) {
	id := payment.CardID(e.Subject)
	held, err := f.Ledger.Cards.Held(ctx, []payment.CardID{id})
	if err != nil {
		return nil, err
	}
	who, _, err := f.cardholder(ctx, held[id].Customer, id) // an erased card has no customer
	return wire.BlockAdvice{Cardholder: who, Reason: e.Detail.Reason}, err
}

func (f Feed) aboutAlert(ctx context.Context, e ledger.Event) (any, error) {
	alert, err := f.Ledger.Alerts.Get(ctx, e.Subject)
	if err != nil {
		return nil, err
	}
	card := alert.Card
	if card == "" && alert.Payment != "" {
		p, err := f.Ledger.Payments.Get(ctx, alert.Payment)
		if err != nil {
			return nil, err
		}
		card = p.Purchase.Card
	}
	who, holder, err := f.cardholder(ctx, alert.Customer, card)
	if e.Type == ledger.BlockAdvised {
		return wire.BlockAdvice{Cardholder: who, Reason: e.Detail.Reason}, err
	}
	return wire.IssuerAlert{Alert: f.Presenter.Alert(alert, holder.Phone), Card: who.Card}, err
}

// Question presents a payment's question in the issuer's app, or else how that ended.
func (f Feed) Question(ctx context.Context, p payment.Payment) (wire.AppQuestion, error) {
	purchase := p.Purchase
	who, holder, err := f.cardholder(ctx, purchase.Customer, purchase.Card)
	question := wire.AppQuestion{
		ID: wire.QuestionID(purchase.ID), PaymentID: purchase.ID, Cardholder: who, Status: p.Status,
		Purchase: wire.AskedPurchase{
			Merchant: purchase.Caller, TransactionID: purchase.TransactionID, MerchantName: purchase.ShopName,
			AmountCents: purchase.Amount.Minor, Currency: purchase.Amount.Currency, At: purchase.At(),
		},
	}
	if p.Open() {
		question.ExpiresAt = p.ExpiresAt.UTC()
	} else {
		question.Decision, question.ResolvedBy = p.Outcome.Decision, p.Outcome.By
	}
	if err != nil || holder.ID == "" {
		return question, err
	}

	sent, err := f.Ledger.Questions.Sent(ctx, holder, purchase.ID)
	language := ledger.SentOn(sent, payment.App).Chat.Language
	facts := assistant.FactsOf(purchase, holder.Phone)
	facts.Card, facts.OnCall = holder.Open(purchase.Last4), p.Assessment.OnCall()
	say := func(phrase assistant.Phrase) string {
		return assistant.Say(language, assistant.ForPayment(p, phrase), facts)
	}
	question.Language = say(assistant.LanguageTag)
	switch {
	case !p.Open():
		question.Text = say(assistant.WithoutButtons(assistant.OutcomeOf(p)))
	case p.Status == payment.WaitingReview:
		question.Text = say(assistant.InReview)
	default:
		question.Text, question.YesLabel, question.NoLabel = say(assistant.AskIfYours), say(assistant.YesButton), say(assistant.NoButton)
	}
	return question, err
}

// cardholder gives nothing for a customer who has been erased, and only the id of a card that has been removed.
func (f Feed) cardholder(ctx context.Context, id payment.CustomerID, cardID payment.CardID) (wire.Cardholder, ledger.Customer, error) {
	holder, err := f.Ledger.Customers.Get(ctx, id)
	if errors.Is(err, ledger.ErrErased) {
		return wire.Cardholder{}, holder, nil
	}
	who := wire.Cardholder{CustomerID: id}
	if err != nil || cardID == "" {
		return who, holder, err
	}
	card, _, err := f.Ledger.Cards.Get(ctx, cardID)
	if errors.Is(err, ledger.ErrNotFound) {
		err = nil
	}
	who.Card = &wire.IssuerCard{ID: cardID, Last4: card.Last4, Token: string(card.Token)}
	return who, holder, err
}
