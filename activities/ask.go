package activities

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"go.temporal.io/sdk/activity"

	"simshield/internal/chat"
	"simshield/internal/chat/app"
	"simshield/internal/chat/assistant"
	"simshield/internal/chat/sms"
	"simshield/internal/customer"
	"simshield/internal/ledger"
	"simshield/internal/payment"
)

// While another channel is left to try, a failing one gets this many attempts, each of this length.
const (
	attemptsBeforeNext = 3
	attemptTime        = 4 * time.Second
)

// AskInput names a payment, and the channels that have had their turn at its question.
type AskInput struct {
	Payment payment.ID        `json:"payment"`
	Tried   []payment.Channel `json:"tried,omitempty"`
}

// Delivery says whether a channel accepted a question, and which.
type Delivery struct {
	Delivered bool              `json:"delivered"`
	Channel   payment.Channel   `json:"channel,omitempty"`
	Tried     []payment.Channel `json:"tried,omitempty"`
	// HandOnAfter is how long to wait for an answer before the next channel. It is zero if none is left.
	HandOnAfter time.Duration `json:"handOnAfter,omitempty"`
}

// AskCustomer sends a payment's question on the first channel left that can reach its customer.
func (a *Activities) AskCustomer(ctx context.Context, in AskInput) (Delivery, error) {
	p, holder, err := a.open(ctx, in.Payment)
	if err != nil {
		return Delivery{}, err
	}
	earlier, err := a.Ledger.Questions.Sent(ctx, holder, in.Payment)
	if err != nil {
		return Delivery{}, fmt.Errorf("read the earlier attempts: %w", err)
	}
	if !p.Open() {
		return Delivery{Delivered: len(earlier) > 0}, nil
	}
	record, err := a.Ledger.Customers.Record(ctx, holder.ID)
	if err != nil {
		return Delivery{}, fmt.Errorf("read the customer's record: %w", err)
	}

	// A worker may have died after it had sent the question, and before the history knew.
	alreadySent := func(channel chat.Channel) bool { return ledger.SentOn(earlier, channel.Name()).MessageID != "" }
	left := slices.DeleteFunc(slices.Clone(a.Channels), func(channel chat.Channel) bool {
		hadTurn := slices.Contains(in.Tried, channel.Name()) || ledger.SentOn(earlier, channel.Name()).Undelivered
		return hadTurn || (!alreadySent(channel) && !record.CanAsk(channel.Name(), p, a.Ledger.Now()))
	})
	for i, channel := range left {
		in.Tried = append(in.Tried, channel.Name())
		delivery := Delivery{Delivered: alreadySent(channel), Channel: channel.Name(), Tried: in.Tried}
		last := i == len(left)-1
		if !last {
			// No channel takes more than its share of the time that is left.
			delivery.HandOnAfter = max(min(a.HandOnAfter, time.Until(p.ExpiresAt)/time.Duration(len(left)-i)), time.Millisecond)
		}
		if !delivery.Delivered {
			c := conversation{payment: p, customer: holder, channel: channel, question: ledger.SentOn(earlier, channel.Name())}
			delivery.Delivered, err = a.ask(ctx, c, last)
		}
		if err != nil || delivery.Delivered {
			return delivery, err
		}
	}
	return Delivery{}, nil
}

// channelsFor lists the channels on which a payment's question may go out.
func (a *Activities) channelsFor(record *customer.Record, p payment.Payment, now time.Time) chat.Channels {
	return slices.DeleteFunc(slices.Clone(a.Channels), func(channel chat.Channel) bool { return !record.CanAsk(channel.Name(), p, now) })
}

// ask makes one attempt on one channel. It returns no error for a channel that it gives up.
// If a worker dies during the attempt the customer may be asked twice, and either copy can be answered.
func (a *Activities) ask(ctx context.Context, c conversation, lastChannel bool) (delivered bool, err error) {
	recipient, err := a.recipient(ctx, c)
	if errors.Is(err, ledger.ErrNotFound) {
		return false, nil
	}
	if err != nil {
		return false, fmt.Errorf("find the customer's address: %w", err)
	}

	// The question is saved first, as its answer can come before Send returns.
	now, id := time.Now(), c.payment.Purchase.ID
	c.question = ledger.SentQuestion{Payment: id, Chat: recipient, AskedAt: cmp.Or(c.question.AskedAt, now), ShownAt: now}
	if err := a.Ledger.Questions.Save(ctx, c.customer, c.question); err != nil {
		return false, fmt.Errorf("save the question: %w", err)
	}
	message := c.message(c.phrase(assistant.AskIfYours))
	message.Purpose, message.Key = chat.AsksQuestion, string(id)+"/question"
	line := ledger.Line{ID: "question/" + string(c.channel.Name()), Turn: payment.Turn{From: payment.Bot, Text: message.Text}}
	if err := a.Ledger.Questions.AddTurn(ctx, c.customer, id, line); err != nil {
		return false, fmt.Errorf("start the transcript: %w", err)
	}

	sending := ctx
	if !lastChannel {
		var cancel context.CancelFunc
		sending, cancel = context.WithTimeout(ctx, attemptTime)
		defer cancel()
	}
	sent, sendErr := c.channel.Send(sending, message)
	c.question.MessageID, c.question.ShownAt = sent.ID, sent.At
	if sendErr == nil && sent.At.Before(c.question.AskedAt) {
		c.question.AskedAt = sent.At // replies are dated by the channel's clock too
	}
	retry := a.sendError(ctx, recipient, sendErr)
	if retry != nil && !lastChannel && notWorthWaiting(ctx, sendErr) {
		activity.GetLogger(ctx).Warn("A channel is failing, so the next is tried", "channel", c.channel.Name(), "error", sendErr)
		retry = nil
	}
	c.question.Undelivered = sendErr != nil && retry == nil
	if err := a.Ledger.Questions.Save(ctx, c.customer, c.question); err != nil {
		return false, fmt.Errorf("save the question's delivery: %w", err)
	}
	return sendErr == nil, retry
}

func notWorthWaiting(ctx context.Context, err error) bool {
	limited, isLimited := errors.AsType[*chat.RateLimited](err)
	return activity.GetInfo(ctx).Attempt >= attemptsBeforeNext || (isLimited && limited.RetryAfter > attemptTime)
}

// recipient finds the customer's address on a conversation's channel, or returns ledger.ErrNotFound.
func (a *Activities) recipient(ctx context.Context, c conversation) (ledger.Chat, error) {
	enrolment, err := a.Ledger.Chats.Enrolment(ctx, c.customer)
	recipient := ledger.Chat{Language: enrolment.Chat.Language}
	switch c.channel.Name() {
	case payment.App:
		recipient.Address = app.Address(c.customer.ID)
	case payment.SMS:
		recipient.Address = sms.Address(c.customer.Phone)
	default:
		return enrolment.Chat, err
	}
	if err != nil && !errors.Is(err, ledger.ErrNotFound) {
		return recipient, err
	}

	// These channels need no enrolment, and have no language setting of their own.
	card, _, err := a.Ledger.Cards.Get(ctx, c.payment.Purchase.Card)
	if err != nil && !errors.Is(err, ledger.ErrNotFound) {
		return recipient, err
	}
	recipient.Language = cmp.Or(card.Language, recipient.Language)
	return recipient, nil
}
