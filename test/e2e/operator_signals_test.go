package e2e

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/payment"
	"simshield/internal/wire"
	"simshield/test/rig"
)

func cachedChecks(p wire.Payment) (checks []payment.Check) {
	for _, timing := range p.APITimings {
		if timing.Cached {
			checks = append(checks, timing.API)
		}
	}
	return checks
}

// everyCheck is a change to a sale that makes the default policy ask all it can.
func everyCheck(name string) rig.JSON {
	return rig.JSON{"amountCents": 25_000, "posCountry": "ES", "kycData": rig.JSON{"name": name}}
}

func TestNoCacheHidesASwap(t *testing.T) {
	t.Parallel()
	s := rig.Serve(t, nil)
	swap := func(number string) { s.Control(t, "/operator/swap", rig.JSON{"phoneNumber": number, "what": "sim"}) }
	requireSeen := func(t *testing.T, number string) wire.Payment {
		p := s.Pay(t, number, everyCheck("ANA"))
		require.Equal(t, payment.Clarify, p.Decision)
		require.Contains(t, factorNames(p), "sim_swapped")
		return p
	}

	t.Run("made just after an approved payment", func(t *testing.T) {
		number := rig.Number("clean")
		require.Equal(t, payment.Approve, s.Pay(t, number, everyCheck("ANA")).Decision)
		swap(number)
		requireSeen(t, number)
	})
	t.Run("made after a cleared one", func(t *testing.T) {
		number := rig.Number("sim_swap")
		first := requireSeen(t, number)
		rig.As[wire.Payment](t,
			s.Post(t, rig.OpsKey, "/api/payments/"+string(first.ID)+"/review", rig.JSON{"approved": true, "note": "Seen in person"}))
		require.Equal(t, payment.Approve, s.Pay(t, number, everyCheck("ANA")).Decision)
		swap(number)
		requireSeen(t, number)
	})
	t.Run("seen once, while the check is now down", func(t *testing.T) {
		number := rig.Number("sim_swap")
		requireSeen(t, number)
		s.Control(t, "/operator/outage", rig.JSON{"api": "sim_swap", "down": true})
		assert.Equal(t, payment.Unavailable, answerTo(t, s, requireSeen(t, number), payment.SIMSwap).Unknown)
	})
}

func TestLargerPaymentsWeighFourMoreSignals(t *testing.T) {
	t.Parallel()
	for _, dialect := range []string{"nokia", "camara"} {
		t.Run(dialect, func(t *testing.T) {
			s := rig.Serve(t, rig.Env{"SIMSHIELD_SANDBOX_PROVIDER": dialect})
			assert.Len(t, s.Pay(t, rig.Number("clean"), rig.JSON{"amountCents": 24_999}).APITimings, 4)
			for scenario, factor := range map[string]string{
				"roaming": "roaming_elsewhere", "calls_forwarded": "calls_forwarded", "recycled": "number_recycled",
				"switched_off": "phone_unreachable",
			} {
				p := s.Pay(t, rig.Number(scenario), everyCheck("ANA"))
				assert.Equal(t, payment.Clarify, p.Decision, scenario)
				assert.Contains(t, factorNames(p), factor)
			}
			assert.Contains(t, factorNames(s.Pay(t, rig.Number("roaming"), everyCheck("ANA"), rig.JSON{"posCountry": "BR"})), "roaming_here")

			t.Run("a recycled number loses its chat", func(t *testing.T) {
				customer := s.Enrol(t, rig.Number("away"))
				require.Contains(t, s.Pay(t, customer.Number).NextActions, payment.CustomerChat)
				s.Control(t, "/operator/scenario", rig.JSON{"phoneNumber": customer.Number, "scenario": "recycled"})
				p := s.Pay(t, customer.Number, everyCheck("ANA"))
				assert.Equal(t, payment.Clarify, p.Decision)
				assert.NotContains(t, p.NextActions, payment.CustomerChat)
			})
			t.Run("only slow-moving answers are cached", func(t *testing.T) {
				number := rig.Number("clean")
				slowMoving := []payment.Check{payment.NumberRecycling, payment.Roaming, payment.Reachability}
				assert.Empty(t, cachedChecks(s.Pay(t, number, everyCheck("ANA"))))
				assert.ElementsMatch(t, append(slowMoving, payment.KYCMatch), cachedChecks(s.Pay(t, number, everyCheck("ANA"))))
				assert.ElementsMatch(t, slowMoving, cachedChecks(s.Pay(t, number, everyCheck("SOMEONE ELSE"))))
				assert.Equal(t, map[string]int{
					"location_verification": 3, "location_retrieval": 3, "sim_swap": 3, "device_swap": 3, "call_forwarding": 3,
					"kyc_match": 2, "number_recycling": 1, "roaming": 1, "reachability": 1,
				}, s.OperatorCalls(t, number))
			})
		})
	}
}
