// Package chattest gives the unit tests of conversations a real ledger, and a channel that keeps what it is sent.
package chattest

import (
	"context"
	"path/filepath"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"simshield/internal/chat"
	"simshield/internal/ledger"
	"simshield/internal/ledger/seal"
	"simshield/internal/payment"
)

// Phone is the number of the customer in a Book.
const Phone payment.Phone = "+34600123456"

// Channel stands for the far end of a channel.
type Channel struct {
	Called payment.Channel
	// Fail, if set, is returned in place of sending.
	Fail error
	Sent []chat.Message
}

// Name implements chat.Channel.
func (c *Channel) Name() payment.Channel { return c.Called }

// Send implements chat.Channel.
func (c *Channel) Send(_ context.Context, m chat.Message) (chat.Sent, error) {
	if c.Fail != nil {
		return chat.Sent{}, c.Fail
	}
	c.Sent = append(c.Sent, m)
	return chat.Sent{ID: string(c.Called) + strconv.Itoa(len(c.Sent)), At: time.Now()}, nil
}

// Book is a SQLite ledger with one customer, who is enrolled in Chat.
type Book struct {
	*ledger.Ledger
	Holder ledger.Customer
	Chat   ledger.Chat
	t      *testing.T
	ahead  time.Duration
}

// NewBook makes a ledger that lasts as long as the test.
func NewBook(t *testing.T) *Book {
	b := &Book{t: t, Chat: ledger.Chat{Address: payment.Address{Channel: payment.Telegram, ID: "42"}, Language: "en"}}
	var err error
	b.Ledger, err = ledger.Open(t.Context(), ledger.Config{
		File: filepath.Join(t.TempDir(), "ledger.db"), Mode: payment.Sandbox, MasterKeys: []seal.Key{seal.NewKey()},
		Now: func() time.Time { return time.Now().Add(b.ahead) },
	})
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, b.Close()) })
	b.Holder, err = b.Customers.Ensure(t.Context(), Phone)
	require.NoError(t, err)
	require.NoError(t, b.Chats.LinkByContact(t.Context(), b.Holder, b.Chat, time.Time{}))
	return b
}

// Pass moves the ledger's clock on.
func (b *Book) Pass(d time.Duration) { b.ahead += d }

// AddCard gives the customer a card whose token is "card-" and its last digits.
func (b *Book) AddCard(last4 string) payment.CardID {
	entry := ledger.CardEntry{Token: payment.CardToken("card-" + last4), Phone: Phone, CardDetails: payment.CardDetails{Last4: last4}}
	effects, err := b.Cards.Put(b.t.Context(), []ledger.CardEntry{entry}, ledger.PutOptions{Actor: "test"})
	require.NoError(b.t, err)
	return effects[0].Card.ID
}

// Waiting enters a payment that waits for its customer after a clean SIM check. With no digits, it is by number.
func (b *Book) Waiting(last4 string) payment.ID {
	admission := ledger.Admission{
		Phone: Phone, ExpiresAt: b.Now().Add(2 * time.Minute),
		Purchase: payment.Purchase{Caller: "shop", ShopName: "Bakery", Amount: payment.Money{Minor: 5999, Currency: "EUR"}, ArrivedAt: b.Now()},
	}
	if last4 != "" {
		admission.Phone, admission.Card = "", payment.CardToken("card-"+last4)
	}
	p, err := b.Payments.Admit(b.t.Context(), admission)
	require.NoError(b.t, err)
	_, err = b.Payments.Score(b.t.Context(), p.Purchase.ID, func(c ledger.Change) {
		c.Payment.Assessment.Decision, c.Payment.Status = payment.Clarify, payment.WaitingCustomer
		c.Payment.Evidence = payment.Evidence{At: c.Now, Answers: []payment.Answer{{Check: payment.SIMSwap, Result: payment.No}}}
	})
	require.NoError(b.t, err)
	return p.Purchase.ID
}

// Asked is Waiting, for a payment whose question has reached Chat.
func (b *Book) Asked(last4 string) payment.ID {
	id := b.Waiting(last4)
	question := ledger.SentQuestion{Payment: id, Chat: b.Chat, MessageID: "m" + string(id), AskedAt: b.Now(), ShownAt: b.Now()}
	require.NoError(b.t, b.Questions.Save(b.t.Context(), b.Holder, question))
	return id
}
