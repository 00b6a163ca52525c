//go:build bench

package bench

import (
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/payment"
	"simshield/internal/wire"
	"simshield/test/rig"
)

// TestBurst sends sales that need no call, and holds them against the cheapest request that commits.
func TestBurst(t *testing.T) {
	onEach(t, func(t *testing.T, deploy deployment) {
		const sales = 1000
		s := deploy(t, rig.Env{"SIMSHIELD_POLICY": "issuer"})
		var made atomic.Int64
		registering := load{
			url: s.URL + "/api/cards", header: http.Header{"Authorization": {"Bearer " + rig.OpsKey}}, want: "{",
			body: func() rig.JSON {
				return rig.JSON{"cardToken": fmt.Sprint("fp_", made.Add(1)), "phoneNumber": rig.Number("clean")}
			},
		}
		paying := needingNoCall(t, s, sales/2)
		drain := func() { drainBacklog(t, s) }

		rates := interleave(3, func() float64 { defer drain(); return paying.burstOf(t, 16, sales) }, func() float64 { return registering.burstOf(t, 16, sales) })
		share := rates[0].over(rates[1])
		report(t, share.median() >= 0.3, "%s sales a second, against %s cards registered: %s (at least 0.3)", rates[0], rates[1], share)

		got := paying.attack(sales/3.0, 3*time.Second)
		late := len(got.refused) + len(got.bad)
		report(t, late == 0, "of a burst sent within 3 s, %d answered within 2 s, the slowest in %s, and %d not (none)",
			len(got.good), ms(got.good.quantile(1)), late)
		began := time.Now()
		drain()
		t.Logf("their workflows had all started %.0f s later", time.Since(began).Seconds())
	})
}

// TestFrozen sends sales that need no call while Temporal's server is stopped where it stands.
func TestFrozen(t *testing.T) {
	const perSecond, span = 50, 20 * time.Second
	cluster, receiver := rig.StartCluster(t), rig.NewReceiver(t)
	s := rig.Serve(t, cluster.Settings("api").With(rig.Keys()).With(defaults).With(receiver.Env()).With(rig.Env{"SIMSHIELD_POLICY": "issuer"}))
	paying := needingNoCall(t, s, 200)

	thaw := cluster.Temporal.Freeze(t)
	got := paying.attack(perSecond, span)
	thaw()
	began := time.Now()
	drainBacklog(t, s)
	drained := time.Since(began)

	webhooks := map[payment.ID]int{}
	rig.Eventually(t, "each has a webhook", func() bool {
		clear(webhooks)
		for _, delivery := range receiver.Deliveries() {
			var p wire.Payment
			if delivery.Type == wire.PaymentResolved && json.Unmarshal(delivery.Data, &p) == nil && len(p.APITimings) == 0 {
				webhooks[p.ID]++
			}
		}
		return len(webhooks) >= len(got.good)
	})
	var whole int
	temporal := s.Client(t)
	for id, sent := range webhooks {
		if sent == 1 && temporal.GetWorkflow(t.Context(), string(id), "").Get(t.Context(), nil) == nil {
			whole++
		}
	}
	failed := len(got.refused) + len(got.bad)
	report(t, failed == 0 && whole == len(got.good),
		"%d answered within 2 s, the slowest in %s, and %d not (none); %d then had a workflow and one webhook, the last started after %.0f s",
		len(got.good), ms(got.good.quantile(1)), failed, whole, drained.Seconds())
}

// needingNoCall confirms some numbers by a first sale, and gives small sales on each in turn.
func needingNoCall(t *testing.T, s *rig.System, confirmed int64) load {
	numbers := make([]string, confirmed)
	for i := range numbers {
		numbers[i] = rig.Number("clean")
	}
	var made atomic.Int64
	paying := approvals(s)
	paying.body = func() rig.JSON { return rig.Sale(numbers[made.Add(1)%confirmed], rig.JSON{"amountCents": 500}) }
	paying.burstOf(t, 4, confirmed)
	settler(t, s)()
	paying.want = `_sale"` // the factor of a small or a usual sale
	return paying
}

func backlog(t *testing.T, s *rig.System) int {
	return sumOfMetric(t, s, "^simshield_backlog_payments")
}

func drainBacklog(t *testing.T, s *rig.System) {
	for began := time.Now(); backlog(t, s) > 0; time.Sleep(time.Second) {
		require.Less(t, time.Since(began), 5*time.Minute, "the backlog is not worked off")
	}
}

// burstOf has some tills send requests as fast as they are answered, and gives how many went in a second.
func (l load) burstOf(t *testing.T, tills int, requests int64) float64 {
	t.Helper()
	var (
		senders sync.WaitGroup
		sent    atomic.Int64
	)
	key, began := strings.TrimPrefix(l.header.Get("Authorization"), "Bearer "), time.Now()
	for range tills {
		senders.Go(func() {
			for sent.Add(1) <= requests {
				answer, err := rig.Try(http.MethodPost, l.url, key, l.body())
				if assert.NoError(t, err) {
					assert.Less(t, answer.Status, 300, answer.Body)
					assert.Contains(t, answer.Body, l.want)
				}
			}
		})
	}
	senders.Wait()
	return float64(requests) / time.Since(began).Seconds()
}
