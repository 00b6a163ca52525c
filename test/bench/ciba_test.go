//go:build bench

package bench

import (
	"sync/atomic"
	"testing"
	"time"

	"simshield/test/rig"
)

// TestCIBA pays once with each of many numbers, and then again with the tokens that those payments left.
func TestCIBA(t *testing.T) {
	const trip, perSecond, span = 100 * time.Millisecond, 10, 10 * time.Second
	s := warm(t, rig.Serve(t,
		rig.Env{"SIMSHIELD_DEADLINE": deadline.String(), "SIMSHIELD_KEY_RATE": "0", "SIMSHIELD_SANDBOX_PROVIDER": "telefonica"}))
	s.Control(t, "/operator/latency", rig.JSON{"latency": trip.String()})

	numbers := make([]string, 2*perSecond*int(span.Seconds()))
	for i := range numbers {
		numbers[i] = rig.Number("clean")
	}
	for _, round := range []struct {
		name  string
		trips time.Duration
		most  float64
	}{{"a number's first payment", 3, 1.2}, {"its next payment", 1, 1.3}} {
		var paid atomic.Int64
		sales := approvals(s)
		sales.body = func() rig.JSON { return rig.Sale(numbers[int(paid.Add(1))%len(numbers)]) }
		took := sales.measure(t, perSecond, span)
		times := ratio(took.quantile(0.5), round.trips*trip)
		report(t, times <= round.most, "%s, p50 %s and p99 %s: %.2f times its round trips' %s (at most %.1f)",
			round.name, ms(took.quantile(0.5)), ms(took.quantile(0.99)), times, ms(round.trips*trip), round.most)
	}
}
