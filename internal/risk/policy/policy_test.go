package policy_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/payment"
	"simshield/internal/risk"
	"simshield/internal/risk/policy"
)

func parse(t *testing.T, text string) risk.Policy {
	t.Helper()
	p, err := policy.Parse([]byte(text))
	require.NoError(t, err, text)
	return p
}

const edited = `
name: autumn-2
weights: {sim_swapped: -30}
swap: {window: 14d, unchecked_limit: {GBP: &limit 20000}}
checks:
  device_swap: never
  roaming: {gbp: *limit, EUR: 1000}
`

func TestKeysThatAreLeftOutKeepTheirDefaults(t *testing.T) {
	want := policy.Default()
	want.Weights["sim_swapped"], want.Swap.Window, want.UncheckedLimit = -30, 14*24*time.Hour, risk.Limits{"GBP": 20000}
	want.Checks[payment.Roaming] = risk.Threshold{From: risk.Limits{"GBP": 20000, "EUR": 1000}}
	delete(want.Checks, payment.DeviceSwap)

	got := parse(t, edited)
	assert.Equal(t, "autumn-2", policy.Name(got))
	want.Version = got.Version
	assert.Equal(t, want, got)
}

func TestTheVersionFollowsTheValuesAndNotTheSpelling(t *testing.T) {
	want := parse(t, "weights:\n  sim_swapped: -30\n").Version
	assert.NotEqual(t, policy.Default().Version, want)
	for _, text := range []string{
		"\ufeffweights:\r\n  sim_swapped: -30\r\n",
		"---\nWeights:\n\u00a0\u00a0SIM_swapped: −030 # pasted\n---\n",
		`{"weights": {"sim_swapped": "-30"}, "swap": {"window": "168 h"}}`,
		"weights: {sim_swapped: -30}\nguards:\n  ask_otherwise: YES\nbands:\n  # approve: 80\n",
	} {
		assert.Equal(t, want, parse(t, text).Version, text)
	}
}

func TestAFileExtendsABuiltInPolicy(t *testing.T) {
	assert.Equal(t, policy.Retail(), parse(t, "extends: Retail"))
	assert.Equal(t, policy.Default(), parse(t, "extends: default"))
	got := parse(t, "allowance: {sales: 3}\nextends: retail")
	want := policy.Retail()
	want.Allowance.Sales, want.Version = 3, got.Version
	assert.Equal(t, want, got)
}

func TestARateGivesACurrencyEveryLimit(t *testing.T) {
	p := parse(t, "extends: retail\ncurrencies: {GBP: 0.85 per EUR, jpy: 160 per eur}\nallowance: {sale: {EUR: 5000, GBP: 10000}}")
	assert.Equal(t, risk.Limits{"EUR": 5000, "GBP": 10000, "JPY": 8000}, p.Allowance.Sale)
	assert.Equal(t, risk.Limits{"EUR": 15000, "GBP": 12750, "JPY": 24000}, p.Allowance.Exposure)
	assert.Equal(t, risk.Limits{"EUR": 25000, "GBP": 21250, "JPY": 40000}, p.Checks[payment.DeviceSwap].From)
	assert.Empty(t, policy.KeysWithout(p, "JPY"))
	assert.Subset(t, policy.KeysWithout(p, "USD"), []string{"allowance.sale", "checks.roaming", "swap.unchecked_limit"})
	assert.Equal(t, p.Version, parse(t, policy.Format(p, policy.Name(p), nil)).Version)
}

func TestReleasedPoliciesKeepTheirVersions(t *testing.T) {
	assert.Equal(t, []string{"default-c1130c4e", "retail-afdf2cd4"}, []string{policy.Default().Version, policy.Retail().Version})
}

