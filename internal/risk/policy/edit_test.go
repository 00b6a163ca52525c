package policy_test

import (
	"encoding/json"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/risk"
	"simshield/internal/risk/policy"
)

func TestEditingARuleLeavesTheRestOfTheFile(t *testing.T) {
	const (
		head = "name: mine # ours\n\n"
		kept = "rules:\n  # since March\n  - name: first\n    when: score < 5\n    then: deny\n"
		tail = "\n# the lists\nlists:\n  tills: [a]\n"
	)
	added, err := policy.EditRule(head+kept+tail, "", &risk.Rule{Name: "second", When: "!customer.enrolled", Then: risk.Reviews})
	require.NoError(t, err)
	assert.Equal(t, head+kept+"  - name: second\n    when: '!customer.enrolled'\n    then: review\n"+tail, added)
	removed, err := policy.EditRule(added, "second", nil)
	require.NoError(t, err)
	assert.Equal(t, head+kept+tail, removed)

	for _, source := range []string{policy.DefaultFile, "name: mine\nrules: []", "rules:\nname: mine"} {
		edited, err := policy.EditRule(source, "", &risk.Rule{Name: "low", When: "score < 5", Then: risk.Denies})
		require.NoError(t, err)
		parsed, err := policy.Parse([]byte(edited))
		require.NoError(t, err)
		assert.Len(t, parsed.Rules, 1)
	}
}

func TestTheDefaultFilesExampleCanBeUncommented(t *testing.T) {
	at := strings.Index(policy.DefaultFile, "#rules:")
	for _, mark := range []string{"(?m)^#", "(?m)^# ?"} {
		parsed, err := policy.Parse([]byte(policy.DefaultFile[:at] + regexp.MustCompile(mark).ReplaceAllString(policy.DefaultFile[at:], "")))
		require.NoError(t, err)
		assert.Len(t, parsed.Rules, 1)
	}
}

func TestAWrongIndentIsReportedOnItsOwnLine(t *testing.T) {
	rule := "  - name: a\n    when: score < 5\n    then: deny\n"
	_, err := policy.Parse([]byte("name: mine\nrules:\n" + rule + rule + "  - name: c\n   when: score < 5\n    then: deny\n" + rule))
	require.ErrorContains(t, err, "line 10:")
}

func TestAPublishedPolicyDoesNotDifferFromItsFile(t *testing.T) {
	for _, written := range []risk.Policy{policy.Default(), policy.Retail(), policy.Issuer()} {
		text, err := json.Marshal(written)
		require.NoError(t, err)
		var stored risk.Policy
		require.NoError(t, json.Unmarshal(text, &stored))
		assert.Empty(t, policy.Changes(stored, written))
	}
}
