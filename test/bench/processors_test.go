//go:build bench

package bench

import (
	"crypto/rand"
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"simshield/internal/sandbox/processors"
	"simshield/test/rig"
)

// registeredCards enters some cards, and returns a function that gives each one once.
func registeredCards(t *testing.T, s *rig.System, count int) func() string {
	t.Helper()
	prefix := rand.Text()
	for i := range count {
		rig.As[rig.JSON](t,
			s.Post(t, rig.OpsKey, "/api/cards", rig.JSON{"cardToken": fmt.Sprint(prefix, i), "phoneNumber": rig.Number("clean")}))
	}
	var used atomic.Int64
	return func() string { return fmt.Sprint(prefix, used.Add(1)%int64(count)) }
}

// authorisations come from the simulated Lithic, whose requests carry no phone.
func authorisations(s *rig.System, card func() string, want string) load {
	lithic := rig.Processors(s.URL)[1]
	return load{
		url: lithic.HookURL(), want: want,
		body: func() rig.JSON {
			sale := processors.Sale{ID: rand.Text(), Card: card(), Cents: 5999}
			message, _ := lithic.Message(processors.Authorisation, sale) // every processor has this kind
			return message
		},
		sign: func(body []byte) (http.Header, error) { return lithic.Sign(body, time.Now()) },
	}
}

func TestProcessorsWithAHangingOperator(t *testing.T) {
	s := rig.Serve(t, rig.Doors().With(rig.Env{"SIMSHIELD_KEY_RATE": "0"}))
	cards := registeredCards(t, s, 600)
	s.Control(t, "/operator/latency", rig.JSON{"latency": "5s"})
	got := authorisations(s, cards, `"result"`).attack(20, 30*time.Second)
	inTime, _ := slices.BinarySearch(got.good, 1300*time.Millisecond)
	sent := len(got.good) + len(got.refused) + len(got.bad)
	standIns := regexp.MustCompile(`simshield_stand_ins_total\{.*`).FindAllString(s.Get(t, rig.OpsKey, "/metrics").Body, -1)
	report(t, float64(inTime) >= 0.999*float64(sent),
		"%d of %d answers within 1.3 s (at least 99.9%%), the slowest in %s; stand-in answers: %v",
		inTime, sent, ms(got.good.quantile(1)), standIns)
}

func TestProcessorsCost(t *testing.T) {
	s := rig.Serve(t, rig.Doors().With(rig.Env{"SIMSHIELD_KEY_RATE": "0"}))
	cards := registeredCards(t, s, 500)
	direct := approvals(s)
	direct.body = func() rig.JSON {
		return rig.JSON{
			"cardToken": cards(), "transactionId": rand.Text(), "amountCents": 5999, "entry": "contactless", "shopId": "mid-5001",
			"posCity": "BARCELONA", "posCountry": "ES", "onClarify": "decline",
		}
	}
	require.NotEmpty(t, direct.attack(10, time.Second).good) // the table of towns loads on first use
	times := interleave(11, authorisations(s, cards, "APPROVED").median(t, 2*time.Second), direct.median(t, 2*time.Second))
	var added series
	for i := range times[0] {
		added = append(added, times[0][i]-times[1][i])
	}
	report(t, added.median() < 2, "a door adds %s ms to the API's %s (under 2)", added, times[1])
}
