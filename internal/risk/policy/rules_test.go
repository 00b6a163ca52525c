package policy_test

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/payment"
	"simshield/internal/risk"
	"simshield/internal/risk/policy"
	"simshield/internal/risk/rules"
)

var clean = payment.Evidence{At: time.Date(2026, 7, 1, 1, 30, 0, 0, time.UTC), Answers: []payment.Answer{{Check: payment.LocationVerification, Result: payment.Yes}, {Check: payment.SIMSwap, Result: payment.No}}}

func giftCard() payment.Purchase {
	return payment.Purchase{
		Amount: payment.Money{Minor: 15000, Currency: "EUR"}, Place: payment.Place{Point: payment.Point{Latitude: 41.4, Longitude: 2.2}},
		Country:   "ES",
		ArrivedAt: clean.At, Terminal: "till-1", Metadata: map[string]string{"basket": "gift_card"},
	}
}

func withRules(t testing.TB, head string, rules ...string) risk.Policy {
	text := head + "\nrules:\n"
	for i, rule := range rules {
		then, when, _ := strings.Cut(rule, " ")
		text += fmt.Sprintf("  - name: rule_%d\n    then: %s\n    when: '%s'\n", i, strings.Replace(then, "?", "\n    shadow: true", 1), when)
	}
	p, err := policy.Parse([]byte(text))
	require.NoError(t, err, text)
	return p
}

func TestTheStrictestMatchWinsAndTheFactorsAddUp(t *testing.T) {
	const fails = "int(payment.metadata.basket) > 1"
	away, swapped := clean, clean
	away.Answers = []payment.Answer{{Check: payment.LocationVerification, Result: payment.No}, clean.Answers[1]}
	swapped.Answers = []payment.Answer{clean.Answers[0], {Check: payment.SIMSwap, Result: payment.Yes}}
	blocked, lateYes, upheld := clean, clean, clean
	blocked.Memory.Blocked, lateYes.Memory.Pass, upheld.Memory.Pass = true, &payment.Pass{}, &payment.Pass{FromStaff: true, Rules: []string{"rule_0"}}
	for _, c := range []struct {
		evidence payment.Evidence
		rules    []string
		want     string
	}{
		{clean, []string{`clarify payment.metadata.basket == "gift_card" && payment.localHour == 3`}, "clarify by rule_0"},
		{clean, []string{"approve true", "deny score > 0", "review true"}, "deny by rule_1"},
		{clean, []string{"deny? true"}, "approve"},
		{clean, []string{`deny payment.metadata.other != "x"`}, "approve"},
		{clean, []string{`deny payment.metadata.other == "x" || true`}, "deny by rule_0"},
		{clean, []string{`review "location_match" in factors`}, "review by rule_0"},
		{clean, []string{"deny " + fails}, "review by rule_0"},
		{clean, []string{`clarify {"a": true}[payment.currency]`}, "clarify by rule_0"},
		{away, []string{"approve true"}, "approve by rule_0"},
		{away, []string{"approve " + fails}, "clarify"},
		{away, []string{"approve true", "check " + fails}, "clarify"},
		{swapped, []string{"approve true"}, "clarify"},
		{blocked, []string{"approve true"}, "deny"},
		{lateYes, []string{"clarify true"}, "approve by rule_0"},
		{lateYes, []string{"review true"}, "review by rule_0"},
		{upheld, []string{"deny true"}, "approve by rule_0"},
	} {
		a := risk.Assess(withRules(t, "", c.rules...), giftCard(), c.evidence)
		got, total := string(a.Decision), a.Base
		if a.ReviewRule != "" {
			got = "review"
		}
		for _, factor := range a.Factors {
			total += factor.Points
			if strings.HasPrefix(factor.Name, "rule_") {
				got += " by " + factor.Name
			}
			assert.True(t, strings.HasPrefix(factor.Name, "rule_") || slices.Contains(risk.FactorNames(), factor.Name), factor.Name)
		}
		assert.Equal(t, c.want, got, c.rules)
		assert.Equal(t, a.Score, min(max(total, 0), 100))
	}
}

