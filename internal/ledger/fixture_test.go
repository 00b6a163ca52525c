package ledger_test

import (
	"database/sql"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/customer"
	"simshield/internal/ledger"
	"simshield/internal/payment"
	"simshield/internal/risk"
)

const phone payment.Phone = "+34600123456"

// fixture is an empty ledger, with a clock that the test moves.
type fixture struct {
	*ledger.Ledger
	t       *testing.T
	cfg     ledger.Config
	elapsed atomic.Int64
}

func (f *fixture) now() time.Time {
	return time.Date(2026, 3, 1, 12, 0, 0, 0, time.UTC).Add(time.Duration(f.elapsed.Load()))
}

func (f *fixture) pass(d time.Duration) { f.elapsed.Add(int64(d)) }

func (f *fixture) open(cfg ledger.Config) (*ledger.Ledger, error) {
	l, err := ledger.Open(f.t.Context(), cfg)
	if err == nil {
		f.t.Cleanup(func() { assert.NoError(f.t, l.Close()) })
	}
	return l, err
}

func (f *fixture) sql(statement string) error {
	driver, dsn := "sqlite", f.cfg.File
	if f.cfg.PostgresURL != "" {
		driver, dsn = "pgx", f.cfg.PostgresURL
	}
	pool := must(sql.Open(driver, dsn))
	defer func() { _ = pool.Close() }()
	_, err := pool.ExecContext(f.t.Context(), statement)
	return err
}

// must ends the test with the failing line in its stack.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func (f *fixture) admit(merchant string) payment.Purchase {
	f.pass(time.Millisecond)
	return must(f.Payments.Admit(f.t.Context(), ledger.Admission{
		Phone: phone, ExpiresAt: f.now().Add(2 * time.Minute),
		Purchase: payment.Purchase{Caller: merchant, Amount: payment.Money{Minor: 5999, Currency: "EUR"}, ArrivedAt: f.now()},
	})).Purchase
}

// score gives a payment a first answer, whatever its evidence.
func (f *fixture) score(id payment.ID, given payment.Decision, shadow *payment.Assessment) payment.Payment {
	return must(f.Payments.Score(f.t.Context(), id, func(c ledger.Change) {
		p, r, now := c.Payment, c.Record, c.Now
		if p.Scored() || p.Overdue(now) {
			risk.Decide(risk.Policies{}, r, p, nil, now)
			return
		}
		p.Assessment, p.Shadow, p.Status = payment.Assessment{Decision: given}, shadow, payment.WaitingCustomer
		p.Evidence = payment.Evidence{At: now, Answers: []payment.Answer{{Check: payment.SIMSwap, Trace: payment.Trace{Provider: "sandbox", Attempts: 2}}}}
		r.ApplyScore(p, now)
	}))
}

func (f *fixture) waiting() payment.Payment { return f.score(f.admit("shop").ID, payment.Clarify, nil) }

func (f *fixture) disowned() payment.Payment {
	return must(f.Payments.Amend(f.t.Context(), f.waiting().Purchase.ID, func(p *payment.Payment, r *customer.Record, now time.Time) { r.Disown(p, now) }))
}

func (f *fixture) recall(merchant string) payment.Memory {
	purchase := f.admit(merchant)
	return must(f.Customers.Record(f.t.Context(), purchase.Customer)).Recall(purchase, payment.Scope{}, f.now())
}

func telegram(id string) payment.Address { return payment.Address{Channel: payment.Telegram, ID: id} }

// talk links the number to a chat, and gives a payment a transcript.
func (f *fixture) talk(p payment.Payment) ledger.Customer {
	ctx, chat := f.t.Context(), ledger.Chat{Address: telegram("42"), Language: "es"}
	holder := must(f.Customers.Find(ctx, phone))
	require.NoError(f.t, f.Chats.LinkByContact(ctx, holder, chat, time.Time{}))
	require.NoError(f.t, f.Questions.Save(ctx, holder, ledger.SentQuestion{Payment: p.Purchase.ID, Chat: chat, AskedAt: f.now()}))
	require.NoError(f.t,
		f.Questions.AddTurn(ctx, holder, p.Purchase.ID, ledger.Line{ID: "1", Turn: payment.Turn{From: payment.Cardholder, Text: "hello"}}))
	return holder
}
