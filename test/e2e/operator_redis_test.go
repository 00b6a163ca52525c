package e2e

import (
	"net/http"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/payment"
	"simshield/internal/wire"
	"simshield/test/rig"
)

// payAtOnce makes clean payments, each for a new number, and runs meanwhile while they are under way.
func payAtOnce(t *testing.T, s *rig.System, count int, meanwhile func()) (paid []wire.Payment) {
	answers := make([]rig.Answer, count)
	var running sync.WaitGroup
	for i := range answers {
		running.Go(func() {
			answers[i], _ = rig.Try(http.MethodPost, s.URL+"/api/validate-payment", rig.ShopKey, rig.Sale(rig.Number("clean")))
		})
	}
	meanwhile()
	running.Wait()
	for _, answer := range answers {
		paid = append(paid, rig.As[wire.Payment](t, answer))
	}
	return paid
}

func TestWorkersShareOneQuotaAndOutliveRedis(t *testing.T) {
	t.Parallel()
	const rate = 12
	server := rig.Redis(t)
	s := rig.Serve(t, rig.Env{
		"REDIS_URL": "redis://" + server.Addr, "SIMSHIELD_OPERATOR_RATE": strconv.Itoa(rate), "SIMSHIELD_LOG_LEVEL": "debug",
		"SIMSHIELD_DEADLINE": "10s",
		"DATABASE_URL":       rig.Postgres(t).Database(t, "ledger"), "SIMSHIELD_MASTER_KEY": strings.Repeat("0", 64),
		// Queued checks go to either worker, whichever runs the payment.
		"SIMSHIELD_ACTIVITY_MODE": "queued",
	})
	second := rig.Start(t, t.TempDir(), s.Env.With(rig.Env{"TEMPORAL_ADDRESS": s.Temporal, "SIMSHIELD_ADDR": rig.FreeAddr(t)}), "worker")
	calls := func() int {
		return rig.As[struct{ Total int }](t, rig.Do(t, http.MethodGet, s.SimURL+"/sandbox/operator/calls", "", nil)).Total
	}
	// watch holds the count against the quota all the way. A slow machine only makes it easier to pass.
	watch := func(since time.Time, from, until, slack int) {
		rig.Eventually(t, "the calls are made", func() bool {
			made := calls() - from
			require.LessOrEqual(t, made, rate*int(time.Since(since)/time.Second+1)+slack, "calls within %s", time.Since(since))
			return made >= until
		})
	}

	began := time.Now()
	for _, p := range payAtOnce(t, s, 15, func() { watch(began, 0, 4*rate, 0) }) {
		assert.NotEqual(t, payment.Deny, p.Decision)
	}
	for _, worker := range []*rig.Process{s.Process, second} {
		require.True(t, strings.Contains(worker.Output(), "Asked the operator"), "both workers must take part")
	}

	before, began := calls(), time.Now()
	for _, p := range payAtOnce(t, s, 12, func() {
		watch(began, before, 1, 0)
		server.Stop()
		// In the second that Redis goes, one worker may have had more than its share already.
		watch(began, before, 3*rate, rate/2)
	}) {
		assert.Equal(t, payment.Approve, p.Decision, p.Factors)
	}
	assert.Equal(t, []string{"redis"}, awaitHealth(t, s, "degraded").down())

	server.Start(t)
	rig.Eventually(t, "Redis is used again", func() bool {
		s.Pay(t, rig.Number("clean"))
		return strings.Contains(s.Output()+second.Output(), "Redis answers again")
	})
}

func TestRedisCarriesTheCacheAcrossProcessesAndCannotReadIt(t *testing.T) {
	t.Parallel()
	server := rig.Redis(t)
	s := rig.Serve(t, rig.Env{"REDIS_URL": "redis://" + server.Addr})
	number := rig.Number("clean")
	s.Pay(t, number, everyCheck("ANA"))

	client := rig.RedisClient(t, server)
	rig.Eventually(t, "the answers are kept", func() bool { return keysIn(t, "*answer*", server) == 4 })
	for _, key := range client.Keys(t.Context(), "*").Val() {
		if key == "simshield:sandbox:probe" { // the health check's
			continue
		}
		assert.Regexp(t, `^simshield:sandbox:answer:[0-9a-f]{32}$`, key)
		assert.Regexp(t, `^sealed\.v1\.[\w-]+$`, client.Get(t.Context(), key).Val())
		assert.Positive(t, client.TTL(t.Context(), key).Val())
	}

	s.Kill()
	s.Start(t)
	assert.Len(t, cachedChecks(s.Pay(t, number, everyCheck("ANA"))), 4)
}
