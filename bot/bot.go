// Package bot works out what a customer's message means, whatever its channel. It
// enrols customers, serves commands, and hands replies to the workflows. It decides no payment.
package bot

import (
	"context"
	"errors"
	"log/slog"
	"strings"
	"time"

	"simshield/activities"
	"simshield/internal/chat"
	"simshield/internal/chat/assistant"
	"simshield/internal/chat/compose"
	"simshield/internal/ledger"
	"simshield/internal/network/camara"
	"simshield/internal/payment"
	"simshield/workflows"
)

// A channel may fetch its next messages only once these are served, so none may take long.
const (
	handlingTime = 8 * time.Second
	courtesyTime = 2 * time.Second
)

// Workflows is the bot's way to Temporal. A dispatch.Dispatcher is one.
type Workflows interface {
	Reply(ctx context.Context, id payment.ID, reply workflows.Reply) error
	Undelivered(ctx context.Context, id payment.ID, channel payment.Channel) error
	AnswerLate(ctx context.Context, in workflows.LateInput) error
	EnrolByContact(ctx context.Context, message string, applicant activities.Applicant) error
	StartWatch(ctx context.Context, watch payment.Watch) error
	StopWatch(ctx context.Context, ids ...string) error
}

// Bot handles what customers send.
type Bot struct {
	Ledger    *ledger.Ledger
	Channels  chat.Channels
	Operator  *camara.Client
	Workflows Workflows
	Log       *slog.Logger
}

// Handle serves one message. An error means that the hand-off failed and the
// message must come again; handling it twice is harmless.
func (b *Bot) Handle(ctx context.Context, in chat.Inbound) error {
	ctx, cancel := context.WithTimeout(ctx, handlingTime)
	defer cancel()
	if in.Kind == chat.Blocked {
		return b.Ledger.Chats.BlockedBy(ctx, in.From)
	}
	setting := in.Language
	in, err := b.inChosenLanguage(ctx, in)
	if err != nil {
		return err
	}
	if err := b.Ledger.Chats.HeardFrom(ctx, chatOf(in)); err != nil {
		return err
	}
	switch in.Kind {
	case chat.Press:
		err = b.onPress(ctx, in)
	case chat.Text:
		err = b.onText(ctx, in)
	case chat.CodedText:
		err = b.onCodedText(ctx, in)
	case chat.Undelivered:
		err = b.onUndelivered(ctx, in)
	case chat.Command:
		err = b.onCommand(ctx, in, setting)
	case chat.Contact:
		err = b.enrolByContact(ctx, in)
	default: // that the chat was heard from is all that an unblocking needs
	}
	if errors.Is(err, ledger.ErrErased) || errors.Is(err, ledger.ErrNotFound) {
		return nil // no retry would find it
	}
	return err
}

// onCommand also takes the language of the sender's own setting, which a choice may have overruled.
func (b *Bot) onCommand(ctx context.Context, in chat.Inbound, setting string) error {
	// A command that can be tapped has no spaces, so /language_pt is /language pt.
	if code, ok := strings.CutPrefix(in.Command, "language_"); ok {
		in.Command, in.Argument = "language", code
	}
	switch {
	case in.Command == "start" && in.Argument != "":
		return b.enrolByLink(ctx, in)
	case in.Command == "start":
		return b.welcome(ctx, in)
	case in.Command == "language":
		return b.chooseLanguage(ctx, in, setting)
	case in.Command == "privacy":
		return b.privacy(ctx, in)
	case in.Command == "stop":
		return b.unlink(ctx, in)
	default:
		return b.say(ctx, in, assistant.Help)
	}
}

// replyTo writes to whoever sent a message.
func replyTo(in chat.Inbound) compose.To {
	return compose.To{Address: in.From, Language: in.Language}
}

func (b *Bot) say(ctx context.Context, in chat.Inbound, p assistant.Phrase) error {
	return b.send(ctx, replyTo(in).Message(p))
}

// send does not fail the inbound message: a lost courtesy must not hold up other customers' answers.
func (b *Bot) send(ctx context.Context, message chat.Message) error {
	channel := b.Channels.Find(message.To.Channel)
	if channel == nil {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, courtesyTime)
	defer cancel()
	_, err := channel.Send(ctx, message)
	if err != nil {
		b.Log.WarnContext(ctx, "A reply to a customer was not delivered", "error", err)
	}
	return nil
}

// idOf is the same for each delivery of a message, and tells nothing of its chat.
// A channel's own id is not enough: Telegram may use one again after a quiet week.
func (b *Bot) idOf(in chat.Inbound) string {
	return b.Ledger.Hash("update", in.From.ID, in.DeliveryID, in.MessageID, in.PressID)
}

func chatOf(in chat.Inbound) ledger.Chat {
	return ledger.Chat{Address: in.From, Language: in.Language}
}
