//go:build bench

package bench

import (
	"fmt"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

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
		paying := approvals(s)
		numbers := make([]string, sales/2)
		for i := range numbers {
			numbers[i] = rig.Number("clean")
		}
		paying.body = func() rig.JSON {
			return rig.Sale(numbers[made.Add(1)%int64(len(numbers))], rig.JSON{"amountCents": 500})
		}
		paying.burstOf(t, 4, int64(len(numbers))) // each number's first sale is checked, and confirms it
		settler(t, s)()
		paying.want = `_sale"` // the factor of a small or a usual sale
		drain := func() {
			began := time.Now()
			for !strings.Contains(s.Get(t, rig.OpsKey, "/metrics").Body, "simshield_backlog_payments 0\n") {
				require.Less(t, time.Since(began), 5*time.Minute, "the backlog is not worked off")
				time.Sleep(time.Second)
			}
		}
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