func TestACheckRuleForcesTheChecksOfASmallSale(t *testing.T) {
	sale, trusted := giftCard(), payment.Evidence{At: clean.At}
	sale.Amount.Minor, trusted.Memory.Exposure.ConfirmedAt = 100, clean.At
	const retail = "allowance: {sale: {EUR: 5000}, exposure: {EUR: 15000}}"
	assert.Empty(t, risk.Next(withRules(t, retail, "check false", "check? true"), sale, trusted))
	assert.NotEmpty(t, risk.Next(withRules(t, retail, "check has(payment.metadata.basket)"), sale, trusted))
}

func TestAFaultyRuleIsNamedWithItsPlace(t *testing.T) {
	for when, fault := range map[string]string{
		"score > 1 && payment.amount > 5":                  "line 4, column 24: rule r: payment.amount is not a known name; the nearest is payment.amountCents",
		">-\n      true &&\n      scor > 1":                "line 6, column 7: rule r: scor is not a known name; the nearest is score",
		`'"x" in lists.tils'`:                              "line 4, column 19: rule r: lists.tils is not a known name; the nearest is lists.tills",
		`'"sim_swaped" in factors'`:                        "the nearest is sim_swapped",
		`payment.amountCents > "5"`:                        "no matching overload",
		"payment.amountCents":                              "must be true or false",
		"payment.phoneNumber == payment.kycData":           "is not a known name",
		"! customer.enrolled":                              "which YAML drops",
		`payment.posCountry == "Spain"`:                    `line 4, column 33: rule r: "Spain" can never match payment.posCountry`,
		`payment.currency in lists.tills`:                  `lists.tills holds "a", which can never match`,
		`payment.occurredAt.getHours("Europe/Madird") < 6`: "is not a time zone",
		`payment.terminalId` + strings.Repeat(`.replace("", payment.terminalId)`, 3) + ` == ""`: "could take too long",
		`factors` + strings.Repeat(`.map(a, "%s%s".format([a, a]))`, 30) + `.size() > 0`:        "could take too long",
		`'factors` + strings.Repeat(`.map(a, {a: a})`, 40) + `.size() > 0'`:                     "a map's key must be",
		"score = 1":                     "Compare with ==",
		`payment.currency.matches("(")`: "rule r: ",
		"factors.all(a, factors.all(b, factors.all(c, a == b)))": "could take too long",
	} {
		_, err := policy.Parse([]byte("lists: {tills: [a]}\nrules:\n  - name: r\n    when: " + when + "\n    then: deny\n"))
		assert.ErrorContains(t, err, fault, when)
	}
}

func TestTheManualsRulesLoadAndSurviveBeingPrinted(t *testing.T) {
	manual, err := os.ReadFile("../../../docs/policy.md")
	require.NoError(t, err)
	_, section, _ := strings.Cut(string(manual), "### Five example rules\n")
	examples := parse(t, strings.Split(strings.Split(section, "```yaml\n")[1], "```")[0])
	assert.Len(t, examples.Rules, 5)
	assert.Equal(t, examples.Version, parse(t, policy.Format(examples, "examples", nil)).Version)
	assert.Equal(t, payment.Clarify, risk.Assess(examples, giftCard(), clean).Decision)
	assert.Contains(t, policy.Changes(policy.Default(), examples),
		policy.Change{Key: "rules.tampered_terminals", After: "deny when payment.terminalId in lists.tampered"})
}

