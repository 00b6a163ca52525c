// Package bot takes Telegram's updates: it enrols customers, serves commands,
// and hands their replies to the workflows. It decides no payment.
package bot

import (
	"context"
	"errors"
	"log/slog"
	"strconv"
	"strings"
	"time"

	"simshield/internal/chat/assistant"
	"simshield/internal/chat/compose"
	"simshield/internal/chat/telegram"
	"simshield/internal/ledger"
	"simshield/internal/network/camara"
	"simshield/workflows/dispatch"
)

// The next updates are fetched only once these are served, so none may take long.
const (
	updateTime   = 8 * time.Second
	courtesyTime = 2 * time.Second
)

// Bot handles the updates of one Telegram bot.
type Bot struct {
	Ledger    *ledger.Ledger
	Telegram  *telegram.Client
	Operator  *camara.Client
	Workflows *dispatch.Dispatcher
	Log       *slog.Logger
}

// Handle serves one update. An error means that the hand-off failed and the
// update must come again; handling it twice is harmless.
func (b *Bot) Handle(ctx context.Context, u telegram.Update) error {
	ctx, cancel := context.WithTimeout(ctx, updateTime)
	defer cancel()
	if u.Kind == telegram.Blocked {
		return b.Ledger.Chats.BlockedBy(ctx, int64(u.Chat))
	}
	setting := u.Language
	u, err := b.inChosenLanguage(ctx, u)
	if err != nil {
		return err
	}
	if err := b.Ledger.Chats.HeardFrom(ctx, chatOf(u)); err != nil {
		return err
	}
	switch u.Kind {
	case telegram.Press:
		err = b.onPress(ctx, u)
	case telegram.Text:
		err = b.onText(ctx, u)
	case telegram.Command:
		err = b.onCommand(ctx, u, setting)
	case telegram.Contact:
		err = b.enrolByContact(ctx, u)
	default: // that the chat was heard from is all that an unblocking needs
	}
	if errors.Is(err, ledger.ErrErased) || errors.Is(err, ledger.ErrNotFound) {
		return nil // no retry would find it
	}
	return err
}

// onCommand also takes the language of the sender's Telegram setting, which a choice may have overruled.
func (b *Bot) onCommand(ctx context.Context, u telegram.Update, setting string) error {
	// A command that can be tapped has no spaces, so /language_pt is /language pt.
	if code, ok := strings.CutPrefix(u.Command, "language_"); ok {
		u.Command, u.Argument = "language", code
	}
	switch {
	case u.Command == "start" && u.Argument != "":
		return b.enrolByLink(ctx, u)
	case u.Command == "start":
		return b.welcome(ctx, u)
	case u.Command == "language":
		return b.chooseLanguage(ctx, u, setting)
	case u.Command == "privacy":
		return b.privacy(ctx, u)
	case u.Command == "stop":
		return b.unlink(ctx, u)
	default:
		return b.say(ctx, u, assistant.Help)
	}
}

// sender writes to whoever sent an update.
func sender(u telegram.Update) compose.To {
	return compose.To{Chat: int64(u.Chat), Language: u.Language}
}

func (b *Bot) say(ctx context.Context, u telegram.Update, p assistant.Phrase) error {
	return b.send(ctx, sender(u).Message(p))
}

// send does not fail the update: a lost courtesy must not hold up other customers' answers.
func (b *Bot) send(ctx context.Context, message telegram.Message) error {
	ctx, cancel := context.WithTimeout(ctx, courtesyTime)
	defer cancel()
	if _, err := b.Telegram.Send(ctx, message); err != nil {
		b.Log.WarnContext(ctx, "A reply to a customer was not delivered", "error", err)
	}
	return nil
}

// idOf is the same for each delivery of an update, and tells nothing of its chat.
// Telegram's own id may be used again after a quiet week.
func (b *Bot) idOf(u telegram.Update) string {
	return b.Ledger.Hash("update", strconv.FormatInt(int64(u.Chat), 10), strconv.Itoa(u.ID), strconv.Itoa(u.MessageID), u.PressID)
}

func chatOf(u telegram.Update) ledger.Chat {
	return ledger.Chat{ID: int64(u.Chat), Language: u.Language}
}
