//go:build bench

package bench

import (
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"simshield/internal/network/camara"
	"simshield/internal/payment"
	"simshield/internal/sandbox"
	"simshield/internal/sandbox/operator"
	"simshield/internal/wire"
	"simshield/test/rig"
)

// TestFirstAnswer times a new number's sale, which the default policy checks with four calls at once.
func TestFirstAnswer(t *testing.T) { measureFirstAnswer(t, nil, 1.2, 1.2) }

// TestCheckedSale does the same under issuer, which makes two.
func TestCheckedSale(t *testing.T) {
	measureFirstAnswer(t, rig.Env{"SIMSHIELD_POLICY": "issuer"}, 1.05, 1.1)
}

func measureFirstAnswer(t *testing.T, settings rig.Env, mostInOneProcess, mostWithRoles float64) {
	onAll(t, func(t *testing.T, deploy deployment) {
		s, most := deploy(t, settings), mostInOneProcess
		if strings.HasSuffix(t.Name(), "Roles") {
			most = mostWithRoles
		}
		s.Control(t, "/operator/latency", rig.JSON{"latency": call.String()})
		direct := load{
			url:    s.SimURL + sandbox.OperatorPath + camara.Nokia("", "").Profile.APIs[payment.SIMSwap].Path,
			header: http.Header{"X-Rapidapi-Key": {operator.APIKey}, "X-Rapidapi-Host": {camara.NokiaHost}, "Content-Type": {"application/json"}},
			body:   func() rig.JSON { return rig.JSON{"phoneNumber": rig.Number("clean")} }, want: "swapped",
		}
		var all latencies
		medians := interleave(5,
			direct.median(t, 2*time.Second),
			func() float64 {
				took := approvals(s).measure(t, 10, 5*time.Second)
				all = append(all, took...)
				return took.quantile(0.5).Seconds() * 1000
			})
		one, ours := medians[0], medians[1]
		report(t, ours.over(one).median() <= most, "median %s ms against a direct call's %s: %s times (at most %g)", ours, one,
			ours.over(one), most)
		slices.Sort(all)
		slowest := all.quantile(0.99).Seconds() * 1000 / one.median()
		report(t, slowest <= 1.5, "p99 %s: %.2f times (at most 1.5)", ms(all.quantile(0.99)), slowest)
	})
}

func TestThroughput(t *testing.T) {
	onAll(t, func(t *testing.T, deploy deployment) {
		s, inQueuedMode := deploy(t, nil), deploy(t, rig.Env{"SIMSHIELD_ACTIVITY_MODE": "queued"})
		settle, settleQueued := settler(t, s), settler(t, inQueuedMode)
		eager, throughQueue := emptyWorkflows(t, s)
		sides := []func() float64{
			func() float64 { return approvals(s).capacity(t, settle) },
			func() float64 { return approvals(inQueuedMode).capacity(t, settleQueued) },
			func() float64 { return eager.capacity(t, settle) },
		}
		least := 0.6
		if strings.HasSuffix(t.Name(), "Roles") {
			least, sides = 0.5, append(sides, func() float64 { return throughQueue.capacity(t, settle) })
		}
		rates := interleave(5, sides...)
		ours, queued := rates[0], rates[1]
		for i, empty := range rates[2:] {
			report(t, ours.over(empty).median() >= least,
				"%s approvals a second against %s empty workflows started %s: %s times (at least %.1f)",
				ours, empty, []string{"eagerly", "through the queue"}[i], ours.over(empty), least)
		}
		report(t, ours.over(queued).median() >= 2.5, "against %s in queued mode: %s times (at least 2.5)", queued, ours.over(queued))

		const span = 30 * time.Second
		flood := approvals(s).attack(3*ours.median(), span)
		answered := float64(len(flood.good)) / span.Seconds()
		report(t, answered/ours.median() >= 0.8 && len(flood.bad) == 0,
			"at three times that, %.0f a second approved in time: %.2f of it (at least 0.8); %d got a 503, in p50 %s and p99 %s; %d got anything else",
			answered, answered/ours.median(), len(flood.refused), ms(flood.refused.quantile(0.5)), ms(flood.refused.quantile(0.99)), len(flood.bad))
	})
}

