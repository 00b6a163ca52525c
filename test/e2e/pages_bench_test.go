package e2e

import (
	"database/sql"
	"flag"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"simshield/internal/ledger/datadir"
	"simshield/internal/ledger/seal"
	"simshield/test/rig"
)

var storedPayments = flag.Int("payments", 100_000, "how many payments BenchmarkPages stores; a multiple of 50")

// BenchmarkPages times each page over HTTP, with many payments in the last day and a full queue.
func BenchmarkPages(b *testing.B) {
	b.Run("sqlite", func(b *testing.B) {
		s := rig.NewSystem(b, nil)
		measurePages(b, s, "sqlite", filepath.Join(s.Dir, "data", "sandbox", datadir.LedgerFile)+"?_pragma=busy_timeout(10000)&_pragma=cache_size(-500000)")
	})
	b.Run("postgres", func(b *testing.B) {
		database := rig.Postgres(b).Database(b, "ledger")
		measurePages(b, rig.NewSystem(b, rig.Env{"DATABASE_URL": database, "SIMSHIELD_MASTER_KEY": seal.NewKey().Export()}), "pgx", database)
	})
}

func measurePages(b *testing.B, s *rig.System, driver, dsn string) {
	require.NoError(b, os.WriteFile(filepath.Join(s.Dir, "shadow.yaml"), []byte(denyAway), 0o600))
	s.Env = s.Env.With(rig.Env{"SIMSHIELD_SHADOW_POLICY": "shadow.yaml", "SIMSHIELD_KEY_RATE": "0"})
	s.Start(b)

	// Fifty real payments to copy: 80% approved, 14% clarified and 6% denied.
	var number string
	for _, scenario := range strings.Fields(strings.Repeat("clean ", 40) + strings.Repeat("away ", 7) + strings.Repeat("sim_swap_away ", 3)) {
		number = rig.Number(scenario)
		rig.As[rig.JSON](b, s.Post(b, rig.OpsKey, "/api/cards",
			rig.JSON{"cardToken": "fp" + number, "phoneNumber": number, "last4": "4242"}))
		if p := s.Pay(b, "", rig.JSON{"cardToken": "fp" + number, "phoneNumber": nil}); scenario == "away" {
			s.Post(b, rig.OpsKey, route(p, "review"), rig.JSON{"approved": true})
		}
	}
	multiplyPayments(b, driver, dsn, *storedPayments/50)
	var appealed string
	for range 50 {
		appealed = string(s.Pay(b, rig.Number("sim_swap_away")).ID)
		s.Post(b, rig.ShopKey, "/api/denial/submit", rig.JSON{"id": appealed})
	}

	cookie := signIn(b, s.URL)
	byNumber := postForm(b, s.URL+"/ops/payments", url.Values{"phoneNumber": {number}}, "Cookie", cookie).Header.Get("Location")
	require.Contains(b, strings.ReplaceAll(getPage(b, s.URL+"/ops/dashboard", cookie).Body, ",", ""),
		fmt.Sprintf(">%d<", *storedPayments+50))
	customerPage := postForm(b, s.URL+"/ops/find", url.Values{"q": {number}}, "Cookie", cookie).Header.Get("Location")
	for _, page := range [][2]string{
		{"home", "/"}, {"till", "/payment"}, {"reference", "/api/openapi.json"}, {"queue", "/ops"}, {"audit", "/ops/audit"},
		{"payment", "/ops/payments/" + appealed}, {"search", "/ops/payments"}, {"search_number", byNumber},
		{"search_transaction", "/ops/payments?transaction=1234"}, {"search_decision", "/ops/payments?decision=deny"},
		{"search_merchant", "/ops/payments?merchant=corner-shop&decision=deny"}, {"search_waiting", "/ops/payments?decision=clarify"},
		{"search_in_vain", "/ops/payments?merchant=corner-shop&decision=none"}, // the worst case: it reads them all
		{"customer", customerPage}, {"shop", "/ops/shop?shop=corner-shop"}, {"figures", "/api/figures"},
		{"dashboard_day", "/ops/dashboard"}, {"dashboard_month", "/ops/dashboard?period=month"},
	} {
		b.Run("page_"+page[0], func(b *testing.B) {
			var slowest time.Duration
			for b.Loop() {
				began := time.Now()
				require.Equal(b, http.StatusOK, getPage(b, s.URL+page[1], cookie).Status)
				slowest = max(slowest, time.Since(began))
			}
			b.ReportMetric(float64(slowest.Microseconds())/1000, "slowest-ms")
		})
	}

	b.Run("find", func(b *testing.B) {
		for b.Loop() {
			require.Contains(b, postForm(b, s.URL+"/ops/find", url.Values{"q": {"4242"}}, "Cookie", cookie).Body, "•••• 4242")
		}
	})
	b.Run("export", func(b *testing.B) {
		for b.Loop() {
			require.Equal(b, 1+*storedPayments+50, strings.Count(postForm(b, s.URL+"/ops/export", nil, "Cookie", cookie).Body, "\n"))
		}
	})
}

// multiplyPayments copies every payment until there are so many of each, spread over the last 22 hours.
func multiplyPayments(b *testing.B, driver, dsn string, each int) {
	db, err := sql.Open(driver, dsn)
	require.NoError(b, err)
	defer func() { _ = db.Close() }()
	const same = `merchant, fingerprint, customer_id, expires_at, status, decision, initial_decision, shadow_decision,
		resolved_by, present, outcome, assessment, shadow, evidence, shop, by_card`
	_, err = db.ExecContext(b.Context(), `
		WITH RECURSIVE copies (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM copies WHERE n + 1 < $1)
		INSERT INTO payments (id, transaction_id, arrived_at, purchase, `+same+`)
		SELECT id || '_' || n, '' || n, arrived_at - n * $2, replace(purchase, id, id || '_' || n), `+same+`
		FROM copies, payments ORDER BY 3`, each, 22*time.Hour.Milliseconds()/int64(each))
	require.NoError(b, err)
	if driver == "pgx" { // as autovacuum would have, had they come over a day
		_, err = db.ExecContext(b.Context(), `VACUUM ANALYZE payments`)
		require.NoError(b, err)
	}
}
