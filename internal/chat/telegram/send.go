package telegram

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"

	tgbotapi "github.com/go-telegram-bot-api/telegram-bot-api/v5"

	"simshield/internal/chat"
)

// ChatID names a private chat, and so one Telegram user.
type ChatID int64

// Button is a key under a message. Data, at most 64 bytes, comes back in a Press.
type Button = chat.Button

// Message is plain text for one chat.
type Message struct {
	Chat    ChatID
	Text    string
	Buttons []Button
	// AskContact is the label of a share-my-contact key. A message has one
	// keyboard, so Buttons win over it.
	AskContact string
}

// Sent identifies a delivered message. At is by Telegram's clock, in whole seconds.
type Sent struct {
	ID int
	At time.Time
}

// Send delivers a message. Telegram has no idempotency key, so a retry may deliver it twice.
func (c *Client) Send(ctx context.Context, m Message) (Sent, error) {
	var keyboard any
	switch {
	case len(m.Buttons) > 0:
		keyboard = inlineKeyboard(m.Buttons)
	case m.AskContact != "":
		keyboard = tgbotapi.NewOneTimeReplyKeyboard([]tgbotapi.KeyboardButton{tgbotapi.NewKeyboardButtonContact(m.AskContact)})
	}
	var sent struct {
		ID   int `json:"message_id"`
		Date int `json:"date"`
	}
	if err := c.write(ctx, "sendMessage", m.params(), keyboard, &sent); err != nil {
		return Sent{}, err
	}
	return Sent{ID: sent.ID, At: dated(sent.Date)}, nil
}

// Edit replaces a message's text and buttons; no Buttons clears them. An edit
// that changes nothing succeeds.
func (c *Client) Edit(ctx context.Context, id int, m Message) error {
	params := m.params()
	params["message_id"] = strconv.Itoa(id)
	err := c.write(ctx, "editMessageText", params, inlineKeyboard(m.Buttons), nil)
	if errors.Is(err, errNotModified) {
		return nil
	}
	return err
}

// Acknowledge stops a pressed button's spinner. It fails when late, but the press still counts.
func (c *Client) Acknowledge(ctx context.Context, pressID string) error {
	return c.call(ctx, "answerCallbackQuery", tgbotapi.Params{"callback_query_id": pressID}, nil)
}

func (c *Client) write(ctx context.Context, method string, params tgbotapi.Params, keyboard, result any) error {
	if err := params.AddInterface("reply_markup", keyboard); err != nil {
		return fmt.Errorf("telegram %s: encode the keyboard: %w", method, err)
	}
	if !c.Unpaced && c.pace.Wait(ctx) != nil {
		if ctx.Err() != nil {
			return fmt.Errorf("telegram %s: %w", method, ctx.Err())
		}
		// The queue of messages reaches past the caller's deadline.
		return fmt.Errorf("telegram %s: %w", method, &RateLimited{RetryAfter: time.Second})
	}
	err := c.call(ctx, method, params, result)
	if errors.Is(err, ErrUnreachable) || errors.Is(err, errNotModified) {
		c.observe(Sending, nil)
	} else {
		c.observe(Sending, err)
	}
	return err
}

func (m Message) params() tgbotapi.Params {
	return tgbotapi.Params{
		"chat_id":              strconv.FormatInt(int64(m.Chat), 10),
		"text":                 m.Text,
		"link_preview_options": `{"is_disabled":true}`,
	}
}

// inlineKeyboard puts a pair of keys side by side, and more than that under each other, where long labels fit.
func inlineKeyboard(buttons []Button) tgbotapi.InlineKeyboardMarkup {
	perRow := 2
	if len(buttons) > 2 {
		perRow = 1
	}
	// A nil slice would be sent as null, which clears nothing.
	rows := [][]tgbotapi.InlineKeyboardButton{}
	for group := range slices.Chunk(buttons, perRow) {
		var row []tgbotapi.InlineKeyboardButton
		for _, button := range group {
			row = append(row, tgbotapi.NewInlineKeyboardButtonData(button.Label, button.Data))
		}
		rows = append(rows, row)
	}
	return tgbotapi.InlineKeyboardMarkup{InlineKeyboard: rows}
}
