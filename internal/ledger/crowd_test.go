package ledger

import (
	"database/sql"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"simshield/internal/customer"
	"simshield/internal/ledger/db"
	"simshield/internal/ledger/seal"
	"simshield/internal/payment"
	"simshield/internal/risk"
	"simshield/internal/risk/backtest"
	"simshield/internal/risk/policy"
)

// A crowd's payments come three to a moment, so that pages end among equal times.
const crowdPerMoment = 3

var crowdStart = time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)

func arrivalOf(n int) time.Time { return crowdStart.Add(time.Duration(n/crowdPerMoment) * time.Second) }

// crowdedLedger holds copies of one scored payment. Every tenth is from the
// number "regular", whose record is as long as one can be.
// Other numbers have about five each.
func crowdedLedger(tb testing.TB, size int) *Ledger {
	tb.Helper()
	l, err := Open(tb.Context(), Config{
		File: filepath.Join(tb.TempDir(), "ledger.db"), Mode: payment.Sandbox, MasterKeys: []seal.Key{seal.NewKey()},
		Now: func() time.Time { return arrivalOf(size) },
	})
	require.NoError(tb, err)
	tb.Cleanup(func() { _ = l.Close() })

	purchase := payment.Purchase{Caller: "shop", ShopName: "The Corner Shop", Amount: payment.Money{Minor: 5999, Currency: "EUR"}}
	purchase.Place.Point = payment.Point{Latitude: 41.3851, Longitude: 2.1734}
	trace := payment.Trace{Provider: "sandbox", Correlator: "0b9d6f0e-5f0c-4f43-9d5e-0c6a7d1f2e3b", Millis: 120, Attempts: 1}
	evidence := payment.Evidence{At: crowdStart, Scope: policy.Default().Scope(), Answers: []payment.Answer{
		{Check: payment.LocationVerification, Result: payment.Yes, At: crowdStart, Trace: trace},
		{Check: payment.LocationRetrieval, Area: &payment.Area{RadiusM: 600}, At: crowdStart, Trace: trace},
		{Check: payment.SIMSwap, Result: payment.No, Trace: trace},
		{Check: payment.DeviceSwap, Result: payment.No, Trace: trace},
	}}
	// The settings only make the filling quicker: readers have connections of their own.
	require.NoError(tb, db.Exec(tb.Context(), l.db.Writer, `PRAGMA cache_size = -500000; PRAGMA synchronous = off`))
	const batch = 50_000
	for first := 0; first < size; first += batch {
		require.NoError(tb, db.Exec(tb.Context(), l.db.Writer, `
			WITH RECURSIVE counted (n) AS (SELECT $1 UNION ALL SELECT n + 1 FROM counted WHERE n + 1 < $2),
			crowd AS (SELECT printf('pay_%08x', n * 2654435761 % 4294967296) AS id, $3 + n / $4 * 1000 AS at, n % 10 = 0 AS regular, n FROM counted)
			INSERT INTO payments (id, merchant, transaction_id, fingerprint, customer_id, arrived_at, expires_at, status, decision,
				initial_decision, present, label_source, labelled_at, purchase, assessment, evidence)
			SELECT id, 'shop', n, '', iif(regular, 'regular', 'cus_' || (n * 7919 % $5)), at, at, 'resolved', 'approve',
				'approve', NOT regular, iif(regular, 'report', ''), iif(regular, at, 0),
				json_set($6, '$.id', id, '$.arrivedAt', strftime('%Y-%m-%dT%H:%M:%SZ', at / 1000, 'unixepoch')), $7, $8
			FROM crowd`,
			first, min(first+batch, size), db.Millis(crowdStart), crowdPerMoment, size/5,
			db.JSON(purchase), db.JSON(risk.Assess(policy.Default(), purchase, evidence)), db.JSON(evidence)))
	}
	for whose, sales := range map[string]int{`=`: 200, `<>`: 5} {
		sale := customer.Sale{ID: "pay_0", Shop: payment.Shop{Caller: "shop"}, Amount: purchase.Amount, At: crowdStart}
		record := customer.Record{Implicit: customer.Card{Sales: slices.Repeat([]customer.Sale{sale}, sales)}}
		require.NoError(tb, db.Exec(tb.Context(), l.db.Writer, `
			INSERT INTO customers (id, phone_hash, wrapped_key, sealed_phone, active_at, record)
			SELECT DISTINCT customer_id, customer_id, '', '', 0, $1 FROM payments WHERE customer_id `+whose+` 'regular'`, db.JSON(record)))
	}
	require.NoError(tb, db.Exec(tb.Context(), l.db.Writer, `PRAGMA wal_checkpoint(truncate)`))
	return l
}

