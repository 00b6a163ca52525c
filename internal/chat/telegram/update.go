package telegram

import (
	"cmp"
	"context"
	"encoding/json"
	"strings"
	"time"
	"unicode"

	tgbotapi "github.com/go-telegram-bot-api/telegram-bot-api/v5"

	"simshield/internal/chat"
)

// allowedUpdates is always sent, because Telegram keeps the token's last setting.
const allowedUpdates = `["message","edited_message","callback_query","my_chat_member"]`

// Kind says what a customer did.
type Kind = chat.Kind

// The kinds of update.
const (
	Other     = chat.Other
	Text      = chat.Text
	Command   = chat.Command
	Press     = chat.Press
	Contact   = chat.Contact
	Blocked   = chat.Blocked
	Unblocked = chat.Unblocked
)

// memberships are the bot's two statuses in a private chat.
var memberships = map[string]Kind{"kicked": Blocked, "member": Unblocked}

// Update is one thing a customer did in their private chat with the bot.
type Update struct {
	ID       int
	Kind     Kind
	Chat     ChatID
	Language string
	// At is in whole seconds. Telegram does not date a Press, so its At is when it was received.
	At time.Time

	Text string
	// Secondhand marks a message that was edited, forwarded or written through a bot.
	Secondhand bool
	// ReplyTo is the message that the text replies to, or 0. ReplyToData is that of its first button, if any.
	ReplyTo     int
	ReplyToData string

	// Command is in lower case, without its slash: "start".
	Command, Argument string

	// Data can be forged: check it against the chat.
	PressID, Data string
	// MessageID is the pressed message, or else the customer's own.
	MessageID int

	// Phone is international, with its plus sign.
	Phone      string
	OwnContact bool
}

// Handler takes one update. An error means that it must be delivered again.
type Handler func(context.Context, Update) error

type wireUpdate struct {
	ID      int                         `json:"update_id"`
	Message *wireMessage                `json:"message"`
	Edited  *wireMessage                `json:"edited_message"`
	Press   *tgbotapi.CallbackQuery     `json:"callback_query"`
	Member  *tgbotapi.ChatMemberUpdated `json:"my_chat_member"`
}

type wireMessage struct {
	tgbotapi.Message
	// ForwardOrigin replaced the forward fields that the library knows.
	ForwardOrigin *struct{} `json:"forward_origin"`
}

// parse reports whether an update is one for the handler. The ID is set either
// way, so that junk can be confirmed.
func parse(raw []byte) (Update, bool) {
	var wire wireUpdate
	err := json.Unmarshal(raw, &wire)
	u := Update{ID: wire.ID}
	var ok bool
	switch {
	case err != nil:
	case wire.Message != nil:
		ok = u.readMessage(wire.Message)
	case wire.Edited != nil:
		u.Secondhand = true
		ok = u.readMessage(wire.Edited)
	case wire.Press != nil && wire.Press.Message != nil:
		u.Kind, u.At = Press, time.Now()
		u.PressID, u.Data, u.MessageID = wire.Press.ID, wire.Press.Data, wire.Press.Message.MessageID
		ok = u.readSender(wire.Press.Message.Chat, wire.Press.From)
	case wire.Member != nil:
		u.Kind, u.At = memberships[wire.Member.NewChatMember.Status], dated(wire.Member.Date)
		ok = u.Kind != Other && u.readSender(&wire.Member.Chat, &wire.Member.From)
	}
	return u, ok
}

func (u *Update) readSender(in *tgbotapi.Chat, from *tgbotapi.User) bool {
	if in == nil || from == nil || !in.IsPrivate() || in.ID != from.ID {
		return false
	}
	u.Chat, u.Language = ChatID(in.ID), from.LanguageCode
	return true
}

func (u *Update) readMessage(m *wireMessage) bool {
	if !u.readSender(m.Chat, m.From) {
		return false
	}
	u.At, u.MessageID, u.Text = dated(m.Date), m.MessageID, m.Text
	u.Secondhand = u.Secondhand || m.EditDate != 0 || m.ViaBot != nil ||
		m.ForwardOrigin != nil || m.ForwardDate != 0 || m.ForwardFrom != nil
	if quoted := m.ReplyToMessage; quoted != nil {
		u.ReplyTo = quoted.MessageID
		if keys := quoted.ReplyMarkup; keys != nil && len(keys.InlineKeyboard) > 0 && len(keys.InlineKeyboard[0]) > 0 {
			u.ReplyToData = *cmp.Or(keys.InlineKeyboard[0][0].CallbackData, new(""))
		}
	}
	u.Command, u.Argument = splitCommand(m.Text)
	switch {
	case m.Contact != nil:
		u.Kind = Contact
		u.Phone = "+" + strings.TrimPrefix(strings.TrimSpace(m.Contact.PhoneNumber), "+")
		// A forwarded card may show a number that its owner has since given up.
		u.OwnContact = m.Contact.UserID == m.From.ID && !u.Secondhand
	case u.Command != "":
		u.Kind = Command
	case m.Text != "":
		u.Kind = Text
	}
	return true
}

// splitCommand reads "/start@some_bot token".
func splitCommand(text string) (command, argument string) {
	command, ok := strings.CutPrefix(strings.TrimSpace(text), "/")
	if !ok {
		return "", ""
	}
	if end := strings.IndexFunc(command, unicode.IsSpace); end >= 0 {
		command, argument = command[:end], strings.TrimSpace(command[end:])
	}
	command, _, _ = strings.Cut(command, "@")
	return strings.ToLower(command), argument
}

// dated falls back on our own clock for a date that is missing or far ahead, as
// from a server that counts milliseconds. A question dated in the future would
// make every typed answer, a "no" included, look older than it.
func dated(unix int) time.Time {
	now, date := time.Now(), time.Unix(int64(unix), 0)
	if unix == 0 || date.After(now.AddDate(0, 0, 1)) {
		return now.Truncate(time.Second)
	}
	return date
}
