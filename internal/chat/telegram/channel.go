package telegram

import (
	"context"
	"fmt"
	"strconv"
	"time"

	"simshield/internal/chat"
	"simshield/internal/payment"
)

// acknowledgeTime is short, because the next updates wait for it.
const acknowledgeTime = 2 * time.Second

// Channel is a bot as a chat.Channel.
type Channel struct{ Client *Client }

// Name implements chat.Channel.
func (Channel) Name() payment.Channel { return payment.Telegram }

// Send implements chat.Channel.
func (c Channel) Send(ctx context.Context, m chat.Message) (chat.Sent, error) {
	message, err := fromChat(m)
	if err != nil {
		return chat.Sent{}, err
	}
	sent, err := c.Client.Send(ctx, message)
	return chat.Sent{ID: messageID(sent.ID), At: sent.At}, err
}

// Edit implements chat.Editor.
func (c Channel) Edit(ctx context.Context, id string, m chat.Message) error {
	message, err := fromChat(m)
	if err != nil {
		return err
	}
	number, err := strconv.Atoi(id)
	if err != nil {
		return fmt.Errorf("%w: the message is not one of Telegram's", ErrRejected)
	}
	return c.Client.Edit(ctx, number, message)
}

// Handler translates each update for next, and stops the spinner of a pressed button.
func (c Channel) Handler(next chat.Handler) Handler {
	return func(ctx context.Context, u Update) error {
		err := next(ctx, u.inbound())
		if u.Kind == Press {
			ctx, cancel := context.WithTimeout(ctx, acknowledgeTime)
			defer cancel()
			_ = c.Client.Acknowledge(ctx, u.PressID) // it fails when late, and the press still counts
		}
		return err
	}
}

func (u Update) inbound() chat.Inbound {
	return chat.Inbound{
		Kind: u.Kind, From: payment.Address{Channel: payment.Telegram, ID: strconv.FormatInt(int64(u.Chat), 10)},
		DeliveryID: strconv.Itoa(u.ID), MessageID: messageID(u.MessageID), PressID: u.PressID, Language: u.Language, At: u.At,
		Text: u.Text, Secondhand: u.Secondhand, ReplyTo: messageID(u.ReplyTo), ReplyToData: u.ReplyToData,
		Command: u.Command, Argument: u.Argument, Data: u.Data, Phone: u.Phone, OwnContact: u.OwnContact,
	}
}

func fromChat(m chat.Message) (Message, error) {
	id, err := strconv.ParseInt(m.To.ID, 10, 64)
	if err != nil {
		return Message{}, fmt.Errorf("%w: the address is not a Telegram chat", ErrRejected)
	}
	return Message{Chat: ChatID(id), Text: m.Text, Buttons: m.Buttons, AskContact: m.AskContact}, nil
}

// messageID is empty for no message.
func messageID(id int) string {
	if id == 0 {
		return ""
	}
	return strconv.Itoa(id)
}
