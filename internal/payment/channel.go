package payment

import (
	"cmp"
	"time"
)

// Channel is a way of reaching a customer.
type Channel string

// The channels. Their names are stored.
const (
	Telegram Channel = "telegram"
	App      Channel = "app"
	SMS      Channel = "sms"
)

// OrTelegram reads a stored channel. Data from before there was a choice names none.
func (c Channel) OrTelegram() Channel { return cmp.Or(c, Telegram) }

// Address is where a customer is reached. Its ID is personal: a chat's id, or a phone number.
type Address struct {
	Channel Channel
	ID      string
}

// String keeps the ID out of logs and errors.
func (a Address) String() string { return "[" + string(a.Channel) + " address]" }

// Origin says where a customer's answer came from.
type Origin struct {
	Channel Channel `json:"channel,omitempty"`
	// DeviceSince is when the answering device was signed in to the issuer's app, if the issuer said.
	DeviceSince time.Time `json:"deviceSince,omitzero"`
}
