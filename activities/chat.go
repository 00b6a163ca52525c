package activities

import (
	"cmp"
	"context"
	"errors"
	"time"

	"go.temporal.io/sdk/activity"
	"go.temporal.io/sdk/temporal"

	"simshield/internal/chat/assistant"
	"simshield/internal/chat/compose"
	"simshield/internal/chat/telegram"
	"simshield/internal/ledger"
	"simshield/internal/payment"
)

// Delivery says whether a question reached its chat.
type Delivery struct {
	Delivered bool `json:"delivered"`
}

// AskCustomer sends a payment's question. Telegram has no idempotency key, so
// a retry may ask twice; the buttons of both copies work.
func (a *Activities) AskCustomer(ctx context.Context, in PaymentRef) (Delivery, error) {
	p, customer, err := a.open(ctx, in.Payment)
	if err != nil {
		return Delivery{}, err
	}
	// A worker may have died after an earlier attempt had sent it.
	earlier, err := a.Ledger.Questions.Get(ctx, customer, in.Payment)
	switch {
	case err != nil && !errors.Is(err, ledger.ErrNotFound):
		return Delivery{}, err
	case earlier.MessageID != 0 || !p.Open():
		return Delivery{Delivered: !earlier.AskedAt.IsZero()}, nil
	}
	chat, reachable, err := a.chatOf(ctx, customer)
	if err != nil || !reachable {
		return Delivery{}, err
	}

	// The question is saved first, as its answer can come before Send returns.
	now := time.Now()
	c := conversation{p, customer, ledger.Question{Payment: in.Payment, Chat: chat, AskedAt: cmp.Or(earlier.AskedAt, now), ShownAt: now}}
	text := c.phrase(assistant.Question)
	if err := a.Ledger.Questions.Save(ctx, customer, c.question); err != nil {
		return Delivery{}, err
	}
	if err := a.Ledger.Questions.AddTurn(ctx, customer, in.Payment, ledger.Line{ID: "question", Turn: payment.Turn{From: payment.Bot, Text: text}}); err != nil {
		return Delivery{}, err
	}
	sent, sendErr := a.Telegram.Send(ctx, c.message(text))
	c.question.MessageID, c.question.ShownAt = sent.ID, sent.At
	if sendErr == nil && sent.At.Before(c.question.AskedAt) {
		c.question.AskedAt = sent.At // replies are dated by Telegram's clock too
	}
	if err := a.Ledger.Questions.Save(ctx, customer, c.question); err != nil {
		return Delivery{}, err
	}
	return Delivery{Delivered: sendErr == nil}, a.chatError(ctx, chat, sendErr)
}

// MessageInput is something to say in a payment's chat: the model's reply when
// there is one, and otherwise a phrase.
type MessageInput struct {
	Payment payment.ID       `json:"payment"`
	Phrase  assistant.Phrase `json:"phrase"`
	Reply   payment.Sealed   `json:"reply,omitempty"`
}

// ReplyToCustomer carries on a conversation, unless its payment has ended meanwhile.
func (a *Activities) ReplyToCustomer(ctx context.Context, in MessageInput) error {
	c, err := a.conversation(ctx, in.Payment)
	if err != nil || !c.payment.Open() {
		return err
	}
	text, err := c.customer.Key.Open(in.Reply)
	if err != nil || text == "" {
		text = c.phrase(in.Phrase)
	}
	return a.say(ctx, c, text)
}

// ReplyLate answers a customer who wrote after the payment had ended: with the
// phrase, or else with the outcome.
func (a *Activities) ReplyLate(ctx context.Context, in MessageInput) error {
	c, err := a.conversation(ctx, in.Payment)
	if err != nil {
		return err
	}
	return a.say(ctx, c, c.phrase(cmp.Or(in.Phrase, outcomePhrase(c.payment))))
}

// OutcomeMessageInput says how to tell a customer the end of a payment.
type OutcomeMessageInput struct {
	Payment payment.ID `json:"payment"`
	// Aloud adds a new message, for a chat that has moved past the question.
	Aloud bool `json:"aloud,omitempty"`
}

// ShowOutcome edits the question to say what the ledger holds.
func (a *Activities) ShowOutcome(ctx context.Context, in OutcomeMessageInput) error {
	c, err := a.conversation(ctx, in.Payment)
	if err != nil {
		return err
	}
	text := c.phrase(outcomePhrase(c.payment))
	if c.question.MessageID == 0 { // lost with the worker that sent it
		return a.say(ctx, c, text)
	}
	if err := a.chatError(ctx, c.question.Chat, a.Telegram.Edit(ctx, c.question.MessageID, c.message(text))); err != nil {
		return err
	}
	if in.Aloud {
		return a.say(ctx, c, text)
	}
	return a.transcribe(ctx, c, text, 0)
}

func outcomePhrase(p payment.Payment) assistant.Phrase {
	switch outcome := p.Outcome; {
	case p.Open():
		return assistant.ExpiredAskStaff
	case p.Disowned() && (outcome.By != payment.ByCustomer || outcome.Decision == payment.Approve):
		return assistant.Reported
	case outcome.Decision == payment.Approve:
		return assistant.Approved
	case outcome.By == payment.ByCustomer:
		return assistant.DeclinedAsFraud
	case outcome.By == payment.ByTimeout:
		return assistant.Expired
	case outcome.By == payment.ByCancel:
		return assistant.Cancelled
	default:
		return assistant.Declined
	}
}

func (a *Activities) say(ctx context.Context, c conversation, text string) error {
	sent, err := a.Telegram.Send(ctx, c.message(text))
	if err != nil {
		return a.chatError(ctx, c.question.Chat, err)
	}
	return a.transcribe(ctx, c, text, sent.ID)
}

func (a *Activities) transcribe(ctx context.Context, c conversation, text string, messageID int) error {
	info := activity.GetInfo(ctx)
	return a.Ledger.Questions.AddTurn(ctx, c.customer, c.question.Payment, ledger.Line{
		ID: info.WorkflowExecution.RunID + "/" + info.ActivityID, Turn: payment.Turn{From: payment.Bot, Text: text}, MessageID: messageID,
	})
}

// chatOf finds the chat in which a customer can be reached, if there is one.
func (a *Activities) chatOf(ctx context.Context, customer ledger.Customer) (chat ledger.Chat, reachable bool, err error) {
	if a.Telegram == nil {
		return ledger.Chat{}, false, nil
	}
	link, err := a.Ledger.Chats.Link(ctx, customer)
	if errors.Is(err, ledger.ErrNotFound) {
		return ledger.Chat{}, false, nil
	}
	return link.Chat, err == nil && !link.Blocked, err
}

// chatError keeps the failures that a retry can mend. A customer who cannot be
// written to is an ordinary case, not a failure.
func (a *Activities) chatError(ctx context.Context, chat ledger.Chat, err error) error {
	if limited, ok := errors.AsType[*telegram.RateLimited](err); ok {
		return temporal.NewApplicationErrorWithOptions(err.Error(), "rate_limited", temporal.ApplicationErrorOptions{NextRetryDelay: limited.RetryAfter})
	}
	switch {
	case errors.Is(err, telegram.ErrUnreachable):
		return a.Ledger.Chats.BlockedBy(ctx, chat.ID)
	case errors.Is(err, telegram.ErrRejected):
		activity.GetLogger(ctx).Warn("Telegram refused a message", "error", err)
		return nil
	default:
		return err
	}
}

func to(chat ledger.Chat) compose.To { return compose.To{Chat: chat.ID, Language: chat.Language} }
