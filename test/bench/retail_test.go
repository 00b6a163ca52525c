//go:build bench

package bench

import (
	"cmp"
	"encoding/json"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"simshield/internal/risk/simulate"
	"simshield/internal/wire"
	"simshield/test/rig"
)

// TestRetail sends the default population's sales, under Nokia's quota and with 300 ms calls.
func TestRetail(t *testing.T) {
	const perSecond, span, call = 30, 40 * time.Second, 300 * time.Millisecond
	s := warm(t, rig.Serve(t, rig.Env{"SIMSHIELD_DEADLINE": deadline.String(), "SIMSHIELD_KEY_RATE": "0", "SIMSHIELD_POLICY": "retail"}))
	population, err := simulate.Parse(nil)
	require.NoError(t, err)

	// Each customer has a past, so that their exposure is as it would be on any day. The pasts
	// differ in length, or all would use up their allowance, and need checks, in the same few seconds.
	const customers = 200
	past := func(i int) int { return 1 + i%6 }
	merchants := []string{rig.ShopKey, rig.OtherShopKey} // at one, a customer's sales would be a burst
	numbers, lives := make([]string, customers), make([][]simulate.Sale, customers)
	body := func(i, nth int) rig.JSON {
		sale := lives[i][nth]
		scenario := map[simulate.Place]string{simulate.WideCell: "rural_cell", simulate.Unlocatable: "unlocatable", simulate.Elsewhere: "away"}[sale.Place]
		s.Control(t, "/operator/scenario", rig.JSON{"phoneNumber": numbers[i], "scenario": cmp.Or(scenario, "clean")})
		return rig.Sale(numbers[i], rig.JSON{"amountCents": sale.Purchase.Amount.Minor})
	}
	for i := range customers {
		numbers[i], lives[i] = rig.Number("clean"), population.Customer(int64(i))
		for nth := range past(i) {
			s.Post(t, merchants[nth%2], "/api/validate-payment", body(i, nth))
		}
	}
	require.NoError(t, s.Stop())
	s.Env["SIMSHIELD_OPERATOR_RATE"] = "25"
	s.Start(t)
	s.Control(t, "/operator/latency", rig.JSON{"latency": call.String()})

	var (
		mu            sync.Mutex
		sending       sync.WaitGroup
		all, oneRound latencies
		checks        int
	)
	pace := time.NewTicker(time.Second / perSecond)
	defer pace.Stop()
	total := int(span.Seconds()) * perSecond
	for n := range total {
		<-pace.C
		sending.Go(func() {
			sale := body(n%customers, past(n%customers)+n/customers)
			began := time.Now()
			answer := s.Post(t, merchants[n/customers%2], "/api/validate-payment", sale)
			took := time.Since(began)
			var p wire.Payment
			if answer.Status != http.StatusOK || json.Unmarshal([]byte(answer.Body), &p) != nil {
				return
			}
			mu.Lock()
			defer mu.Unlock()
			all, checks = append(all, took), checks+len(p.APITimings)
			if len(p.APITimings) == 2 {
				oneRound = append(oneRound, took)
			}
		})
	}
	sending.Wait()
	slices.Sort(all)
	slices.Sort(oneRound)

	lost := 0
	for _, match := range regexp.MustCompile(`outcome="(?:quota|timeout)".* (\d+)`).FindAllStringSubmatch(s.Get(t, rig.OpsKey, "/metrics").Body, -1) {
		n, _ := strconv.Atoi(match[1]) // it is digits
		lost += n
	}
	report(t, len(all) == total && 100*lost < checks, "%d of %d mixed payments answered at %d a second, with %.2f calls each; %d of %d checks lost to a quota of 25 (under 1 in 100)",
		len(all), total, perSecond, float64(checks)/float64(len(all)), lost, checks)
	median, checked := all.quantile(0.5), oneRound.quantile(0.5)
	report(t, ratio(median, call) < 0.25, "the median sale %s: %.2f of one call (under 0.25)", ms(median), ratio(median, call))
	report(t, ratio(checked, call) <= 1.15, "the median sale that needs one round %s: %.2f calls (at most 1.15)", ms(checked), ratio(checked, call))
}
