package chat

import (
	"context"
	"time"

	"simshield/internal/payment"
)

// Kind says what a customer did.
type Kind int

// The kinds. Other is a sticker, a photo or the like.
const (
	Other Kind = iota
	Text
	Command
	Press
	Contact
	Blocked
	Unblocked
	// CodedText is a text on a channel with no buttons, where a yes must repeat its question's code.
	CodedText
	// Undelivered is the channel's report that our message, MessageID, did not arrive.
	Undelivered
)

// Inbound is one thing that a customer did, on any channel.
type Inbound struct {
	Kind Kind
	From payment.Address
	// DeliveryID, MessageID and PressID together are the same each time that it is delivered.
	// MessageID is the pressed message, or else the customer's own.
	DeliveryID, MessageID, PressID string
	// Language is the sender's own setting, if the channel has one.
	Language string
	// At is in whole seconds, except for a CodedText, where it is when the text first reached us.
	At time.Time
	// DeviceSince is when the sender's device was signed in, if the channel knows.
	DeviceSince time.Time

	Text string
	// Secondhand marks a message that was edited, forwarded or written through a bot.
	Secondhand bool
	// ReplyTo is the message that the text replies to, if any. ReplyToData is the data of that message's first button.
	ReplyTo, ReplyToData string

	// Command is in lower case, without its slash: "start".
	Command, Argument string
	// Data is the pressed button's. It can be forged, so check it against the sender.
	Data string

	// Phone is a shared contact's number, with its plus sign.
	Phone      string
	OwnContact bool
}

// Origin is what a workflow is told of where an answer came from.
func (in Inbound) Origin() payment.Origin {
	return payment.Origin{Channel: in.From.Channel, DeviceSince: in.DeviceSince}
}

// Handler takes one inbound message. An error means that it must be delivered again.
type Handler func(context.Context, Inbound) error
