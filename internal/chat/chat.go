// Package chat is what every channel has in common: a message to a customer, a
// message from one, and the ways in which sending fails. The channels, the
// reader of replies and the model are beneath it.
package chat

import (
	"context"
	"errors"
	"time"

	"simshield/internal/chat/assistant"
	"simshield/internal/payment"
)

// Channel sends messages to customers. It decides nothing.
type Channel interface {
	Name() payment.Channel
	// Send returns ErrUnreachable, ErrRejected, a *RateLimited, or an error that is worth a retry.
	Send(ctx context.Context, m Message) (Sent, error)
}

// Editor is a channel that can change a message after sending it.
type Editor interface {
	Edit(ctx context.Context, messageID string, m Message) error
}

// Worder is a channel that needs wording of its own, as it has no buttons and little room.
type Worder interface {
	Word(language string, phrase assistant.Phrase, facts assistant.Facts, about payment.ID) string
}

// Channels lists the channels in the order in which they are tried.
type Channels []Channel

// Find returns nil for a channel that is not in use.
func (all Channels) Find(name payment.Channel) Channel {
	for _, channel := range all {
		if channel.Name() == name {
			return channel
		}
	}
	return nil
}

// Purpose says what a message is for. A channel may carry only some kinds.
type Purpose int

// The purposes.
const (
	Converses Purpose = iota
	AsksQuestion
	TellsOutcome
)

// Message is plain text for one customer.
type Message struct {
	To      payment.Address
	Text    string
	Buttons []Button
	// AskContact is the label of a button that shares the customer's own number.
	AskContact string

	Purpose Purpose
	// Payment is the one that the message is about, if any.
	Payment payment.ID
	// AccountCheck is set in its place for an account check's question, which only the app carries.
	AccountCheck string
	// Key is the same for every attempt at one message.
	Key string
}

// Button is a key under a message. Data, at most 64 bytes, comes back in a Press.
type Button struct{ Label, Data string }

// Sent identifies a message that a channel has accepted. At is by the clock that dates the replies.
type Sent struct {
	ID string
	At time.Time
}

// The failures that no retry mends.
var (
	// ErrUnreachable means that this customer cannot be written to: they blocked the bot, opted out or have no app.
	ErrUnreachable = errors.New("the chat cannot be reached")
	// ErrRejected means that the same request would be refused again, as with a bad token.
	ErrRejected = errors.New("the request was rejected")
)

// RateLimited means that the request may be sent again after a pause.
type RateLimited struct{ RetryAfter time.Duration }

func (e *RateLimited) Error() string { return "rate limited: retry after " + e.RetryAfter.String() }
