//go:build drill

package drill

import (
	"context"
	"encoding/json"
	"flag"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"simshield/test/rig"
)

var seed = flag.Uint64("seed", 1, "decides the mix of payments, and the order and moments of the faults")

const (
	// grace is how long after the last fault the users keep trying.
	grace = time.Minute
	// mostReported keeps a broken product from flooding the log.
	mostReported = 15
)

// scale is the size of one act.
type scale struct {
	sales, kills int
	// span is the time over which sales arrive and faults are made, if none overruns.
	span time.Duration
	// outage is the mean length of a cut.
	outage time.Duration
	// clarify is how long a payment waits for its customer, and then for a reviewer.
	clarify time.Duration
}

func size() scale {
	if *retailSales > 0 {
		return scale{sales: *retailSales, kills: 10, span: time.Duration(*retailSales) * time.Second / 50, clarify: 20 * time.Second}
	}
	if *issuerSales > 0 {
		span := time.Duration(*issuerSales) * time.Second / 50
		return scale{sales: *issuerSales / 20, span: span, outage: 4 * time.Second, clarify: 20 * time.Second}
	}
	if testing.Short() {
		return scale{sales: 100, kills: 3, span: 15 * time.Second, outage: time.Second, clarify: 12 * time.Second}
	}
	return scale{sales: 1000, kills: 20, span: 100 * time.Second, outage: 2 * time.Second, clarify: 20 * time.Second}
}

func TestOneProcessKilledAgainAndAgain(t *testing.T) {
	t.Parallel()
	s := newStage(t)
	s.Start(t)
	s.apis = []string{s.URL}

	faults := s.kills(t)
	random := rand.New(rand.NewPCG(*seed, 1))
	perform(t, s, random, faults, plan(s, random, size().sales, size().slot(faults)), enough(size().sales, faults))
}

func TestTheSplitDeploymentCutOffFromEachService(t *testing.T) {
	t.Parallel()
	s, random := newStage(t), rand.New(rand.NewPCG(*seed, 2))
	faults := s.split(t, rig.StartCluster(t), random)
	random.Shuffle(len(faults), func(i, j int) { faults[i], faults[j] = faults[j], faults[i] })
	perform(t, s, random, faults, plan(s, random, size().sales, size().slot(faults)), enough(size().sales, faults))
}

func (s *stage) kills(t *testing.T) []fault {
	return slices.Repeat([]fault{{"kill serve", func() {
		s.Kill()
		s.Start(t)
	}}}, size().kills)
}

// slot is the time of one wave of sales, and of its fault.
func (s scale) slot(faults []fault) time.Duration { return s.span / time.Duration(len(faults)) }

// A fault breaks something, and returns once it has repaired it.
type fault struct {
	name string
	make func()
}

// perform sends the sales while it makes the faults in turn, then judges what is left.
func perform(t *testing.T, s *stage, random *rand.Rand, faults []fault, visits []*visit, least Counts) {
	began := time.Now()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()

	// Each fault falls within a wave of sales, in which no arrival waits for an answer.
	var users sync.WaitGroup
	slot, made := size().slot(faults), map[string]int{}
	for i, f := range faults {
		over := time.After(slot)
		wave := visits[i*len(visits)/len(faults) : (i+1)*len(visits)/len(faults)]
		for _, v := range wave {
			users.Go(func() { v.play(ctx) })
		}
		time.Sleep(between(random, slot/10, slot/2))
		t.Logf("%5.1fs  %s", time.Since(began).Seconds(), f.name)
		f.make()
		made[f.name]++
		<-over
		awaitAnswers(wave)
	}
	defer time.AfterFunc(grace, cancel).Stop()
	users.Wait()

	observation := s.observe(t, visits)
	observation.Faults = made
	if pause, resumed := Pause(observation); resumed && !observation.Promoted.IsZero() {
		t.Logf("a sale that needed a call was answered %.1f s after the promotion", pause.Seconds())
	}
	t.Logf("seed %d, %.0f s:\n%s", *seed, time.Since(began).Seconds(), Count(observation))
	violations := Check(observation, least)
	for _, violation := range violations[:min(len(violations), mostReported)] {
		t.Error(violation)
		if i := slices.IndexFunc(observation.Sales, func(s Sale) bool { return s.Transaction == violation.Subject }); i >= 0 {
			seen, err := json.Marshal(observation.Sales[i])
			require.NoError(t, err)
			t.Logf("what was seen of it: %s", seen)
		}
	}
	t.Logf("%d violations", len(violations))
}

// awaitAnswers holds the next wave until most of this one has a first answer.
// On a busy machine the waves would otherwise pile up until all timed out, and
// the faults would have nothing to break.
func awaitAnswers(wave []*visit) {
	for deadline := time.Now().Add(size().clarify); time.Now().Before(deadline); time.Sleep(glance) {
		var waiting int
		for _, v := range wave {
			if !v.served.Load() {
				waiting++
			}
		}
		if waiting <= len(wave)/4 {
			return
		}
	}
}

// enough is the least that must happen for a pass to mean something. It is far
// below the mix, as an outage turns many a sale into a timeout.
func enough(sales int, faults []fault) Counts {
	some := sales / 200
	least := Counts{
		"sales accepted": sales * 8 / 10, "retries": 1, "replies": sales / 20, "webhooks": sales / 4,
		"outcome: approve by score": sales / 10, "outcome: deny by timeout": 1,
		"outcome: deny by score": some, "outcome: approve by customer": some, "outcome: deny by customer": some,
		"outcome: approve by reviewer": some, "outcome: deny by reviewer": some, "outcome: deny by cancelled": some,
		"replies handled late": some, "replies: yes from a phone in doubt": some, "replies: no, read by the model": some / 5,
	}
	for _, f := range faults {
		least["fault: "+f.name]++
	}
	return least
}

func between(random *rand.Rand, least, most time.Duration) time.Duration {
	return least + time.Duration(random.Int64N(int64(most-least)))
}

// pause reports false if the act ended first.
func pause(ctx context.Context, span time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(span):
		return true
	}
}
