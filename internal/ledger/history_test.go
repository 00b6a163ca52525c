package ledger

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

func TestHistoryYieldsEachPaymentOnceAcrossPages(t *testing.T) {
	const size = 2*historyPage + 200
	l := crowdedLedger(t, size)

	for name, c := range map[string]struct{ from, until int }{"all": {0, size}, "a period": {300, 900}, "none": {30, 30}} {
		from, until := arrivalOf(c.from), arrivalOf(c.until)
		seen := map[payment.ID]bool{}
		var last time.Time
		for p, err := range l.Payments.History(t.Context(), from, until) {
			require.NoError(t, err)
			require.False(t, seen[p.Purchase.ID] || p.Purchase.ArrivedAt.Before(last), "%s: repeated or out of order", name)
			seen[p.Purchase.ID], last = true, p.Purchase.ArrivedAt
		}
		length, err := l.Payments.HistoryLength(t.Context(), from, until)
		require.NoError(t, err)
		assert.Equal(t, []int{c.until - c.from, c.until - c.from}, []int{len(seen), length}, name)
	}
}

func TestHistoryNeverScansOrSorts(t *testing.T) {
	l := crowdedLedger(t, 100)
	plan := func(query string, args ...any) string {
		steps, err := db.All(t.Context(), l.db.Reader, func(step *string) []any { return []any{new(int), new(int), new(int), step} },
			"EXPLAIN QUERY PLAN "+query, args...)
		require.NoError(t, err)
		return fmt.Sprintf("%q", steps)
	}
	for query, indexes := range map[string][]string{
		"SELECT * FROM payments " + historyRest: {"payments_by_time ((arrived_at,id)>(?,?)"},
	} {
		steps := plan(query, 1, 2, 3, 4, 5)
		t.Log(steps)
		assert.NotRegexp(t, `SCAN [a-z]|TEMP B-TREE`, steps)
		for _, index := range indexes {
			assert.Contains(t, steps, index)
		}
	}
}
