package e2e

import (
	"bytes"
	"context"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/payment"
	"simshield/internal/wire"
	"simshield/test/rig"
)

// The ledger is on a primary and its standby, and the program's Temporal outlives both.
func TestNoAnswerIsGivenBeforeTheStandbyHasIt(t *testing.T) {
	t.Parallel()
	primary := rig.Postgres(t)
	url := primary.Database(t, "ledger")
	standby := primary.Standby(t)
	s := rig.Serve(t, rig.Env{
		"DATABASE_URL":         strings.Replace(url, primary.Addr, primary.Addr+","+standby.Addr, 1),
		"SIMSHIELD_MASTER_KEY": base64.StdEncoding.EncodeToString(bytes.Repeat([]byte{7}, 32)),
		"SIMSHIELD_POLICY":     "issuer", "SIMSHIELD_DEADLINE": "3s",
	})
	assert.Contains(t, succeeds(t, s, "doctor"), "each answer is on a standby")
	number := rig.Number("clean")
	sale := func(id string, cents int) rig.JSON {
		return rig.Sale(number, rig.JSON{"transactionId": id, "amountCents": cents})
	}
	untilAnswered := func(body rig.JSON) (p wire.Payment) {
		rig.Eventually(t, "the sale is answered", func() bool {
			answer := s.Post(t, rig.ShopKey, "/api/validate-payment", body)
			return answer.Status == http.StatusOK && json.Unmarshal([]byte(answer.Body), &p) == nil
		})
		return p
	}
	before := []wire.Payment{untilAnswered(sale("checked", 20_000)), untilAnswered(sale("small", 500))}

	standby.Stop()
	unsafe := sale("unsafe", 500)
	for range 3 {
		assert.Equal(t, http.StatusServiceUnavailable, s.Post(t, rig.ShopKey, "/api/validate-payment", unsafe).Status)
	}
	assert.Equal(t, http.StatusServiceUnavailable, s.Get(t, "", "/api/health").Status)

	primary.Stop()
	standby.Start(t)
	standby.Exec(t, "SELECT pg_promote()")
	promoted := time.Now()
	assert.Equal(t, payment.Approve, untilAnswered(unsafe).Decision)
	t.Logf("payments resumed %s after the promotion", time.Since(promoted))
	for _, p := range before {
		assert.Equal(t, payment.Approve, p.Decision)
		assert.Equal(t, p.Decision, s.Payment(t, p.ID).Decision)
	}
	assert.Contains(t, succeeds(t, s, "doctor"), "the loss of the disk")

	t.Run("a run whose row is gone is replaced", func(t *testing.T) {
		body := rig.Sale(rig.Number("clean"), rig.JSON{"transactionId": "lost"})
		first := untilAnswered(body)
		s.History(t, string(first.ID))
		conn, err := pgx.Connect(t.Context(), strings.Replace(url, primary.Addr, standby.Addr, 1))
		require.NoError(t, err)
		defer func() { _ = conn.Close(t.Context()) }()
		_, err = conn.Exec(t.Context(), "DELETE FROM payments WHERE id = $1", first.ID)
		require.NoError(t, err)
		time.Sleep(3 * time.Second) // longer than clocks may differ
		again := untilAnswered(body)
		assert.Equal(t, first.ID, again.ID)
		requireResolved(t, again, payment.Approve, payment.ByScore)
	})
}

// The first site has the primary, Temporal's server and one program. The second has the standby and another program.
func TestNoAnswerIsLostWithAWholeSite(t *testing.T) {
	t.Parallel()
	cluster := rig.StartCluster(t)
	primary, standby := cluster.Postgres, cluster.Postgres.Standby(t)
	settings := cluster.Settings("api").With(rig.Keys()).With(rig.Env{"SIMSHIELD_POLICY": "issuer"})
	settings["DATABASE_URL"] = strings.Replace(settings["DATABASE_URL"], primary.Addr, primary.Addr+","+standby.Addr, 1)
	first := rig.Serve(t, settings)
	second := rig.Serve(t, settings.With(rig.Env{"SIMSHIELD_SANDBOX_URL": first.SimURL}))

	var (
		tills    sync.WaitGroup
		seen     sync.Map // of wire.Payment, by transaction
		answered atomic.Int64
	)
	ctx, stop := context.WithCancel(t.Context())
	defer tills.Wait()
	defer stop()
	for till := range 3 {
		tills.Go(func() {
			var number string
			for n := 0; ctx.Err() == nil; n++ {
				if n%5 == 0 { // a number's first sale is checked, and the next need no call
					number = rig.Number("clean")
				}
				id := fmt.Sprint(till, "-", n)
				body := rig.Sale(number, rig.JSON{"transactionId": id, "shopId": id, "amountCents": 500})
				for try := n; ctx.Err() == nil; try++ {
					time.Sleep(50 * time.Millisecond)
					answer, err := rig.Try(http.MethodPost, []string{first.URL, second.URL}[try%2]+"/api/validate-payment", rig.ShopKey, body)
					var p wire.Payment
					if err == nil && answer.Status == http.StatusOK && json.Unmarshal([]byte(answer.Body), &p) == nil {
						seen.Store(id, p)
						answered.Add(1)
						break
					}
				}
			}
		})
	}
	awaitAnswers := func(more int64) {
		goal := answered.Load() + more
		rig.Eventually(t, "more sales are answered", func() bool { return answered.Load() >= goal })
	}
	awaitAnswers(40)

	primary.Stop()
	first.Kill()
	cluster.Temporal.Stop()
	standby.Exec(t, "SELECT pg_promote()")
	promoted := time.Now()
	cluster.Postgres = standby
	cluster.Temporal.Start(t)
	awaitAnswers(20) // more than the tills can get with no checked sale
	t.Logf("checked sales were answered again %s after the promotion", time.Since(promoted).Round(time.Second))
	stop()
	tills.Wait()

	seen.Range(func(_, value any) bool {
		told, _ := value.(wire.Payment)
		now := second.Payment(t, told.ID)
		assert.Equal(t, told.CreatedAt, now.CreatedAt)
		assert.Equal(t, told.Score, now.Score)
		if told.Decision != payment.Clarify {
			assert.Equal(t, told.Decision, now.Decision)
		}
		return true
	})
}
