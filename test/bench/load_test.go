//go:build bench

package bench

import (
	"bytes"
	"encoding/json"
	"fmt"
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
	// sign, if set, gives each body its own header.
	sign func(body []byte) (http.Header, error)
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
func (l load) attack(perSecond float64, span time.Duration) tally {
	return l.send(vegeta.Rate{Freq: int(100 * perSecond), Per: 100 * time.Second}, 5000, span)
}

// send has each worker send as fast as it is answered, if the rate is zero.
func (l load) send(rate vegeta.Rate, workers uint64, span time.Duration) (t tally) {
	targeter := func(target *vegeta.Target) (err error) {
		target.Method, target.URL, target.Header = http.MethodPost, l.url, l.header
		target.Body, err = json.Marshal(l.body())
		if err == nil && l.sign != nil {
			target.Header, err = l.sign(target.Body)
		}
		return err
	}
	attacker := vegeta.NewAttacker(vegeta.Timeout(10*time.Second), vegeta.MaxWorkers(workers), vegeta.Proxy(nil))
	for result := range attacker.Attack(targeter, rate, span, "") {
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

// median is a side for interleave: the median answer's milliseconds, at ten requests a second.
func (l load) median(t *testing.T, span time.Duration) func() float64 {
	return func() float64 { return l.measure(t, 10, span).quantile(0.5).Seconds() * 1000 }
}

// capacity keeps some tills busy for a while, and gives the good answers a second.
// The time includes the work that they leave behind, which settle waits for.
func (l load) capacity(t *testing.T, settle func()) float64 {
	t.Helper()
	const tills, span = 12, 5 * time.Second
	began := time.Now()
	got := l.send(vegeta.Rate{}, tills, span)
	settle()
	require.NotEmpty(t, got.good, "no answer was good")
	return float64(len(got.good)) / time.Since(began).Seconds()
}

// series is one figure, measured several times.
type series []float64

func (s series) median() float64 { return slices.Sorted(slices.Values(s))[len(s)/2] }

// over divides each round's measurement by the other's of the same round.
func (s series) over(other series) (ratios series) {
	for i := range s {
		ratios = append(ratios, s[i]/other[i])
	}
	return ratios
}

func (s series) String() string {
	return fmt.Sprintf("%.2f (%.2f to %.2f)", s.median(), slices.Min(s), slices.Max(s))
}

// interleave measures each side in turn, round after round, so that a slow spell of the machine falls on them all.
func interleave(rounds int, sides ...func() float64) []series {
	all := make([]series, len(sides))
	for round := range rounds {
		for turn := range sides {
			side := (round + turn) % len(sides)
			all[side] = append(all[side], sides[side]())
		}
	}
	return all
}
