package ledger_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/ledger"
	"simshield/internal/payment"
)

// sell makes a €1 sale by one of many cards, and gives it a first answer.
func (f *fixture) sell(card int, decision payment.Decision) payment.ID {
	token := payment.CardToken(fmt.Sprint("fp_", card))
	entry := ledger.CardEntry{Token: token, Phone: phone, CardDetails: payment.CardDetails{Last4: fmt.Sprintf("%04d", card)}}
	must(f.Cards.Put(f.t.Context(), []ledger.CardEntry{entry}, ledger.PutOptions{}))
	f.pass(time.Millisecond)
	p := must(f.Payments.Admit(f.t.Context(), ledger.Admission{Card: token, ExpiresAt: f.now().Add(time.Minute), Purchase: payment.Purchase{
		Caller: "issuer", ShopID: "7", ShopName: "Café Olé", Entry: payment.Online, Country: "ES",
		Amount: payment.Money{Minor: 100, Currency: "EUR"}, ArrivedAt: f.now(),
	}}))
	return f.score(p.Purchase.ID, decision, nil).Purchase.ID
}

func shopCounts(t *testing.T, f *fixture) {
	ctx := t.Context()
	f.sell(1, payment.Approve)
	stolen := f.sell(2, payment.Approve)
	f.pass(3 * time.Hour)
	f.sell(1, payment.Approve)
	f.sell(1, payment.Deny)
	must(f.Payments.Label(ctx, stolen, payment.Label{Fraud: true, Source: payment.FromReport}, ledger.Labeller{Staff: true}))

	day := payment.ShopVolume{Sales: 4, Declines: 1, Frauds: 1, Cards: 2}
	want := payment.ShopActivity{Hour: payment.ShopVolume{Sales: 2, Declines: 1, Frauds: 1, Cards: 1}, Day: day, Week: day}
	assert.Equal(t, want, must(f.Shops.Activity(ctx, "issuer/7")))
	require.NoError(t, f.Tidy(ctx))
	assert.Equal(t, want, must(f.Shops.Activity(ctx, "issuer/7")))
	assert.Zero(t, must(f.Shops.Activity(ctx, "issuer/8")))
	assert.Equal(t, []ledger.NamedShop{{Shop: "issuer/7", Name: "Café Olé"}}, must(f.Shops.Search(ctx, "cafe o", 5)))

	visitors, _, err := f.Shops.Visitors(ctx, ledger.Filter{Shop: "issuer/7"}, 10)
	require.NoError(t, err)
	require.Len(t, visitors, 2)
	assert.Equal(t, []int{3, 1}, []int{visitors[0].Sales, visitors[1].Frauds})

	f.pass(2 * 24 * time.Hour)
	assert.Equal(t, payment.ShopActivity{Week: day}, must(f.Shops.Activity(ctx, "issuer/7")))
}

func figures(t *testing.T, f *fixture) {
	ctx := t.Context()
	label := func(id payment.ID, fraud bool) {
		must(f.Payments.Label(ctx, id, payment.Label{Fraud: fraud, Source: payment.FromReport}, ledger.Labeller{Staff: true}))
	}
	label(f.sell(1, payment.Approve), true)
	label(f.sell(2, payment.Deny), true)
	f.sell(3, payment.Deny)
	honest := f.sell(4, payment.Deny)
	label(honest, true)
	label(honest, false)

	prices := payment.Prices{Currency: "EUR", PerCall: map[payment.Check]float64{payment.SIMSwap: 0.05}}
	got := must(f.Stats.Figures(ctx, f.now(), f.now(), prices))
	line, one := got.ByKind[0], ledger.Figure{Count: 1, Amount: 100}
	assert.Equal(t, []ledger.Figure{{Count: 4, Amount: 400}, one, one, one, one, one},
		[]ledger.Figure{line.Sales, line.Approved, line.FraudMissed, line.FraudStopped, line.HonestStopped, line.OtherStopped})
	assert.Equal(t, []any{"online", "ES", int64(40)}, []any{line.Group, got.ByCountry[0].Group, got.Total[0].Bill.Minor})
	tomorrow := f.now().AddDate(0, 0, 1)
	assert.Empty(t, must(f.Stats.Figures(ctx, tomorrow, tomorrow, prices)).Total)
}

