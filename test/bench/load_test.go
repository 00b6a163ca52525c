//go:build bench

package bench

import (
	"bytes"
	"encoding/json"
	"net/http"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	vegeta "github.com/tsenart/vegeta/v12/lib"

	"simshield/test/rig"
)

const deadline = 2 * time.Second

// load is a kind of request, and what a good answer to it holds.
type load struct {
	url    string
	header http.Header
	body   func() rig.JSON
	want   string
}

// payments gives each one a new number.
func payments(s *rig.System, scenario, decision string) load {
	return load{
		url: s.URL + "/api/validate-payment", header: http.Header{"Authorization": {"Bearer " + rig.ShopKey}},
		body: func() rig.JSON { return rig.Sale(rig.Number(scenario)) }, want: `"decision":"` + decision + `"`,
	}
}

func approvals(s *rig.System) load { return payments(s, "clean", "approve") }

// tally sorts a run's answers by how they went, each as its sorted latencies.
type tally struct{ good, refused, bad latencies }

type latencies []time.Duration

func (l latencies) quantile(q float64) time.Duration {
	if len(l) == 0 {
		return 0
	}
	return l[min(int(q*float64(len(l))), len(l)-1)]
}

// attack sends at a fixed rate however slowly the answers come.
func (l load) attack(perSecond float64, span time.Duration) (t tally) {
	targeter := func(target *vegeta.Target) (err error) {
		target.Method, target.URL, target.Header = http.MethodPost, l.url, l.header
		target.Body, err = json.Marshal(l.body())
		return err
	}
	attacker := vegeta.NewAttacker(vegeta.Timeout(10*time.Second), vegeta.MaxWorkers(5000), vegeta.Proxy(nil))
	for result := range attacker.Attack(targeter, vegeta.Rate{Freq: int(100 * perSecond), Per: 100 * time.Second}, span, "") {
		switch {
		case result.Code == http.StatusOK && result.Latency <= deadline && bytes.Contains(result.Body, []byte(l.want)):
			t.good = append(t.good, result.Latency)
		case result.Code == http.StatusServiceUnavailable:
			t.refused = append(t.refused, result.Latency)
		default:
			t.bad = append(t.bad, result.Latency)
		}
	}
	slices.Sort(t.good)
	slices.Sort(t.refused)
	return t
}

// measure is attack at a rate that must be easy.
func (l load) measure(t *testing.T, perSecond float64, span time.Duration) latencies {
	t.Helper()
	got := l.attack(perSecond, span)
	require.Zero(t, len(got.refused)+len(got.bad), "at %.0f a second, not every answer was good", perSecond)
	return got.good
}

// sustainable finds, to within a twentieth, the highest rate at which every
// answer is good and no queue builds up: 99 in 100 take under half the deadline,
// and the work left behind, which settle waits for, is done within a second.
func (l load) sustainable(t *testing.T, guess float64, settle func()) float64 {
	t.Helper()
	holds := func(rate float64) bool {
		got := l.attack(rate, 8*time.Second)
		ended := time.Now()
		settle()
		ok := len(got.refused)+len(got.bad) == 0 && got.good.quantile(0.99) < deadline/2 && time.Since(ended) < time.Second
		t.Logf("%5.0f a second: p99 %v, %d refused, %d bad, settled in %v", rate,
			got.good.quantile(0.99).Round(time.Millisecond), len(got.refused), len(got.bad), time.Since(ended).Round(time.Millisecond))
		return ok
	}
	var low, high float64
	for rate, tries := guess, 0; tries < 12 && (low == 0 || high == 0 || high/low > 1.06); tries++ {
		if holds(rate) {
			low = rate
		} else {
			high = rate
		}
		switch {
		case high == 0:
			rate *= 1.24
		case low == 0:
			rate /= 1.24
		default:
			rate = (low + high) / 2
		}
	}
	require.NotZero(t, low, "no rate was sustainable")
	return low
}
