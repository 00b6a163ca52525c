package ledger_test

import (
	"database/sql"
	"fmt"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/customer"
	"simshield/internal/ledger"
	"simshield/internal/ledger/db"
	"simshield/internal/ledger/seal"
	"simshield/internal/payment"
	"simshield/test/rig"
)

func TestTheLedger(t *testing.T) {
	behaviours := map[string]func(*testing.T, *fixture){
		"simultaneous starts migrate once":                 simultaneousStarts,
		"a wrong mode, key or release is refused":          refusals,
		"the first final decision wins":                    firstWriteWins,
		"an overdue payment reads as denied for good":      overdue,
		"a record changes atomically":                      simultaneousChanges,
		"the budget is never passed":                       budget,
		"an account check's question ends once":            accountQuestions,
		"an appeal ends once":                              appeals,
		"labels count at their merchant, a no everywhere":  labels,
		"the feed skips no event":                          feed,
		"texts are counted":                                texts,
		"chats are linked and questions found":             chats,
		"erasure leaves decisions and amounts":             erasure,
		"retention forgets only what nothing needs":        retention,
		"retention and erasure leave no tie in the row":    detaching,
		"everything opens after a rotation":                rotation,
		"the audit trail cannot be changed":                appendOnly,
		"watches, trips, nonces and account checks behave": network,
		"a shop counts each card once, folded or not":      shopCounts,
		"figures follow a payment's label":                 figures,
		"alerts are taken and closed once":                 alertWork,
		"cards are found by their last digits":             lastDigits,
		"list entries expire, and publications take turns": listsAndPublications,
		"lists are filtered and paged":                     lists,
		"totals count each payment in its own step":        totals,
		"totals reach back a month":                        totalsOfAMonth,
	}
	run := func(t *testing.T, locate func(t *testing.T, n int) ledger.Config) {
		n := 0
		for name, behaviour := range behaviours {
			t.Run(name, func(t *testing.T) {
				n++
				f := &fixture{t: t, cfg: locate(t, n)}
				f.cfg.Mode, f.cfg.MasterKeys, f.cfg.Now = payment.Sandbox, []seal.Key{seal.NewKey()}, f.now
				if name != "simultaneous starts migrate once" {
					f.Ledger = must(f.open(f.cfg))
				}
				behaviour(t, f)
			})
		}
	}
	t.Run("SQLite", func(t *testing.T) {
		run(t, func(t *testing.T, _ int) ledger.Config {
			return ledger.Config{File: filepath.Join(t.TempDir(), "ledger.db")}
		})
	})
	t.Run("PostgreSQL", func(t *testing.T) {
		server := rig.Postgres(t)
		run(t, func(t *testing.T, n int) ledger.Config {
			return ledger.Config{PostgresURL: server.Database(t, fmt.Sprint("ledger", n))}
		})
	})
}

func simultaneousStarts(t *testing.T, f *fixture) {
	ledgers := make([]*ledger.Ledger, 3)
	var starting sync.WaitGroup
	for i := range ledgers {
		starting.Go(func() { ledgers[i] = must(f.open(f.cfg)) })
	}
	starting.Wait()
	assert.Equal(t, ledgers[0].Hash("test", "x"), ledgers[2].Hash("test", "x"))
	if f.cfg.PostgresURL == "" {
		return
	}
	f.Ledger = ledgers[0]
	changed, stop := ledgers[1].Follow("")
	defer stop()
	rig.Eventually(t, "one process hears of another's change", func() bool {
		f.waiting()
		return len(changed) > 0
	})
}

func refusals(t *testing.T, f *fixture) {
	live, rekeyed := f.cfg, f.cfg
	live.Mode, rekeyed.MasterKeys = payment.Live, []seal.Key{seal.NewKey()}
	_, err := f.open(live)
	require.ErrorIs(t, err, ledger.ErrOtherMode)
	_, err = f.open(rekeyed)
	require.ErrorIs(t, err, ledger.ErrWrongMasterKey)

	require.NoError(t, f.sql(`INSERT INTO goose_db_version (version_id, is_applied) VALUES (999, TRUE)`))
	_, err = f.open(f.cfg)
	require.ErrorIs(t, err, ledger.ErrNewerRelease)
}

