package simulate_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/payment"
	"simshield/internal/risk"
	"simshield/internal/risk/policy"
	"simshield/internal/risk/simulate"
)

func run(t testing.TB, file string, policies ...risk.Policy) []simulate.Report {
	population, err := simulate.Parse([]byte(file))
	require.NoError(t, err)
	reports, err := simulate.Run(t.Context(), population.InPerson(), policies, payment.Prices{}, func() {})
	require.NoError(t, err)
	return reports
}

func TestRetailIsAffordableOnShoppersInPerson(t *testing.T) {
	reports := run(t, "{customers: 1500, habit_days: 30, thieves: 200, answers_from_afar: 100%}", policy.Default(), policy.Retail())
	standard, retail := reports[0], reports[1]
	share := func(n int) float64 { return float64(n) / float64(retail.Sales) }

	assert.InDelta(t, 0.088, share(standard.Stopped), 0.003, "the default, as worked out by hand")
	assert.InDelta(t, 4.05, share(standard.Calls.Total()), 0.01)

	assert.LessOrEqual(t, share(retail.Stopped), 0.012)
	assert.LessOrEqual(t, share(retail.Reviewed), 0.002)
	assert.LessOrEqual(t, share(retail.Calls.Total()), 0.7)
	assert.Equal(t, int64(retail.Calls.Total()), retail.Cost.Minor, "at a cent a call")
	for _, far := range retail.Takes[:2] {
		assert.InDelta(t, 13_500, far.MostLocated, 1500, "%s: near the allowance of €150, and never over it", far.Name)
		assert.InDelta(t, 20_000, far.MostUnlocated, 5000, far.Name)
	}
	assert.Greater(t, retail.Takes[2].Total, 5*retail.Takes[0].Total, "no policy sees a thief who has the phone too")
	assert.Zero(t, standard.Takes[3].Total)
}

func TestTheSeedDecidesTheSales(t *testing.T) {
	const small = "customers: 50\nthieves: 5\n"
	assert.Equal(t, run(t, small, policy.Retail()), run(t, "\ufeffCustomers: 50\r\nthieves: \"5\"\r\nnew_sim: 0,5 %\r\n", policy.Retail()))
	assert.NotEqual(t, run(t, small, policy.Retail()), run(t, small+"seed: 2", policy.Retail()))
}

func TestABadPopulationIsRefusedWithItsLine(t *testing.T) {
	for file, cause := range map[string]string{
		"days: 30\nelsewhere: 0.02": "line 2: elsewhere: must be a share",
		"custmers: 5":               "line 1: custmers: unknown key",
		"days: 1\ndays: 2":          "line 2: days: is given twice",
		"customers: 1,000":          "plain digits",
		"mean_amount: 100":          "at least its median",
		"unlocatable: 99%":          "add up to 100%",
		"- days":                    "expected keys",
	} {
		_, err := simulate.Parse([]byte(file))
		assert.ErrorContains(t, err, cause, file)
	}
}

func TestIssuerMeetsItsTargetsOnShoppersInPerson(t *testing.T) {
	issuer := run(t, "{customers: 1500, seed: 7}", policy.Issuer())[0]
	assert.LessOrEqual(t, float64(issuer.Stopped)/float64(issuer.Sales), 0.003)
	assert.LessOrEqual(t, float64(issuer.Calls.Total())/float64(issuer.Sales), 0.2)
	stolen := issuer.Takes[0]
	assert.LessOrEqual(t, float64(stolen.Total)/float64(stolen.Tried), 0.12)
	assert.InDelta(t, 20_000, stolen.MostInADay, 5000)
}