// BenchmarkDecide is a whole decision, with no rule and with 200 and a list of 10,000.
func BenchmarkDecide(b *testing.B) {
	entries, rules := make([]string, 10_000), make([]string, 200)
	for i := range entries {
		entries[i] = fmt.Sprint("terminal-", i)
	}
	for i := range rules {
		rules[i] = fmt.Sprintf([]string{
			`deny payment.amountCents > %d && payment.terminalId in lists.tills`, `clarify payment.metadata.basket == "kind_%d"`,
			`review payment.localHour < 6 && customer.amountLastDay > 1%d`, `check "sim_swapped" in factors || payment.metadata.absent == "%d"`,
		}[i%4], i)
	}
	for name, p := range map[string]risk.Policy{"none": policy.Default(), "200": withRules(b, "lists: {tills: ["+strings.Join(entries, ",")+"]}", rules...)} {
		b.Run(name, func(b *testing.B) {
			purchase := giftCard()
			for b.Loop() {
				risk.Next(p, purchase, clean)
				risk.Assess(p, purchase, clean)
			}
		})
	}
}

func TestACodeMatchesHoweverARuleSpellsIt(t *testing.T) {
	vet := giftCard()
	vet.Category = "0742"
	for when, matches := range map[string]bool{
		`payment.posCountry != "es"`: false, `"ESP" == payment.posCountry`: true, `payment.currency == "eur"`: true,
		`payment.category == "742"`:           true,
		`payment.posCountry in ["fr", "724"]`: true, `payment.posCountry in lists.countries`: true, `payment.posCountry == ""`: false,
		`payment.amountCents > {"eur": 100}[payment.currency]`: true, `payment.occurredAt.getHours("Europe/Madrid") == 3`: true,
	} {
		a := risk.Assess(withRules(t, "lists: {countries: [UK, es]}", "deny "+when), vet, clean)
		assert.Equal(t, matches, a.Decision == payment.Deny, when)
	}
	vet.Country = "GB"
	assert.Equal(t, payment.Deny,
		risk.Assess(withRules(t, "lists: {countries: [UK]}", "deny payment.posCountry in lists.countries"), vet, clean).Decision)
}

func TestAPublishedRuleThatCanNeverMatchStillStopsNothing(t *testing.T) {
	stored := policy.Default()
	stored.Rules = []risk.Rule{{Name: "old", When: `payment.posCountry == "Spain"`, Then: risk.Denies}}
	require.NoError(t, rules.CompileAll(&stored))
	assert.Equal(t, payment.Approve, risk.Assess(stored, giftCard(), clean).Decision)
}

func TestAKeyThatWasNotSentIsNoMatchHoweverItIsSpelt(t *testing.T) {
	for _, when := range []string{
		`payment.metadata[''bin''].matches(''^4[0-9]{5}$'')`, `payment.metadata[ "bin" ] in {"4": 1}`, `payment.metadata["b" + "in"] == "{"`,
		`"gift" in payment.metadata.skus.split(",")`, `"%s".format([payment.metadata.bin]) == "4"`,
	} {
		assert.Empty(t, risk.Assess(withRules(t, "", "review "+when), giftCard(), clean).Rules, when)
	}
	sale := giftCard()
	sale.Metadata["skus"] = "pen,gift"
	assert.Equal(t, payment.Deny, risk.Assess(withRules(t, "", `deny "gift" in payment.metadata.skus.split(",")`), sale, clean).Decision)
}

func TestARuleIsStoppedAsItRunsIfItsEstimateWasWrong(t *testing.T) {
	sale := giftCard()
	sale.ShopName = strings.Repeat("a", 3000) // far longer than a request may send
	a := risk.Assess(withRules(t, "", `deny payment.merchantName.replace("a", payment.merchantName).size() > 0`), sale, clean)
	require.Len(t, a.Rules, 1)
	assert.Contains(t, a.Rules[0].Error, "cost limit")
}

func ruleOf(when string) string {
	return "rules:\n  - name: large\n    then: deny\n    when: '" + when + "'"
}