func firstWriteWins(t *testing.T, f *fixture) {
	id := f.waiting().Purchase.ID
	outcomes := make([]payment.Outcome, 12)
	var racing sync.WaitGroup
	for i := range outcomes {
		review := payment.Review{Approved: i%2 == 0, Reviewer: fmt.Sprint(i)}
		racing.Go(func() {
			outcomes[i] = *must(f.Payments.Resolve(t.Context(), id, review.Outcome(), review.Label())).Outcome
		})
	}
	racing.Wait()
	for _, outcome := range outcomes {
		assert.Equal(t, outcomes[0], outcome)
	}
	assert.Len(t, must(f.Audit.Trail(t.Context(), string(id), time.Time{}, 10)), 1)

	rescored := f.score(id, payment.Approve, nil)
	assert.Equal(t, payment.Clarify, rescored.Assessment.Decision, "a reset run changes nothing")
}

func overdue(t *testing.T, f *fixture) {
	lapsed, extended := f.waiting().Purchase.ID, f.waiting().Purchase.ID
	must(f.Payments.Amend(t.Context(), extended, func(p *payment.Payment, _ *customer.Record, now time.Time) {
		p.SendToReview("asked", now.Add(5*time.Minute), now)
	}))
	unscored := f.admit("shop").ID
	f.pass(3 * time.Minute)

	tooLate := f.score(unscored, payment.Approve, nil)
	assert.Equal(t, payment.ByTimeout, tooLate.Outcome.By)
	assert.True(t, must(f.Payments.Get(t.Context(), extended)).Open())
	assert.Len(t, must(f.Payments.ReviewQueue(t.Context(), 10)), 1)
	assert.Equal(t, map[payment.Status]int{payment.WaitingReview: 1}, must(f.Payments.CountWaiting(t.Context())))
	assert.Equal(t, payment.ByTimeout, must(f.Payments.Get(t.Context(), lapsed)).Outcome.By)
	assert.Equal(t, payment.Deny, must(f.Payments.Resolve(t.Context(), lapsed, payment.Review{Approved: true}.Outcome(), nil)).Decision())
}

func simultaneousChanges(t *testing.T, f *fixture) {
	processes := []*ledger.Ledger{f.Ledger, must(f.open(f.cfg))}
	var racing sync.WaitGroup
	var holder payment.CustomerID
	for i := range 16 {
		p := f.waiting()
		holder = p.Purchase.Customer
		racing.Go(func() {
			must(processes[i%2].Payments.Resolve(t.Context(), p.Purchase.ID, payment.Review{Approved: true, AtTill: true}.Outcome(), nil))
		})
	}
	racing.Wait()
	assert.Equal(t, 16, must(f.Customers.Record(t.Context(), holder)).Exposure("").Sales)
}

func budget(t *testing.T, f *fixture) {
	var granted atomic.Int64
	var racing sync.WaitGroup
	for range 8 {
		racing.Go(func() { granted.Add(int64(must(f.Budget.ClaimCalls(t.Context(), f.now(), 3, 10)))) })
	}
	racing.Wait()
	assert.EqualValues(t, 10, granted.Load())
	assert.Equal(t, 3, must(f.Budget.ClaimCalls(t.Context(), f.now().AddDate(0, 0, 1), 3, 10)))
}

func appeals(t *testing.T, f *fixture) {
	upheld, ignored := f.disowned(), f.waiting()
	must(f.Appeals.Open(t.Context(), upheld))
	lapsing := must(f.Appeals.Open(t.Context(), ignored))
	assert.Len(t, must(f.Appeals.ListOpen(t.Context(), 10)), 2)

	assert.True(t, must(f.Appeals.End(t.Context(), upheld.Purchase.ID, &payment.Review{Approved: true})).Upheld())
	assert.True(t, must(f.Appeals.End(t.Context(), upheld.Purchase.ID, nil)).Upheld())
	f.pass(23 * time.Hour)
	memory := f.recall("shop")
	assert.True(t, memory.Pass.FromStaff)
	assert.Zero(t, memory.FraudAt)

	f.pass(2 * time.Hour)
	assert.Nil(t, f.recall("shop").Pass)
	assert.False(t, must(f.Appeals.Get(t.Context(), lapsing.ID)).Open())
	assert.False(t, must(f.Appeals.End(t.Context(), lapsing.Payment, &payment.Review{Approved: true})).Upheld())
}

