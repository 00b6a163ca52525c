package risk_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/payment"
	"simshield/internal/risk"
	"simshield/internal/risk/policy"
)

func TestEvidenceIsRestatedForAnotherPolicyOrItsGapsAreNamed(t *testing.T) {
	const sim, place = payment.SIMSwap, payment.LocationVerification
	gap := func(check payment.Check, cause risk.Cause) []risk.Gap {
		return []risk.Gap{{Check: check, Cause: cause}}
	}
	swapped, away := says(sim, payment.Yes), says(place, payment.No)

	for name, c := range map[string]struct {
		policy string
		found  answers
		want   payment.Decision
		gaps   []risk.Gap
	}{
		"the same terms":                     {"base: 50", answers{swapped}, payment.Clarify, nil},
		"identity, though its data is gone":  {"base: 50", answers{says(payment.KYCMatch, payment.No)}, payment.Clarify, nil},
		"a check that is dropped":            {"checks: {device_swap: never}", answers{says(payment.DeviceSwap, payment.Yes)}, payment.Approve, nil},
		"a check that is added":              {"checks: {roaming: always}", nil, payment.Approve, gap(payment.Roaming, risk.NotAsked)},
		"a longer window":                    {"{swap: {window: 30d}, checks: {device_swap: never}}", nil, payment.Approve, gap(sim, risk.LongerWindow)},
		"a change before a shorter window":   {"swap: {window: 2d}", answers{swapped, dated(payment.SIMSwapDate, 72*time.Hour)}, payment.Approve, nil},
		"a change within a shorter window":   {"swap: {window: 2d}", answers{swapped, dated(payment.SIMSwapDate, time.Hour)}, payment.Clarify, nil},
		"an undated change, a shorter one":   {"swap: {window: 2d}", answers{swapped}, payment.Clarify, gap(sim, risk.ShorterWindow)},
		"present, and a wider circle":        {"place: {radius_m: 9000}", nil, payment.Approve, nil},
		"away, and a wider circle":           {"place: {radius_m: 9000}", answers{away}, payment.Clarify, gap(place, risk.OtherRadius)},
		"an undated fix, and a stricter age": {"place: {max_fix_age: 5m}", nil, payment.Approve, gap(place, risk.OtherFixAge)},
	} {
		candidate, err := policy.Parse([]byte(c.policy))
		require.NoError(t, err)
		evidence := clean(append(c.found, down(payment.LocationRetrieval))...)
		evidence.Scope = standard.Scope()

		got := risk.Rescore(candidate, sale, evidence, payment.Exposure{})
		assert.Equal(t, c.want, got.Assessment.Decision, name)
		assert.Equal(t, c.gaps, got.Gaps, name)
	}
}
