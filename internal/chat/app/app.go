// Package app asks customers in their issuer's own app. It posts the question to the issuer's
// webhook, and the issuer shows it and posts the answer to the API.
package app

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"time"

	"simshield/internal/chat"
	"simshield/internal/ledger"
	"simshield/internal/payment"
	"simshield/internal/wire"
	"simshield/internal/wire/feed"
	"simshield/internal/wire/webhook"
)

// Channel is the issuer's app as a chat.Channel.
type Channel struct {
	Feed     feed.Feed
	Webhooks *webhook.Sender
	// Observe follows each attempt to post a question. The error is nil if the issuer did its part.
	Observe func(error)
}

// Address is where a customer is reached. The issuer knows them by their card, so it only has to tell customers apart.
func Address(id payment.CustomerID) payment.Address {
	return payment.Address{Channel: payment.App, ID: string(id)}
}

// Name implements chat.Channel.
func (Channel) Name() payment.Channel { return payment.App }

// Send implements chat.Channel. An app holds no conversation, so it is sent only a question and its end.
func (c Channel) Send(ctx context.Context, m chat.Message) (chat.Sent, error) {
	switch m.Purpose {
	case chat.AsksQuestion:
		return c.ask(ctx, m)
	case chat.TellsOutcome:
		_, err := c.Feed.Ledger.Events.Add(ctx, ledger.Event{Type: ledger.QuestionClosed, Subject: string(m.Payment)})
		return chat.Sent{}, err
	default:
		return chat.Sent{}, chat.ErrUnreachable
	}
}

// ask posts the event at once, because the issuer's answer says whether this customer has the app.
func (c Channel) ask(ctx context.Context, m chat.Message) (chat.Sent, error) {
	asked, err := c.askedEvent(ctx, m)
	if err != nil {
		return chat.Sent{}, err
	}
	asked, err = c.Feed.Ledger.Events.Add(ctx, asked)
	if err != nil {
		return chat.Sent{}, fmt.Errorf("store the question's event: %w", err)
	}
	event, err := c.Feed.Present(ctx, asked)
	if err != nil {
		return chat.Sent{}, err
	}

	err = c.Webhooks.Send(ctx, c.Webhooks.Endpoints().Issuer, event.ID, event)
	refusal, refused := errors.AsType[*webhook.Refusal](err)
	if refused && (refusal.Status == http.StatusNotFound || refusal.Final()) {
		c.Observe(nil)
		return chat.Sent{}, chat.ErrUnreachable
	}
	c.Observe(err)
	switch {
	case refused && refusal.Wait > 0:
		return chat.Sent{}, &chat.RateLimited{RetryAfter: refusal.Wait}
	case err != nil:
		return chat.Sent{}, fmt.Errorf("post the question to the issuer: %w", err)
	default:
		return chat.Sent{ID: wire.QuestionID(asked.Subject), At: time.Now()}, nil
	}
}

func (c Channel) askedEvent(ctx context.Context, m chat.Message) (ledger.Event, error) {
	if m.AccountCheck != "" {
		return ledger.Event{Type: ledger.AccountQuestionAsked, Subject: m.AccountCheck}, nil
	}
	p, err := c.Feed.Ledger.Payments.Get(ctx, m.Payment)
	if err != nil {
		return ledger.Event{}, fmt.Errorf("read the payment: %w", err)
	}
	return ledger.Event{Type: ledger.QuestionAsked, Subject: string(m.Payment), Detail: ledger.EventDetail{ExpiresAt: p.ExpiresAt.UTC()}}, nil
}