func labels(t *testing.T, f *fixture) {
	id := f.waiting().Purchase.ID
	must(f.Payments.Label(t.Context(), id, payment.Label{Fraud: true, Source: payment.FromReport}, ledger.Labeller{Name: "shop"}))
	assert.NotZero(t, f.recall("shop").FraudAt)
	assert.Zero(t, f.recall("other").FraudAt)

	must(f.Payments.Amend(t.Context(), id, func(p *payment.Payment, r *customer.Record, now time.Time) { r.Disown(p, now) }))
	must(f.Payments.Label(t.Context(), id, payment.Label{Fraud: false, Source: payment.FromReport}, ledger.Labeller{Name: "shop"}))
	assert.True(t, must(f.Payments.Get(t.Context(), id)).Disowned())
	assert.NotZero(t, f.recall("other").FraudAt, "a merchant cannot take back the customer's word")
}

func chats(t *testing.T, f *fixture) {
	ctx, p := t.Context(), f.waiting()
	holder := f.talk(p)
	require.ErrorIs(t, f.Chats.LinkByContact(ctx, holder, ledger.Chat{Address: telegram("43")}, time.Time{}), ledger.ErrConflict)
	require.NoError(t, f.Questions.AddTurn(ctx, holder, p.Purchase.ID, ledger.Line{ID: "1", Turn: payment.Turn{Text: "a repeat"}}))
	assert.Len(t, must(f.Questions.Transcript(ctx, holder, p.Purchase.ID)), 1)
	assert.True(t, must(f.Questions.AskedIn(ctx, telegram("42")))[0].Open)

	require.NoError(t, f.Chats.BlockedBy(ctx, telegram("42")))
	assert.True(t, must(f.Chats.Enrolment(ctx, holder)).Blocked)
	require.NoError(t, f.Chats.HeardFrom(ctx, ledger.Chat{Address: telegram("42")}))
	link := must(f.Chats.Enrolment(ctx, holder))
	assert.Equal(t, []any{false, "es"}, []any{link.Blocked, link.Chat.Language})

	token := must(f.Chats.Invite(ctx, phone, "", f.now().Add(time.Hour), "staff"))
	must(f.Chats.AcceptInvitation(ctx, token, ledger.Chat{Address: telegram("43")}, "update-1"))
	must(f.Chats.AcceptInvitation(ctx, token, ledger.Chat{Address: telegram("43")}, "update-1"))
	_, err := f.Chats.AcceptInvitation(ctx, token, ledger.Chat{Address: telegram("44")}, "update-2")
	require.ErrorIs(t, err, ledger.ErrNotFound)
	assert.Empty(t, must(f.Chats.LinkedTo(ctx, telegram("42"))))

	expiring := must(f.Chats.Invite(ctx, phone, "", f.now().Add(time.Hour), "staff"))
	f.pass(24 * time.Hour)
	_, err = f.Chats.AcceptInvitation(ctx, expiring, ledger.Chat{Address: telegram("44")}, "update-3")
	require.ErrorIs(t, err, ledger.ErrNotFound)
	assert.False(t, must(f.Questions.AskedIn(ctx, telegram("42")))[0].Open)
	f.pass(time.Hour)
	assert.Empty(t, must(f.Questions.AskedIn(ctx, telegram("42"))), "a question outlives its sale by a day")
}

