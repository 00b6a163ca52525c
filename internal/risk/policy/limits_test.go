package policy_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/risk"
	"simshield/internal/risk/policy"
)

// numbered repeats a line, in which %d is its number.
func numbered(line string, times int) string {
	var text strings.Builder
	for i := range times {
		fmt.Fprintf(&text, line, i)
	}
	return text.String()
}

func TestAnOversizedPolicyIsRefusedByName(t *testing.T) {
	list := "lists:\n  first: &all [" + numbered("t%d,", 10_000) + "last]\n"
	for cause, sources := range map[string][]string{
		"up to 200,000 entries":     {list + numbered("  l%d: *all\n", 900), "lists: {a: [" + strings.Repeat("x,", 3_500_000) + "]}"},
		"up to 1000 lists":          {list + numbered("  l%d: *all\n", 10_000)},
		"up to 8 MiB":               {strings.Repeat("#", 9<<20), "lists: {a: [&x " + strings.Repeat("x", 250) + strings.Repeat(",*x", 100_000) + "]}"},
		"up to 20,000 characters":   {"rules: [{name: a, then: deny, when: " + strings.Repeat("true && ", 3000) + "true}]"},
		"300,000 characters in all": {"rules:\n- {name: a, then: deny, when: &w " + strings.Repeat("true && ", 2000) + "true}\n" + numbered("- {name: r%d, then: deny, when: *w}\n", 900)},
	} {
		for _, source := range sources {
			_, err := policy.Parse([]byte(source))
			assert.ErrorContains(t, err, cause)
		}
	}
}

func TestAListOfAHundredThousandTerminalsLoads(t *testing.T) {
	p, err := policy.Parse([]byte("lists:\n  tills:\n" + numbered("    - till-%d\n", 100_000)))
	require.NoError(t, err)
	assert.Len(t, p.Lists["tills"], 100_000)
}

func TestReadingStopsWhenItsCallerLeaves(t *testing.T) {
	ctx, leave := context.WithCancel(t.Context())
	leave()
	_, err := policy.ParseInTurn(ctx, []byte("rules: [{name: a, then: deny, when: score > 1}]"))
	assert.ErrorIs(t, err, context.Canceled)
}

var policySeeds = []string{
	"name: a\nbase: 50\nbands: {approve: 70}\nallowance: {sale: {EUR: 1}, exposure: {EUR: 2}}\n",
	"lists: {a: &x [ES, b], c: *x}\nrules:\n  - name: r\n    when: >-\n      payment.posCountry in lists.a &&\n      score > 1\n    then: deny\n",
	"rules: [{name: a, when: 'payment.metadata[\"k\"].split(\",\").exists(x, x == \"y\")', then: review, shadow: true}]\n---\n",
}

// survives holds for any input: it is refused with a cause, or it loads, scores, and prints as itself.
func survives(t *testing.T, source []byte) {
	p, err := policy.Parse(source)
	if err != nil {
		require.NotEmpty(t, err.Error())
		return
	}
	risk.Assess(p, giftCard(), clean)
	again, err := policy.Parse([]byte(policy.Format(p, policy.Name(p), nil)))
	require.NoError(t, err, "%q", source)
	require.Equal(t, p.Version, again.Version, "%q", source)
}

func FuzzPolicyWithRules(f *testing.F) {
	for _, seed := range policySeeds {
		f.Add([]byte(seed))
	}
	f.Fuzz(survives)
}

func TestSeededDamageToAPolicyIsSurvived(t *testing.T) {
	const marks = "[]{}:,-?&*!|>'\"#\n\r\t \u0085\u2028é"
	random := rand.New(rand.NewPCG(1, 2))
	for range 1500 {
		source := []rune(policySeeds[random.IntN(len(policySeeds))])
		for range 1 + random.IntN(3) {
			at, mark := random.IntN(len(source)), []rune(marks)[random.IntN(utf8.RuneCountInString(marks))]
			source = slices.Replace(source, at, at+random.IntN(2), mark)
		}
		survives(t, []byte(string(source)))
	}
}
