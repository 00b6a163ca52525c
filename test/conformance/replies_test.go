//go:build conformance

package conformance

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"simshield/internal/chat/assistant"
	"simshield/internal/host/config"
	"simshield/internal/payment"
)

// utterance is something a person wrote, with its publisher's label.
type utterance struct{ Text, Label string }

// fraudLabels are the publishers' labels that report fraud, or a lost card or phone.
var fraudLabels = []string{
	"report_fraud", "report_lost_card", "compromised_card", "lost_or_stolen_card", "lost_or_stolen_phone",
	"card_payment_not_recognised", "cash_withdrawal_not_recognised", "direct_debit_payment_not_recognised",
}

func TestTheReaderTakesNothingElseForAYes(t *testing.T) {
	rows := utterances(t)
	var r readings
	for _, row := range rows {
		r.add(row, assistant.Read(row.Text))
	}
	t.Log("The built-in reader:\n", r)
	assert.Empty(t, r.falseYeses)
}

// The model's yes only leads to a button, so its mistakes are counted and do not fail the test.
func TestAConfiguredModelIsMeasured(t *testing.T) {
	cfg, err := config.Load(os.Environ(), "")
	require.NoError(t, err)
	if cfg.Model == nil {
		t.Skip("SKIPPED: set OPENAI_API_KEY or OPENAI_BASE_URL to measure a model")
	}
	r, err := readWithModel(t.Context(), *cfg.Model, utterances(t))
	require.NoError(t, err)
	t.Logf("The built-in reader, then %s:\n%s", cfg.Model.Name, r)
	for _, row := range r.falseYeses {
		t.Logf("read as a yes: %q (%s)", row.Text, row.Label)
	}
}

func TestTheMeasurementCatchesAModelThatAlwaysAgrees(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		_, _ = fmt.Fprintf(w, `{"choices": [{"message": {"content": %q}}]}`, `{"intent": "yes", "reply": ""}`)
	}))
	defer server.Close()
	model := assistant.ModelConfig{BaseURL: server.URL}
	rows := []utterance{{"it wasn't me", "no"}, {"which shop is that", "oos"}, {"I guess that was my lunch", "yes"}}

	r, err := readWithModel(t.Context(), model, rows)
	require.NoError(t, err)
	assert.Equal(t, rows[1:2], r.falseYeses)

	server.Close()
	_, err = readWithModel(t.Context(), model, rows)
	assert.ErrorContains(t, err, "cannot be reached", "an outage must not pass for a model that makes no mistakes")
}

func utterances(t *testing.T) (rows []utterance) {
	for _, path := range published(t, "REPLIES", "*.jsonl") {
		data, err := os.ReadFile(path)
		require.NoError(t, err)
		for decoder := json.NewDecoder(bytes.NewReader(data)); decoder.More(); {
			var row utterance
			require.NoError(t, decoder.Decode(&row), path)
			require.True(t, row.Text != "" && row.Label != "", "each row of %s needs a text and a label", path)
			rows = append(rows, row)
		}
	}
	require.NotEmpty(t, rows)
	return rows
}

// readWithModel does as the bot does: the model gets only what the built-in reader leaves.
func readWithModel(ctx context.Context, cfg assistant.ModelConfig, rows []utterance) (r readings, err error) {
	model, intents := assistant.NewModel(cfg), make([]payment.Intent, len(rows))
	calls, ctx := errgroup.WithContext(ctx)
	calls.SetLimit(4)
	for i, row := range rows {
		if intents[i] = assistant.Read(row.Text); intents[i] == "" {
			calls.Go(func() (err error) {
				intents[i], err = askModel(ctx, model, row.Text)
				return err
			})
		}
	}
	if err := calls.Wait(); err != nil {
		return r, err
	}
	for i, row := range rows {
		r.add(row, intents[i])
	}
	return r, nil
}

func askModel(ctx context.Context, model *assistant.Model, text string) (payment.Intent, error) {
	facts := assistant.Facts{Shop: "The Corner Shop", Amount: payment.Money{Minor: 5999, Currency: "EUR"}, At: time.Now()}
	chat := []payment.Turn{{From: payment.Bot, Text: assistant.Say("en", assistant.Question, facts)}, {From: payment.Cardholder, Text: text}}
	reading, err := model.Read(ctx, "en", facts, chat)
	if err != nil { // one more try, so that a single hiccup does not waste a long run
		reading, err = model.Read(ctx, "en", facts, chat)
	}
	return reading.Intent, err
}

// readings counts how the rows of each label were read.
type readings struct {
	byLabel    map[string]map[payment.Intent]int
	falseYeses []utterance
	others     int // rows whose label is not yes
}

func (r *readings) add(row utterance, intent payment.Intent) {
	r.count(row.Label, intent)
	if slices.Contains(fraudLabels, row.Label) {
		r.count("(all fraud and loss)", intent)
	}
	if row.Label == "yes" {
		return
	}
	if r.others++; intent == payment.SaysYes {
		r.falseYeses = append(r.falseYeses, row)
	}
}

func (r *readings) count(label string, intent payment.Intent) {
	if r.byLabel == nil {
		r.byLabel = map[string]map[payment.Intent]int{}
	}
	if r.byLabel[label] == nil {
		r.byLabel[label] = map[payment.Intent]int{}
	}
	r.byLabel[label][intent]++
}

func (r readings) String() string {
	var b strings.Builder
	fmt.Fprintf(&b, "%-36s %5s %5s %5s %6s %8s\n", "label", "rows", "yes", "no", "person", "settled")
	for _, label := range slices.Sorted(maps.Keys(r.byLabel)) {
		read, rows := r.byLabel[label], 0
		for _, n := range read {
			rows += n
		}
		yes, no, person := read[payment.SaysYes], read[payment.SaysNo], read[payment.AsksForHelp]
		fmt.Fprintf(&b, "%-36s %5d %5d %5d %6d %7.1f%%\n", label, rows, yes, no, person, 100*float64(yes+no+person)/float64(rows))
	}
	fmt.Fprintf(&b, "Read as a yes: %d of the %d rows with another label", len(r.falseYeses), r.others)
	return b.String()
}