func erasure(t *testing.T, f *fixture) {
	ctx, p := t.Context(), f.waiting()
	holder := f.talk(p)
	p = must(f.Payments.Resolve(ctx, p.Purchase.ID, payment.Review{Approved: true, Note: holder.Key.Seal("why")}.Outcome(), nil))
	assert.Equal(t, "why", must(f.Audit.Trail(ctx, string(p.Purchase.ID), time.Time{}, 1))[0].Reason)

	require.NoError(t, f.Customers.Erase(ctx, holder.ID, "staff"))
	_, err := f.Customers.Get(ctx, holder.ID)
	require.ErrorIs(t, err, ledger.ErrErased)
	p.Purchase.Customer, p.Outcome.Review.Note = "", ""
	assert.Equal(t, p, must(f.Payments.Get(ctx, p.Purchase.ID)))
	assert.Empty(t, must(f.Payments.List(ctx, ledger.Filter{Customer: holder.ID}, 10)))
	assert.Equal(t, ledger.Case{}, must(f.Payments.OpenCase(ctx, p, "staff")))
	assert.Empty(t, must(f.Audit.Trail(ctx, string(p.Purchase.ID), time.Time{}, 1))[0].Reason)
	assert.Empty(t, must(f.Questions.AskedIn(ctx, telegram("42"))))
	assert.Equal(t, payment.Memory{Recent: []int64{0}}, f.recall("shop"), "the number starts afresh")

	sale := ledger.Admission{Phone: "+34600000001", Purchase: payment.Purchase{TransactionID: "1", ArrivedAt: f.now()}, ExpiresAt: f.now()}
	require.NoError(t, f.Customers.Erase(ctx, must(f.Payments.Admit(ctx, sale)).Purchase.Customer, "staff"))
	must(f.Payments.Admit(ctx, sale))
	_, err = f.Customers.Find(ctx, sale.Phone)
	require.ErrorIs(t, err, ledger.ErrNotFound, "the number was stored again by a resend")
}

func retention(t *testing.T, f *fixture) {
	ctx, old := t.Context(), f.waiting()
	enrolled := f.talk(old)
	idle, blocked := must(f.Customers.Ensure(ctx, "+34600000001")), must(f.Customers.Ensure(ctx, "+34600000002"))
	require.NoError(t, f.Customers.Block(ctx, blocked.ID, customer.Block{By: "staff"}))
	f.pass(200 * 24 * time.Hour)
	recent := must(f.Customers.Ensure(ctx, "+34600000003"))

	for range 2 {
		assert.False(t, must(f.Forget(ctx, f.now().Add(-180*24*time.Hour))))
	}
	kept := must(f.Payments.Get(ctx, old.Purchase.ID))
	assert.Equal(t, []any{old.Purchase.Amount, payment.CustomerID("")}, []any{kept.Purchase.Amount, kept.Purchase.Customer})
	assert.Empty(t, must(f.Questions.Transcript(ctx, enrolled, old.Purchase.ID)))
	for holder, stays := range map[payment.CustomerID]bool{enrolled.ID: true, blocked.ID: true, recent.ID: true, idle.ID: false} {
		_, err := f.Customers.Get(ctx, holder)
		assert.Equal(t, stays, err == nil)
	}
	assert.Empty(t, must(f.Customers.Record(ctx, enrolled.ID)).Implicit.Sales, "nothing ties the number to the old sale")
	assert.Equal(t, "1 payments, 1 customers", must(f.Audit.Trail(ctx, "", time.Time{}, 1))[0].Subject)
}

func rotation(t *testing.T, f *fixture) {
	p := f.waiting()
	f.talk(p)
	both, fresh := f.cfg, f.cfg
	fresh.MasterKeys = []seal.Key{seal.NewKey()}
	both.MasterKeys = []seal.Key{fresh.MasterKeys[0], f.cfg.MasterKeys[0]}
	assert.Equal(t, 1, must(must(f.open(both)).Rewrap(t.Context(), "test")))

	rotated := must(f.open(fresh))
	assert.Equal(t, "hello", must(rotated.Payments.OpenCase(t.Context(), p, "staff")).Transcript[0].Text)
	assert.Equal(t, p.Purchase.Customer, must(rotated.Customers.Find(t.Context(), phone)).ID)
	_, err := f.open(f.cfg)
	require.ErrorIs(t, err, ledger.ErrWrongMasterKey)
}

func appendOnly(t *testing.T, f *fixture) {
	require.NoError(t, f.Audit.Add(t.Context(), ledger.AuditEntry{Actor: "staff"}))
	require.ErrorContains(t, f.sql(`UPDATE audit SET actor = 'nobody'`), "append-only")
	require.ErrorContains(t, f.sql(`DELETE FROM audit`), "append-only")
}

