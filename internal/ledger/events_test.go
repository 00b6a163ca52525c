package ledger_test

import (
	"database/sql"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/ledger"
	"simshield/internal/payment"
)

func feed(t *testing.T, f *fixture) {
	ctx := t.Context()
	// On PostgreSQL this event is written first, and committed after a later one has been read.
	const slow = `INSERT INTO events (id, type, subject, at, pending, written) VALUES ('evt_slow', 'audit.recorded', 'slow', 1, FALSE, 1)`
	commit := func() error { return f.sql(slow) }
	if f.cfg.PostgresURL != "" {
		pool := must(sql.Open("pgx", f.cfg.PostgresURL))
		defer func() { _ = pool.Close() }()
		tx := must(pool.BeginTx(ctx, nil))
		must(tx.ExecContext(ctx, slow))
		commit = tx.Commit
	}

	p := f.disowned()
	var types []ledger.EventType
	var position int64
	for events := must(f.Events.After(ctx, 0, 2)); len(events) > 0; events = must(f.Events.After(ctx, position, 2)) {
		for _, event := range events {
			assert.EqualValues(t, p.Purchase.ID, event.Subject)
			types, position = append(types, event.Type), event.Position
		}
	}
	assert.Equal(t, []ledger.EventType{ledger.PaymentResolved, ledger.PaymentLabelled, ledger.BlockAdvised}, types)

	require.NoError(t, commit())
	late := must(f.Events.After(ctx, position, 10))
	require.Len(t, late, 1)
	assert.Equal(t, "slow", late[0].Subject)
	_, err := f.Events.After(ctx, position+2, 10)
	require.ErrorIs(t, err, ledger.ErrUnknownCursor)
}

func texts(t *testing.T, f *fixture) {
	ctx, holder := t.Context(), must(f.Customers.Ensure(t.Context(), phone))
	text := ledger.Text{Key: "one", Customer: holder.ID, Segments: 2}
	var seen ledger.TextCounts
	look := func(counts ledger.TextCounts) error { seen = counts; return nil }
	require.NoError(t, f.Texts.Reserve(ctx, text, look))
	require.NoError(t, f.Texts.NoteAccepted(ctx, text, "SM1"))
	require.NoError(t, f.Texts.SetOptedOut(ctx, holder.ID, true))

	first := must(f.Texts.NoteReply(ctx, holder.ID, "SM2"))
	f.pass(time.Second)
	assert.Equal(t, first, must(f.Texts.NoteReply(ctx, holder.ID, "SM2")), "a repeated delivery keeps its time")
	for range 2 {
		assert.Zero(t, must(f.Texts.TryCode(ctx, "SM2", true)), "a repeated delivery is no second guess")
	}

	require.NoError(t, f.Texts.Reserve(ctx, text, look))
	require.NoError(t, f.Texts.Release(ctx, text))
	assert.Equal(t, ledger.TextCounts{MessageID: "SM1", Attempts: 1, OptedOut: true, ToNumber: 1, WrongCodes: 1, Today: 1}, seen)

	p := f.waiting()
	to := ledger.Chat{Address: payment.Address{Channel: payment.SMS, ID: string(phone)}, Language: "pt"}
	question := ledger.SentQuestion{Payment: p.Purchase.ID, Chat: to, MessageID: "SM1", AskedAt: f.now()}
	require.NoError(t, f.Questions.Save(ctx, holder, question))
	assert.Equal(t, "pt", must(f.Questions.LanguageIn(ctx, to.Address)))
	assert.Equal(t, []payment.ID{p.Purchase.ID}, must(f.Questions.NoteUndelivered(ctx, to.Address, "SM1")))
	assert.Equal(t, []ledger.Reach{{Channel: payment.SMS, Tried: 1}}, must(f.Stats.Reach(ctx, first)))

	require.NoError(t, f.Customers.Erase(ctx, holder.ID, "staff"))
	billed := must(f.Stats.Texts(ctx, first.Add(-time.Hour), first.Add(time.Hour), payment.Prices{}))
	assert.Equal(t, ledger.TextUsage{Texts: 1, Segments: 2}, billed, "the bill outlasts an erasure")
}