func alertWork(t *testing.T, f *fixture) {
	ctx := t.Context()
	sale := must(f.Payments.Get(ctx, f.sell(42, payment.Approve))).Purchase
	require.NoError(t, f.Alerts.Raise(ctx,
		payment.Alert{ID: "alr_1", Kind: payment.PaymentDisowned, At: f.now(), Customer: sale.Customer, Payment: sale.ID}))
	take := func(who string, over bool) string { return must(f.Claims.Take(ctx, "alr_1", who, over)) }
	assert.Equal(t, []string{"day", "day", "night"}, []string{take("day", false), take("night", false), take("night", true)})
	f.pass(2 * time.Hour)
	assert.Equal(t, "day", take("day", false), "a claim lapses")

	alert := must(f.Alerts.Case(ctx, "alr_1"))
	assert.Equal(t, []string{"day", "0042"}, []string{alert.TakenBy, alert.Held.Last4})
	require.NoError(t, f.Alerts.Close(ctx, alert, "day", "Rang back"))
	require.ErrorIs(t, f.Alerts.Close(ctx, alert, "night", "Too late"), ledger.ErrConflict)
	assert.Empty(t, must(f.Alerts.List(ctx, ledger.AlertFilter{Open: new(true)}, 5)))

	held := must(f.Customers.OpenDossier(ctx, must(f.Customers.Get(ctx, sale.Customer)), "admin", "asked for"))
	assert.Equal(t, []any{"Rang back", 1}, []any{held.Alerts[0].Note, len(held.Payments)})
	require.NoError(t, f.Customers.Erase(ctx, sale.Customer, "admin"))
	assert.Empty(t, must(f.Alerts.Case(ctx, "alr_1")).Note)
}

func lastDigits(t *testing.T, f *fixture) {
	ctx := t.Context()
	f.sell(42, payment.Approve)
	assert.Len(t, must(f.Cards.EndingIn(ctx, "0042", 5)), 1)
	require.NoError(t, f.sql(`UPDATE cards SET last4_hash = NULL`)) // as an earlier release left it
	assert.Len(t, must(must(f.open(f.cfg)).Cards.EndingIn(ctx, "0042", 5)), 1)
	assert.Empty(t, must(f.Cards.EndingIn(ctx, "0043", 5)))
}

func listsAndPublications(t *testing.T, f *fixture) {
	ctx := t.Context()
	require.NoError(t, f.Lists.Change(ctx, ledger.ListChange{
		List: "tills", Add: []string{"a"}, Remove: []string{"b", "c"}, Filed: []string{"b"}, ExpiresAt: f.now().Add(time.Hour),
	}))
	before := must(f.Lists.Revision(ctx))
	assert.Len(t, must(f.Lists.Entries(ctx)), 2)
	f.pass(time.Hour)
	assert.NotEqual(t, before, must(f.Lists.Revision(ctx)))
	left := must(f.Lists.Entries(ctx))
	assert.Equal(t, []any{1, "b", true}, []any{len(left), left[0].Entry, left[0].Removed})

	require.NoError(t, f.Policies.Keep(ctx, "v", struct{}{}))
	must(f.Policies.Publish(ctx, ledger.Publication{Version: "v"}, "", new(0)))
	_, err := f.Policies.Publish(ctx, ledger.Publication{Version: "v"}, "", new(0))
	require.ErrorIs(t, err, ledger.ErrConflict)
	assert.Len(t, must(f.Policies.Publications(ctx, 0, 5)), 1)
	assert.Empty(t, must(f.Policies.RuleCounts(ctx)))
}
