//go:build conformance

package conformance

import (
	"crypto/sha256"
	"os"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/chat/assistant"
	"simshield/internal/chat/replies"
	"simshield/internal/host/config"
)

// The publishers' labels, by what they mean for us. Every other label is unclear.
const (
	// report is fraud or a lost card, which should be read as a no.
	report = "report"
	// refusal may be read as a no, and need not be.
	refusal = "refusal"
)

var meanings = map[string][]string{
	string(replies.Yes): {"yes"},
	refusal:             {"no", "corrects", "freeze_account", "lost_or_stolen_phone"},
	report: {
		"report_fraud", "report_lost_card", "compromised_card", "lost_or_stolen_card",
		"card_payment_not_recognised", "cash_withdrawal_not_recognised", "direct_debit_payment_not_recognised",
	},
}

// inSecondHalf parts the utterances, so that a change can be tuned on the first half and tried on the second.
func inSecondHalf(r replies.Reply) bool { return sha256.Sum256([]byte(r.Text))[0]%2 == 1 }

func TestTheReaderTakesNothingElseForAYesAndSettlesMostReports(t *testing.T) {
	halves := map[bool][]replies.Reply{}
	for _, r := range utterances(t) {
		halves[inSecondHalf(r)] = append(halves[inSecondHalf(r)], r)
	}
	for second, name := range map[bool]string{false: "The first half", true: "The second half"} {
		results := replies.ByReader(halves[second])
		t.Logf("%s:\n%s", name, results.Table())
		assert.Empty(t, results.Wrong(replies.Yes))
		assert.GreaterOrEqual(t, shareOfReportsSettled(results), 0.8)
	}
}

func shareOfReportsSettled(results replies.Results) float64 {
	var settled, all float64
	for _, r := range results {
		if r.Label != report {
			continue
		}
		all++
		if r.Verdict == replies.No {
			settled++
		}
	}
	return settled / max(all, 1)
}

// The model's yes only leads to a button, so its mistakes are counted and do not fail the test.
func TestAConfiguredModelIsMeasured(t *testing.T) {
	cfg, err := config.Load(os.Environ(), "")
	require.NoError(t, err)
	if cfg.Model == nil {
		t.Skip("SKIPPED: set OPENAI_API_KEY or OPENAI_BASE_URL to measure a model")
	}
	results, err := replies.ByModel(t.Context(), assistant.NewModel(*cfg.Model), replies.ByReader(utterances(t)).Unsettled(), func() {})
	require.NoError(t, err)
	t.Logf("What the reader left, as read by %s:\n%s", cfg.Model.Name, results.Table())
	assert.Less(t, len(results.Failed()), len(results)/100+1, "an outage must not pass for a model that makes no mistakes")
}

func utterances(t *testing.T) (all []replies.Reply) {
	for _, path := range published(t, "REPLIES", "*.jsonl") {
		data, err := os.ReadFile(path)
		require.NoError(t, err)
		set, err := replies.Parse(data)
		require.NoError(t, err, path)
		for _, r := range set {
			r.Label = meaningOf(r.Label)
			all = append(all, r)
		}
	}
	return all
}

func meaningOf(label string) string {
	for meaning, labels := range meanings {
		if slices.Contains(labels, label) {
			return meaning
		}
	}
	return string(replies.Unclear)
}