var faulty = map[string]string{
	"base: 50\nweight: {}":                   "line 2: weight: unknown key; the keys here are allowance, bands, base,",
	"weights:\n  location_unknown: 5":        "line 2: weights.location_unknown: unknown key",
	"weights:\n  sim_swapped: 20":            "line 2: weights.sim_swapped: must be a whole number from -100 to 0",
	"base:":                                  "line 1: base: must be a whole number",
	"base: 50\nbase: 60":                     "line 2: base: is already set on line 1",
	"place:\n  radius_m: 2.000":              "line 2: place.radius_m: must be a whole number",
	"swap:\n  window: 7":                     "line 2: swap.window: must be a duration with its unit",
	"memory:\n  fraud_window: 1M":            "line 2: memory.fraud_window: must say minutes as m",
	"swap:\n  unchecked_limit: {EUR: 250.0}": "line 2: swap.unchecked_limit: EUR must be a whole number of minor units",
	"checks:\n  roaming: {EUR: 25,000}":      "line 2: checks.roaming: a comma parts two currencies",
	"checks:\n  roaming: {EUR: 1, eur: 2}":   "line 2: checks.roaming: EUR is listed twice",
	"swap:\n  window: 1h":                    "line 2: swap: fresh must not be longer than window",
	"extends: shop":                          "line 1: extends: must name a built-in policy, default or issuer or retail",
	"currencies: {GBP: 0.85}":                "line 1: currencies: GBP must be a rate",
	"currencies: {GBP: 0 per EUR}":           "line 1: currencies: GBP must have a rate above 0",
	"currencies:\n  KRW: 1,500 per EUR":      "currencies: KRW must be a rate in plain digits",
	"currencies:\n  GBP: 0.8 per USD":        "line 2: currencies: USD has no limits",
	"name: two words":                        "line 1: name: must be one word",
	"bands: 70":                              "line 1: bands: expected keys",
	"bands:\n\tapprove: 70":                  "never tabs",
	"base: 50\n---\n---\nbase: 60":           "a second document starts here",
	"  base: 50\nname: x":                    "check the indentation",
	"```yaml\nbase: 50\n```":                 "line 1: remove the Markdown code fence",
	"# nothing":                              "the file holds no policy",
	"name: oto\xf1o":                         "line 1: byte 0xF1 is not UTF-8",

	"guards:\n  phone_in_doubt: false":   "line 2: guards.phone_in_doubt: must be true",
	"checks:\n  sim_swap: never":         "line 2: checks.sim_swap: must be always",
	"checks:\n  kyc_match: {EUR: 25000}": "line 2: checks.kyc_match: must be always",
	"bands:\n  approve: 40":              "line 2: bands: clarify must be below approve",
}

func TestAFaultIsNamedWithItsLine(t *testing.T) {
	for text, want := range faulty {
		_, err := policy.Parse([]byte(text))
		assert.ErrorContains(t, err, want, text)
	}
}

func TestEveryFaultIsReportedAtOnce(t *testing.T) {
	_, err := policy.Parse([]byte("base: high\ncolour: red\n"))
	require.Error(t, err)
	assert.Len(t, strings.Split(err.Error(), "\n"), 2)
}

func TestFormatKeepsTheCommentsAndAddsNotes(t *testing.T) {
	text := policy.Format(parse(t, edited), "autumn-2", map[string]string{"weights.sim_swapped": "was -20"})
	for _, line := range []string{"  sim_swapped: -30 # was -20\n", "  roaming: {EUR: 1000, GBP: 20000}\n", "  device_swap: never\n", "# Points per factor."} {
		assert.Contains(t, text, line)
	}
}

// Whatever policy is accepted can be written and read back, and keeps a swapped SIM from approving.
func FuzzParse(f *testing.F) {
	f.Add(policy.DefaultFile)
	f.Add(edited)
	f.Add("base: 200\nguards: {approve_clean: no, deny_two_groups: no, ask_otherwise: no}\nbands: {approve: 2, clarify: 1}")
	for text := range faulty {
		f.Add(text)
	}
	swapped := payment.Evidence{At: time.Unix(1e9, 0), Answers: []payment.Answer{
		{Check: payment.LocationVerification, Result: payment.Yes}, {Check: payment.SIMSwap, Result: payment.Yes},
	}}
	f.Fuzz(func(t *testing.T, text string) {
		p, err := policy.Parse([]byte(text))
		if err != nil {
			return
		}
		require.Equal(t, p.Version, parse(t, policy.Format(p, policy.Name(p), nil)).Version)
		require.Contains(t, p.ChecksFor(payment.Purchase{}), payment.SIMSwap)
		require.NotEqual(t, payment.Approve, risk.Assess(p, payment.Purchase{}, swapped).Decision)
	})
}
