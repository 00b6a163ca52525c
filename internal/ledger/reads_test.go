package ledger_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/ledger"
	"simshield/internal/payment"
)

func lists(t *testing.T, f *fixture) {
	older, newer := f.disowned(), f.waiting()
	f.admit("shop") // it has no answer yet
	for filter, want := range map[ledger.Filter][]payment.Payment{
		{}:                                  {newer, older},
		{Customer: older.Purchase.Customer}: {newer, older},
		{After: newer.Purchase.ID}:          {older},
		{Decision: payment.Deny}:            {older},
		{Status: payment.WaitingCustomer}:   {newer},
		{From: newer.Purchase.ArrivedAt}:    {newer},
		{Caller: "other"}:                   {},
	} {
		assert.Equal(t, want, must(f.Payments.List(t.Context(), filter, 10)), filter)
	}
}

func totals(t *testing.T, f *fixture) {
	from := f.now()
	f.disowned()
	f.pass(time.Minute)
	f.waiting()
	f.admit("shop") // it has no answer yet
	for _, shadow := range []payment.Decision{payment.Approve, payment.Deny} {
		f.score(f.admit("shop").ID, payment.Approve, &payment.Assessment{Decision: shadow})
	}
	f.pass(time.Minute)
	f.waiting() // after the period

	assert.Equal(t, ledger.Totals{
		Steps:         []ledger.Step{{From: from, Clarify: 1}, {From: from.Add(time.Minute), Approve: 2, Clarify: 1, Shadowed: 2}},
		Clarifies:     []ledger.Ending{{Decision: payment.Clarify, Count: 1}, {Decision: payment.Deny, By: payment.ByCustomer, Count: 1}},
		Disagreements: []ledger.Disagreement{{Given: payment.Approve, Shadow: payment.Deny, Count: 1}},
	}, must(f.Stats.Totals(t.Context(), from, time.Minute, 2)))
	assert.Equal(t, []ledger.Usage{{Caller: "shop", Sales: 5, Stopped: 3, Calls: payment.Calls{payment.SIMSwap: 10}}},
		must(f.Stats.Usage(t.Context(), from)))
}

func totalsOfAMonth(t *testing.T, f *fixture) {
	from := f.now().Truncate(24 * time.Hour)
	f.disowned()
	f.pass(30 * 24 * time.Hour)
	f.score(f.admit("shop").ID, payment.Approve, nil)
	require.NoError(t, f.Tidy(t.Context()))

	month := must(f.Stats.Totals(t.Context(), from, 24*time.Hour, 31))
	assert.Equal(t, []int{1, 1}, []int{month.Steps[0].Clarify, month.Steps[30].Approve})
	assert.Equal(t, []ledger.Ending{{Decision: payment.Deny, By: payment.ByCustomer, Count: 1}}, month.Clarifies,
		"it no longer counts as waiting")

	f.pass(2 * 24 * time.Hour)
	require.NoError(t, f.Tidy(t.Context()))
	assert.Equal(t, 1, must(f.Stats.Usage(t.Context(), from))[0].Sales, "counts end after 31 days")
}
