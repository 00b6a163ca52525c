package activities

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"go.temporal.io/sdk/activity"
	"go.temporal.io/sdk/temporal"

	"simshield/internal/chat"
	"simshield/internal/chat/assistant"
	"simshield/internal/chat/compose"
	"simshield/internal/ledger"
	"simshield/internal/payment"
)

// MessageInput is something to say in a payment's chat: the model's reply when
// there is one, and otherwise a phrase.
type MessageInput struct {
	Payment payment.ID `json:"payment"`
	// Channel is where the customer last wrote. If it is empty, the message goes where they were last asked.
	Channel payment.Channel  `json:"channel,omitempty"`
	Phrase  assistant.Phrase `json:"phrase"`
	Reply   payment.Sealed   `json:"reply,omitempty"`
}

// ReplyToCustomer carries on a conversation, unless its payment has ended meanwhile.
func (a *Activities) ReplyToCustomer(ctx context.Context, in MessageInput) error {
	c, err := a.conversation(ctx, in.Payment, in.Channel)
	if err != nil || !c.payment.Open() {
		return err
	}
	text, err := c.customer.Key.Open(in.Reply)
	_, hasOwnWording := c.channel.(chat.Worder) // the model's reply may speak of buttons, and run long
	if err != nil || text == "" || hasOwnWording {
		text = c.phrase(in.Phrase)
	}
	return a.say(ctx, c, c.message(text))
}

// ReplyLate answers a customer who wrote after the payment had ended: with the
// phrase, or else with the outcome.
func (a *Activities) ReplyLate(ctx context.Context, in MessageInput) error {
	c, err := a.conversation(ctx, in.Payment, in.Channel)
	if err != nil {
		return err
	}
	return a.say(ctx, c, c.message(c.phrase(cmp.Or(in.Phrase, assistant.OutcomeOf(c.payment)))))
}

// OutcomeMessageInput says how to tell a customer the end of a payment.
type OutcomeMessageInput struct {
	Payment payment.ID `json:"payment"`
	// Aloud adds a new message, for a chat that has moved past the question.
	Aloud bool `json:"aloud,omitempty"`
}

// ShowOutcome says what the ledger holds, on every channel that the question went out on.
func (a *Activities) ShowOutcome(ctx context.Context, in OutcomeMessageInput) error {
	all, err := a.conversations(ctx, in.Payment)
	if err != nil {
		return err
	}
	transcript, err := a.Ledger.Questions.Transcript(ctx, all[0].customer, in.Payment)
	if err != nil {
		return fmt.Errorf("read the transcript: %w", err)
	}
	var failure error
	for _, c := range all {
		// A retry for one channel's sake must not repeat the outcome on the others.
		told := slices.ContainsFunc(transcript, func(line ledger.Line) bool { return line.ID == c.lineID(ctx) })
		if !told && (!c.question.Undelivered || c.question.Answer != "") {
			failure = cmp.Or(a.showOutcome(ctx, c, in.Aloud), failure)
		}
	}
	return failure
}

// showOutcome puts the outcome in the question's place where the channel allows that, and otherwise sends it.
func (a *Activities) showOutcome(ctx context.Context, c conversation, aloud bool) error {
	message := c.message(c.phrase(assistant.OutcomeOf(c.payment)))
	message.Purpose = chat.TellsOutcome
	editor, canEdit := c.channel.(chat.Editor)
	if !canEdit || c.question.MessageID == "" { // the id is lost if a worker died while sending
		return a.say(ctx, c, message)
	}
	if err := a.sendError(ctx, c.question.Chat, editor.Edit(ctx, c.question.MessageID, message)); err != nil {
		return err
	}
	if aloud {
		return a.say(ctx, c, message)
	}
	return a.transcribe(ctx, c, message.Text, "")
}

func (a *Activities) say(ctx context.Context, c conversation, message chat.Message) error {
	record, err := a.Ledger.Customers.Record(ctx, c.customer.ID)
	if err != nil {
		return fmt.Errorf("read the customer's record: %w", err)
	}
	if !record.CanTell(c.channel.Name(), c.payment, a.Ledger.Now()) {
		return nil
	}
	message.Key = c.lineID(ctx)
	sent, err := c.channel.Send(ctx, message)
	if err != nil {
		return a.sendError(ctx, c.question.Chat, err)
	}
	return a.transcribe(ctx, c, message.Text, sent.ID)
}

func (a *Activities) transcribe(ctx context.Context, c conversation, text, messageID string) error {
	return a.Ledger.Questions.AddTurn(ctx, c.customer, c.question.Payment, ledger.Line{
		ID: c.lineID(ctx), Turn: payment.Turn{From: payment.Bot, Text: text}, MessageID: messageID,
	})
}

// sendToChat sends a message that is about no payment, if the chat's channel is in use.
func (a *Activities) sendToChat(ctx context.Context, recipient ledger.Chat, message chat.Message) error {
	channel := a.Channels.Find(recipient.Address.Channel)
	if channel == nil {
		return nil
	}
	_, err := channel.Send(ctx, message)
	return a.sendError(ctx, recipient, err)
}

// sendError keeps the failures that a retry can mend. A customer who cannot be
// written to is an ordinary case, not a failure.
func (a *Activities) sendError(ctx context.Context, recipient ledger.Chat, err error) error {
	if limited, ok := errors.AsType[*chat.RateLimited](err); ok {
		options := temporal.ApplicationErrorOptions{NextRetryDelay: limited.RetryAfter}
		return temporal.NewApplicationErrorWithOptions(err.Error(), "rate_limited", options)
	}
	switch {
	case errors.Is(err, chat.ErrUnreachable):
		return a.Ledger.Chats.BlockedBy(ctx, recipient.Address)
	case errors.Is(err, chat.ErrRejected):
		activity.GetLogger(ctx).Warn("A message was refused", "channel", recipient.Address.Channel, "error", err)
		return nil
	default:
		return err
	}
}

func writeTo(recipient ledger.Chat) compose.To {
	return compose.To{Address: recipient.Address, Language: recipient.Language}
}
