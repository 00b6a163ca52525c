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

// BenchmarkPages times each page over HTTP, with many payments in the last 29 days and a full queue.
func BenchmarkPages(b *testing.B) {
	b.Run("sqlite", func(b *testing.B) {
		s := rig.NewSystem(b, nil)
		measurePages(b, s, "sqlite",
			filepath.Join(s.Dir, "data", "sandbox", datadir.LedgerFile)+"?_pragma=busy_timeout(10000)&_pragma=cache_size(-500000)")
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
		sale := rig.JSON{"cardToken": "fp" + number, "phoneNumber": nil}
		if scenario != "away" {
			s.Pay(b, "", sale)
			continue
		}
		customer := s.Enrol(b, number)
		p := customer.Pay(sale)
		customer.Press("yes", p.ID)
		s.History(b, string(p.ID))
	}
	cookie := signIn(b, s.URL)
	getPage(b, s.URL+"/ops/dashboard", cookie) // this brings the running totals up to date
	multiplyPayments(b, driver, dsn, *storedPayments/50)
	var appealed string
	for range 50 {
		appealed = string(s.Pay(b, rig.Number("sim_swap_away")).ID)
		s.Post(b, rig.ShopKey, "/api/denial/submit", rig.JSON{"id": appealed})
	}

	byNumber := postForm(b, s.URL+"/ops/payments", url.Values{"phoneNumber": {number}}, "Cookie", cookie).Header.Get("Location")
	require.Contains(b, strings.ReplaceAll(getPage(b, s.URL+"/ops/dashboard?period=month", cookie).Body, ",", ""),
		fmt.Sprintf(">%d<", *storedPayments+50))
	customerPage := postForm(b, s.URL+"/ops/find", url.Values{"q": {number}}, "Cookie", cookie).Header.Get("Location")
	for _, page := range [][2]string{
		{"home", "/"}, {"till", "/payment"}, {"reference", "/api/openapi.json"}, {"queue", "/ops"}, {"audit", "/ops/audit"},
		{"payment", "/ops/payments/" + appealed}, {"search", "/ops/payments"}, {"search_number", byNumber},
		{"search_transaction", "/ops/payments?transaction=1234"}, {"search_decision", "/ops/payments?decision=deny"},
		{"search_merchant", "/ops/payments?merchant=corner-shop&decision=deny"}, {"search_waiting", "/ops/payments?decision=clarify"},
		{"search_monitored", "/ops/payments?wouldBe=deny"},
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

// multiplyPayments copies every payment until there are so many of each, spread over the last 29 days. Its question and its
// counts are copied with it. Each of the fifty customers keeps a tenth of their copies, and the rest go to others.
func multiplyPayments(b *testing.B, driver, dsn string, each int) {
	db, err := sql.Open(driver, dsn)
	require.NoError(b, err)
	defer func() { _ = db.Close() }()
	const same = `merchant, fingerprint, expires_at, status, decision, initial_decision, shadow_decision,
		resolved_by, present, outcome, assessment, shadow, evidence, shop, by_card`
	const decided = "merchant, initial_decision, shadow_decision, decision, resolved_by, calls"
	copies := fmt.Sprintf(`WITH RECURSIVE copies (n, age) AS (
		SELECT 1, CAST(%[2]d AS BIGINT) UNION ALL SELECT n + 1, age + %[2]d FROM copies WHERE n + 1 < %[1]d) `, each, 29*24*time.Hour.Milliseconds()/int64(each))
	statements := []string{
		copies + `INSERT INTO payments (id, transaction_id, arrived_at, purchase, customer_id, ` + same + `)
			SELECT id || '_' || n, '' || n, arrived_at - age, replace(purchase, id, id || '_' || n),
				CASE WHEN n % 10 = 0 THEN customer_id ELSE customer_id || n END, ` + same + ` FROM copies, payments ORDER BY 3`,
		copies + `INSERT INTO questions (payment_id, customer_id) SELECT payment_id || '_' || n, customer_id FROM copies, questions`,
		copies + `INSERT INTO sent_questions (payment_id, channel, chat_hash, sealed_chat, language, message_id, asked_at, shown_at, answer)
			SELECT payment_id || '_' || n, channel, chat_hash || n, sealed_chat, language, message_id, asked_at - age, shown_at, answer
			FROM copies, sent_questions ORDER BY 7`,
		copies + `INSERT INTO decision_tallies AS t (step, slot, ` + decided + `, sales)
			SELECT step, (slot - age) / step * step, ` + decided + `, SUM(sales) FROM copies, decision_tallies WHERE step = 3600000
			GROUP BY 1, 2, ` + decided + ` ON CONFLICT (step, slot, ` + decided + `) DO UPDATE SET sales = t.sales + excluded.sales`,
		copies + `INSERT INTO day_tallies (day, kind, country, currency, measure, count, amount)
			SELECT (day - age) / 86400000 * 86400000, kind, country, currency, measure, SUM(count), SUM(amount) FROM copies, day_tallies
			WHERE TRUE GROUP BY 1, 2, 3, 4, 5 ON CONFLICT DO NOTHING`,
		copies + `INSERT INTO shop_tallies (shop, step, slot, sales, declines, frauds, cards)
			SELECT shop, step, (slot - age) / step * step, SUM(sales), SUM(declines), 0, SUM(cards) FROM copies, shop_tallies
			WHERE age < 28 * step + 3600000 GROUP BY 1, 2, 3 ON CONFLICT DO NOTHING`,
	}
	if driver == "pgx" { // as autovacuum would have, had they come over a month
		statements = append(statements, `VACUUM ANALYZE`)
	}
	for _, statement := range statements {
		_, err := db.ExecContext(b.Context(), statement)
		require.NoError(b, err, statement)
	}
}
