//go:build bench

package bench

import (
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

// call is how long the simulated operator takes, wherever a benchmark gives it a real one's speed.
const call = 300 * time.Millisecond

// placePhone puts a number's phone where the simulated population has it.
func placePhone(t *testing.T, s *rig.System, number string, place simulate.Place) {
	scenarios := map[simulate.Place]string{
		simulate.Present: "clean", simulate.WideCell: "rural_cell", simulate.Unlocatable: "unlocatable", simulate.Elsewhere: "away",
	}
	s.Control(t, "/operator/scenario", rig.JSON{"phoneNumber": number, "scenario": scenarios[place]})
}

// mixed is how some mixed sales went. oneRound holds those that needed one round of checks.
type mixed struct {
	all, oneRound latencies
	calls         int
}

// underQuota restarts the program with Nokia's quota and slow calls, sends sales at a steady rate, and reports what was lost.
func underQuota(t *testing.T, s *rig.System, perSecond, total int, sale func(n int) (key string, body rig.JSON)) (got mixed) {
	require.NoError(t, s.Stop())
	s.Env["SIMSHIELD_OPERATOR_RATE"] = "25"
	s.Start(t)
	s.Control(t, "/operator/latency", rig.JSON{"latency": call.String()})

	var (
		mu      sync.Mutex
		sending sync.WaitGroup
	)
	start := time.Now()
	for n := range total {
		time.Sleep(time.Until(start.Add(time.Duration(n) * time.Second / time.Duration(perSecond))))
		sending.Go(func() {
			key, body := sale(n)
			began := time.Now()
			answer := s.Post(t, key, "/api/validate-payment", body)
			took := time.Since(began)
			var p wire.Payment
			if answer.Status != http.StatusOK || took > deadline || json.Unmarshal([]byte(answer.Body), &p) != nil {
				return
			}
			mu.Lock()
			defer mu.Unlock()
			got.all, got.calls = append(got.all, took), got.calls+len(p.APITimings)
			if len(p.APITimings) == 2 {
				got.oneRound = append(got.oneRound, took)
			}
		})
	}
	sending.Wait()
	slices.Sort(got.all)
	slices.Sort(got.oneRound)

	lost := sumOfMetric(t, s, `outcome="(?:quota|timeout)"`)
	report(t, len(got.all) == total && 100*lost < got.calls,
		"%d of %d mixed payments answered at %d a second, with %.2f calls each; %d of %d checks lost to a quota of 25 (under 1 in 100)",
		len(got.all), total, perSecond, float64(got.calls)/float64(len(got.all)), lost, got.calls)
	return got
}

// sumOfMetric adds up the lines of /metrics that match a pattern.
func sumOfMetric(t *testing.T, s *rig.System, pattern string) (sum int) {
	for _, match := range regexp.MustCompile(`(?m)`+pattern+`.* (\d+)$`).FindAllStringSubmatch(s.Get(t, rig.OpsKey, "/metrics").Body, -1) {
		n, _ := strconv.Atoi(match[1]) // it is digits
		sum += n
	}
	return sum
}