func TestButton(t *testing.T) {
	onEach(t, func(t *testing.T, deploy deployment) {
		s := deploy(t, nil)
		var presses, firsts latencies
		for range 40 {
			customer := s.Enrol(t, rig.Number("away"))
			p := customer.Pay()
			till := make(chan rig.Answer)
			go func() { till <- s.Get(t, rig.ShopKey, "/api/payments/"+string(p.ID)+"?wait=30s") }()
			time.Sleep(150 * time.Millisecond) // the till is waiting by now, and all else is quiet

			began := time.Now()
			customer.Press("yes", p.ID)
			answer := <-till
			presses = append(presses, time.Since(began))
			require.Equal(t, payment.Approve, rig.As[wire.Payment](t, answer).Decision)
			time.Sleep(150 * time.Millisecond)

			began = time.Now()
			s.Pay(t, rig.Number("clean"))
			firsts = append(firsts, time.Since(began))
		}
		slices.Sort(presses)
		slices.Sort(firsts)
		press, first := presses.quantile(0.5), firsts.quantile(0.5)
		report(t, ratio(press, first) <= 2, "press to the till's answer %s against a first answer's %s: %.2f times (at most 2)", ms(press),
			ms(first), ratio(press, first))
	})
}

func TestWaiting(t *testing.T) {
	onEach(t, func(t *testing.T, deploy deployment) {
		withWaiting := func(n int) *rig.System {
			s := deploy(t, nil)
			payments(s, "away", "clarify").measure(t, 20, time.Duration(n)*time.Second/20)
			settler(t, s)()
			return s
		}
		quiet, crowded := withWaiting(200), withWaiting(2000)
		require.Regexp(t, `simshield_waiting_payments\{status="waiting_customer"\} (199|200)\d`, crowded.Get(t, rig.OpsKey, "/metrics").Body)
		times := interleave(5, approvals(quiet).median(t, 3*time.Second), approvals(crowded).median(t, 3*time.Second))
		few, many := times[0], times[1]
		report(t, many.over(few).median() <= 1.2, "first answer %s ms with 2,000 waiting against %s with 200: %s times (at most 1.2)", many,
			few, many.over(few))
		memory := megabytes(t, crowded)
		report(t, memory < 1000, "%.0f MB with 2,000 waiting (under 1,000)", memory)
	})
}

func TestStartAndIdle(t *testing.T) {
	s := rig.NewSystem(t, nil)
	began := time.Now()
	s.Start(t)
	ready := time.Since(began)
	report(t, ready <= 5*time.Second, "ready in %s on an empty data folder (at most 5 s)", ms(ready))
	time.Sleep(15 * time.Second)
	memory := megabytes(t, s)
	report(t, memory < 400, "%.0f MB idle (under 400)", memory)
}

// TestSoak mixes approvals with clarifies that time out. Flat means that the
// last three minutes' mean is within a tenth of the three before's.
func TestSoak(t *testing.T) {
	s := rig.Serve(t, rig.Env{"SIMSHIELD_DEADLINE": deadline.String(), "SIMSHIELD_CLARIFY_TIMEOUT": "20s"})
	var minutes []float64
	var good, failed int
	for range 10 {
		clarifies := make(chan tally)
		go func() { clarifies <- payments(s, "away", "clarify").attack(2, time.Minute) }()
		for _, got := range []tally{approvals(s).attack(18, time.Minute), <-clarifies} {
			good, failed = good+len(got.good), failed+len(got.refused)+len(got.bad)
		}
		minutes = append(minutes, megabytes(t, s))
	}
	mean := func(m []float64) float64 { return (m[0] + m[1] + m[2]) / 3 }
	growth := mean(minutes[7:]) / mean(minutes[4:])
	report(t, growth <= 1.1, "MB by the minute %.0f: %.2f times (at most 1.1); %d payments answered, %d not", minutes, growth, good, failed)
}