func network(t *testing.T, f *fixture) {
	ctx := t.Context()
	holder := must(f.Customers.Ensure(ctx, phone)).ID
	automatic := must(f.Watches.Add(ctx, payment.Watch{Customer: holder, Kind: payment.SwapWatch}))
	adopted := must(f.Watches.Add(ctx, payment.Watch{Customer: holder, Kind: payment.SwapWatch, ByStaff: true}))
	assert.Equal(t, []any{automatic.ID, true}, []any{adopted.ID, adopted.ByStaff})
	require.NoError(t, f.Watches.NoteSubscription(ctx, adopted.ID, f.now(), payment.Quota))
	assert.Equal(t, payment.Quota, must(f.Watches.List(ctx, holder))[0].Failure)

	state := must(f.NumberChecks.BeginRedirect(ctx, "pay_1", holder))
	for _, first := range []bool{true, false} {
		subject, fresh, err := f.NumberChecks.EndRedirect(ctx, state)
		require.NoError(t, err)
		assert.Equal(t, []any{"pay_1", first}, []any{subject, fresh})
	}
	_, _, err := f.NumberChecks.EndRedirect(ctx, "another")
	require.ErrorIs(t, err, ledger.ErrNotFound)

	spend := func() bool { return must(f.Nonces.Spend(ctx, "shop", "1", f.now().Add(time.Minute))) }
	assert.Equal(t, []bool{true, false}, []bool{spend(), spend()})

	for range 2 {
		require.NoError(t, f.Alerts.Raise(ctx, payment.Alert{ID: "alr_1", At: f.now()}))
	}
	assert.Len(t, must(f.Alerts.List(ctx, ledger.AlertFilter{}, 10)), 1)

	check := payment.AccountCheck{ID: "acc_1", Customer: holder, Result: payment.Pending, ExpiresAt: f.now()}
	require.NoError(t, f.AccountChecks.Open(ctx, check))
	f.pass(time.Minute)
	assert.Equal(t, payment.StepUp, must(f.AccountChecks.Get(ctx, check.ID)).Result)
	check.Result = payment.Proceed
	assert.Equal(t, payment.StepUp, must(f.AccountChecks.Record(ctx, check)).Result)
}

// rawPayments is every column of every stored payment, as one text.
func (f *fixture) rawPayments() string {
	driver, dsn, query := "sqlite", f.cfg.File, `SELECT customer_id || purchase || assessment || shadow || evidence || outcome FROM payments`
	if f.cfg.PostgresURL != "" {
		driver, dsn = "pgx", f.cfg.PostgresURL
	}
	pool := must(sql.Open(driver, dsn))
	defer func() { _ = pool.Close() }()
	return strings.Join(must(db.All(f.t.Context(), pool, db.Column[string], query)), "\n")
}

func detaching(t *testing.T, f *fixture) {
	ctx := t.Context()
	pay := func(token payment.CardToken, number payment.Phone) payment.Purchase {
		details := payment.CardDetails{Last4: "1111", KYC: payment.KYC{"name": "A"}}
		must(f.Cards.Put(ctx, []ledger.CardEntry{{Token: token, Phone: number, CardDetails: details}}, ledger.PutOptions{}))
		return must(f.Payments.Admit(ctx,
			ledger.Admission{Card: token, Purchase: payment.Purchase{ArrivedAt: f.now()}, ExpiresAt: f.now()})).Purchase
	}
	ties := func(p payment.Purchase) []string {
		return []string{string(p.Customer), string(p.Card), p.Holder, string(p.Last4)}
	}
	old := pay("old", "+34600000001")
	f.pass(200 * 24 * time.Hour)
	erased, kept := pay("erased", "+34600000002"), pay("kept", "+34600000003")
	require.NoError(t, f.Customers.Erase(ctx, erased.Customer, "staff"))
	must(f.Forget(ctx, f.now().Add(-180*24*time.Hour)))

	raw := f.rawPayments()
	for _, tie := range ties(kept) {
		assert.Contains(t, raw, tie)
	}
	for _, tie := range append(ties(old), ties(erased)...) {
		assert.NotContains(t, raw, tie)
	}
}