func TestMoneyIsTheAmountInTheSalesCurrency(t *testing.T) {
	matches := parse(t, ruleOf(`payment.amountCents > money("100.5 EUR", "16000 jpy", "30 KWD")`)).Rules[0].Matches
	for amount, want := range map[payment.Money]bool{
		{Minor: 10050, Currency: "EUR"}: false, {Minor: 10051, Currency: "EUR"}: true,
		{Minor: 16000, Currency: "JPY"}: false, {Minor: 16001, Currency: "JPY"}: true,
		{Minor: 30000, Currency: "KWD"}: false, {Minor: 30001, Currency: "KWD"}: true,
	} {
		matched, err := matches(&risk.Facts{Purchase: payment.Purchase{Amount: amount}})
		require.NoError(t, err)
		assert.Equal(t, want, matched, amount)
	}
	_, err := matches(&risk.Facts{Purchase: payment.Purchase{Amount: payment.Money{Minor: 1, Currency: "GBP"}}})
	assert.ErrorContains(t, err, "no amount in GBP")

	for written, want := range map[string]string{
		`100`: "each in quotes with its currency", `"100"`: "each in quotes with its currency", `"1,000 EUR"`: "plain digits",
		`"1.000 EUR"`: "more decimals than EUR", `"5 EUX"`: "ISO 4217", `"1 EUR", "2 eur"`: "lists EUR twice", ``: "money",
	} {
		_, err := policy.Parse([]byte(ruleOf("payment.amountCents > money(" + written + ")")))
		assert.ErrorContains(t, err, want, written)
		assert.ErrorContains(t, err, "line 4, column", written)
	}
}

func TestAnAmountWithNoCurrencyDrawsAWarning(t *testing.T) {
	for when, warned := range map[string]bool{
		`payment.amountCents > 10000`:                                        true,
		`100 * 100 < customer.amountLastDay + payment.amountCents`:           true,
		`payment.amountCents > money("1 EUR") && customer.amountLastDay > 5`: true,
		`payment.shopAmountCents > money("100 EUR")`:                         true,
		`payment.amountCents > money("100 EUR")`:                             false,
		`payment.currency == "EUR" && payment.amountCents > 10000`:           false,
		`payment.amountCents > {"EUR": 10000}[payment.currency]`:             false,
		`payment.amountCents == 0 || customer.salesLastDay > 5`:              false,
		`payment.amountCents > 3 * customer.amountLastWeek`:                  false,
	} {
		warnings, err := rules.Warnings(parse(t, ruleOf(when)))
		require.NoError(t, err)
		assert.Equal(t, warned, len(warnings) == 1, when)
	}
}

func TestARuleReadsAnIssuersFields(t *testing.T) {
	facts := &risk.Facts{Purchase: payment.Purchase{
		Entry: payment.ChipAndPIN, ShopID: "mid-7", Authenticated: true, Country: "ES",
		Town:   payment.TownName{City: "SAN SEBASTIAN", Region: "ss", PostalCode: "20 001"},
		Amount: payment.Money{Minor: 16000, Currency: "JPY"}, Billing: payment.Money{Minor: 10000, Currency: "EUR"},
	}}
	for _, when := range []string{
		`payment.entry in ["CHIP_PIN", "swipe"] && payment.shopId == "mid-7" && payment.authenticated`,
		`payment.onClarify == "Wait" && payment.place == "country"`,
		`payment.posCity == "San Sebastián" && payment.posCity.startsWith("san s") && payment.posRegion == "SS"`,
		`payment.posPostalCode.startsWith("200")`,
		`payment.amountCents == money("100 EUR", "1 JPY") && payment.billingAmountCents == 10000 && payment.billingCurrency == "eur"`,
		`payment.shopAmountCents == 16000 && payment.shopCurrency == "jpy"`,
	} {
		matched, err := parse(t, ruleOf(when)).Rules[0].Matches(facts)
		require.NoError(t, err, when)
		assert.True(t, matched, when)
	}
	for _, when := range []string{
		`payment.entry == "chip"`, `payment.onClarify != "deny"`, `payment.place == "city"`, `payment.shopCurrency == "yen"`,
		`payment.posCity == "?"`,
	} {
		_, err := policy.Parse([]byte(ruleOf(when)))
		assert.ErrorContains(t, err, "can never match", when)
	}
}
