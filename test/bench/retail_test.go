//go:build bench

package bench

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"simshield/internal/risk/simulate"
	"simshield/test/rig"
)

// TestRetail sends the default population's sales, under Nokia's quota and with 300 ms calls.
func TestRetail(t *testing.T) {
	const perSecond, span = 30, 40 * time.Second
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
		placePhone(t, s, numbers[i], sale.Place)
		return rig.Sale(numbers[i], rig.JSON{"amountCents": sale.Purchase.Amount.Minor})
	}
	for i := range customers {
		numbers[i], lives[i] = rig.Number("clean"), population.Customer(int64(i))
		for nth := range past(i) {
			s.Post(t, merchants[nth%2], "/api/validate-payment", body(i, nth))
		}
	}
	total := int(span.Seconds()) * perSecond
	got := underQuota(t, s, perSecond, total, func(n int) (string, rig.JSON) {
		return merchants[n/customers%2], body(n%customers, past(n%customers)+n/customers)
	})
	median, checked := got.all.quantile(0.5), got.oneRound.quantile(0.5)
	report(t, ratio(median, call) < 0.25, "the median sale %s: %.2f of one call (under 0.25)", ms(median), ratio(median, call))
	report(t, ratio(checked, call) <= 1.15, "the median sale that needs one round %s: %.2f calls (at most 1.15)", ms(checked),
		ratio(checked, call))
}