// BenchmarkGrowth shows how a recall and a backtest fare as the ledger grows
// tenfold. It writes about 5 GB of temporary files.
func BenchmarkGrowth(b *testing.B) {
	small, large := crowd{crowdedLedger(b, 100_000), 100_000}, crowd{crowdedLedger(b, 1_000_000), 1_000_000}
	random := rand.New(rand.NewPCG(1, 2))
	b.Run("recall/any_number", func(b *testing.B) {
		compareRecalls(b, small, large, func(size int) string { return fmt.Sprint("cus_", random.IntN(size/5)) })
	})
	b.Run("recall/long_past", func(b *testing.B) {
		compareRecalls(b, small, large, func(int) string { return "regular" })
	})
	for _, c := range []crowd{small, large} {
		b.Run(fmt.Sprint("backtest/", c.size), func(b *testing.B) { measureBacktest(b, c.Ledger, c.size) })
	}
}

type crowd struct {
	*Ledger
	size int
}

// compareRecalls takes the two ledgers in turn, so that other load on the machine falls on both alike.
func compareRecalls(b *testing.B, small, large crowd, holder func(size int) string) {
	spent := map[crowd]time.Duration{}
	for b.Loop() {
		for _, c := range []crowd{small, large} {
			began := time.Now()
			_, err := c.Customers.Record(b.Context(), payment.CustomerID(holder(c.size)))
			spent[c] += time.Since(began)
			require.NoError(b, err)
		}
	}
	b.ReportMetric(float64(spent[small].Microseconds())/float64(b.N), "µs/small")
	b.ReportMetric(float64(spent[large].Microseconds())/float64(b.N), "µs/large")
	b.ReportMetric(float64(spent[large])/float64(spent[small]), "large/small")
}

func measureBacktest(b *testing.B, l *Ledger, size int) {
	var peak uint64
	watched := func(yield func(payment.Payment, error) bool) {
		read := 0
		for p, err := range l.Payments.History(b.Context(), time.Time{}, arrivalOf(size).Add(time.Hour)) {
			if read++; read%1000 == 0 {
				var memory runtime.MemStats
				runtime.ReadMemStats(&memory)
				peak = max(peak, memory.HeapAlloc)
			}
			if !yield(p, err) {
				return
			}
		}
	}
	for b.Loop() {
		report, err := backtest.Run(policy.Default(), watched, backtest.Labels{})
		require.NoError(b, err)
		require.Equal(b, []int{size, 0}, []int{report.Covered, report.Changed})
	}
	b.ReportMetric(float64(b.Elapsed().Microseconds())/float64(b.N*size), "µs/payment")
	b.ReportMetric(float64(peak)/1e6, "peak-heap-MB")
}

// BenchmarkReads times the three long reads on a ledger of 20,000 payments.
func BenchmarkReads(b *testing.B) {
	const size = 20_000
	l := crowdedLedger(b, size)
	b.Run("backtest", func(b *testing.B) { measureBacktest(b, l, size) })
	b.Run("export", func(b *testing.B) {
		for b.Loop() {
			filter := Filter{Brief: true}
			for range size / 500 {
				page, err := l.Payments.List(b.Context(), filter, 500)
				require.NoError(b, err)
				filter.After = page[len(page)-1].Purchase.ID
			}
		}
	})
	require.NoError(b, l.db.Transact(b.Context(), func(tx db.Querier) error { return l.tallyOldPayments(b.Context(), tx.(*sql.Tx)) }))
	b.Run("dashboard", func(b *testing.B) {
		for b.Loop() {
			totals, err := l.Stats.Totals(b.Context(), crowdStart, time.Hour, 24)
			require.NoError(b, err)
			require.Equal(b, size, totals.Steps[0].Approve+totals.Steps[1].Approve)
			_, err = l.Stats.RecentEvidence(b.Context(), crowdStart, 500)
			require.NoError(b, err)
		}
	})
}
