package bot_test

import (
	"context"
	"errors"
	"log/slog"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/bot"
	"simshield/internal/chat"
	"simshield/internal/chat/chattest"
	"simshield/internal/customer"
	"simshield/internal/ledger"
	"simshield/internal/payment"
	"simshield/workflows"
)

// runs stands for Temporal. It keeps the latest reply that each payment was given.
type runs struct {
	bot.Workflows
	down    bool
	replies map[payment.ID]workflows.Reply
}

func (r *runs) Reply(_ context.Context, id payment.ID, reply workflows.Reply) error {
	if r.down {
		return errors.New("no answer from Temporal")
	}
	r.replies[id] = reply
	return nil
}

type fixture struct {
	*chattest.Book
	*bot.Bot
	t        *testing.T
	runs     *runs
	telegram *chattest.Channel
	messages int
}

func newFixture(t *testing.T) *fixture {
	f := &fixture{Book: chattest.NewBook(t), t: t, runs: &runs{replies: map[payment.ID]workflows.Reply{}}}
	f.telegram = &chattest.Channel{Called: payment.Telegram}
	f.Bot = &bot.Bot{Ledger: f.Book.Ledger, Channels: chat.Channels{f.telegram}, Workflows: f.runs, Log: slog.New(slog.DiscardHandler)}
	return f
}

func (f *fixture) inbound(kind chat.Kind) chat.Inbound {
	f.messages++
	return chat.Inbound{Kind: kind, From: f.Chat.Address, MessageID: strconv.Itoa(f.messages), Language: "en", At: f.Now()}
}

func (f *fixture) press(kind payment.TapKind, subject string) chat.Inbound {
	in := f.inbound(chat.Press)
	in.Data = payment.Tap{Kind: kind, Subject: subject}.String()
	return in
}

func (f *fixture) write(text string) {
	in := f.inbound(chat.Text)
	in.Text = text
	require.NoError(f.t, f.Handle(f.t.Context(), in))
}

func (f *fixture) record() *customer.Record {
	record, err := f.Customers.Record(f.t.Context(), f.Holder.ID)
	require.NoError(f.t, err)
	return record
}

func TestAReplySaysWhereItCameFrom(t *testing.T) {
	f := newFixture(t)
	id := f.Asked("")
	require.NoError(t, f.Handle(t.Context(), f.press(payment.TapYes, string(id))))
	assert.Equal(t, payment.SaysYes, f.runs.replies[id].Intent)
	assert.Equal(t, payment.Origin{Channel: payment.Telegram}, f.runs.replies[id].From)
}

func TestOnlyTheAddressThatWasAskedCanAnswer(t *testing.T) {
	f := newFixture(t)
	id := f.Asked("")
	for _, stranger := range []payment.Address{{Channel: payment.Telegram, ID: "43"}, {Channel: payment.App, ID: f.Chat.Address.ID}} {
		in := f.press(payment.TapYes, string(id))
		in.From = stranger
		require.NoError(t, f.Handle(t.Context(), in))
	}
	assert.Empty(t, f.runs.replies)
}

func TestAReportThatNamesACardSparesTheOthers(t *testing.T) {
	for text, sparesHers := range map[string]bool{
		"my card ending in 1111 was stolen":            true,
		"my other card, 1111, was stolen":              true,
		"me han robado la tarjeta que termina en 1111": true,
		"my wallet was stolen with card 1111 in it":    false,
	} {
		t.Run(text, func(t *testing.T) {
			f := newFixture(t)
			stolen, own := f.AddCard("1111"), f.AddCard("2222")
			thiefs, hers := f.Asked("1111"), f.Asked("2222")
			f.write(text)
			assert.Equal(t, payment.SaysNo, f.runs.replies[thiefs].Intent)
			assert.Equal(t, sparesHers, f.runs.replies[hers].Intent == "")
			assert.Equal(t, sparesHers, f.record().Stopped(stolen))
			assert.False(t, f.record().Stopped(own))
		})
	}
	t.Run("with only her own sale open", func(t *testing.T) {
		f := newFixture(t)
		stolen := f.AddCard("1111")
		f.AddCard("2222")
		f.Asked("2222")
		f.write("my card ending in 1111 was stolen")
		assert.Empty(t, f.runs.replies)
		assert.True(t, f.record().Stopped(stolen))
		assert.Contains(t, f.telegram.Sent[0].Text, "1111 is stopped")
	})
}

func TestALostCardTapThatComesAgainAfterACrashStillDenies(t *testing.T) {
	f := newFixture(t)
	waiting, tap := f.Asked(""), f.press(payment.TapCardLost, "report")
	f.runs.down = true
	require.Error(t, f.Handle(t.Context(), tap), "the loss is recorded, and the denial is not")

	f.Pass(time.Second)
	scope := payment.Scope{FraudWindow: time.Hour}
	require.NoError(t, f.Customers.Change(t.Context(), f.Holder.ID, func(r *customer.Record, now time.Time) (ledger.AuditEntry, error) {
		_, cleared := r.Clear(r.Marks(scope, now)[0].ID, scope, now)
		require.True(t, cleared)
		return ledger.AuditEntry{}, nil
	}))
	later := f.Asked("")

	f.runs.down = false
	require.NoError(t, f.Handle(t.Context(), tap))
	assert.Equal(t, payment.SaysNo, f.runs.replies[waiting].Intent)
	assert.NotContains(t, f.runs.replies, later)
	assert.Empty(t, f.record().Marks(scope, f.Now()), "the repeat does not undo what staff did")
}
