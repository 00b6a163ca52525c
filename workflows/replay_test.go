package workflows_test

import (
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/log"
	sdk "go.temporal.io/sdk/worker"
	"go.temporal.io/sdk/workflow"

	"simshield/worker"
)

var quiet = log.NewStructuredLogger(slog.New(slog.DiscardHandler))

type registered []any

func (r *registered) RegisterWorkflow(workflow any) { *r = append(*r, workflow) }

func TestStoredHistoriesReplay(t *testing.T) {
	files, err := filepath.Glob("testdata/histories/*/*.json")
	require.NoError(t, err)
	replayed := map[string]bool{}
	for _, name := range files {
		t.Run(name, func(t *testing.T) {
			file, err := os.Open(name)
			require.NoError(t, err)
			defer func() { _ = file.Close() }()
			history, err := client.HistoryFromJSON(file, client.HistoryJSONOptions{})
			require.NoError(t, err)

			replayer := sdk.NewWorkflowReplayer()
			worker.RegisterWorkflows(replayer)
			require.NoError(t, replayer.ReplayWorkflowHistory(quiet, history))
			replayed[history.GetEvents()[0].GetWorkflowExecutionStartedEventAttributes().GetWorkflowType().GetName()] = true
		})
	}
	var all registered
	worker.RegisterWorkflows(&all)
	require.Len(t, replayed, len(all), "each workflow needs a stored history")
}

// addedPaths lists the paths through a payment that each format was the first to have.
var addedPaths = [][]string{
	1: {"approved", "denied", "yes", "typed-no", "reviewed", "signalled", "cancelled", "cancelled-in-ui", "number-check", "timeout", "retry-pass"},
	2: {"by-card", "no-check", "two-rounds", "rule-review", "monitored", "by-update"},
}

func TestEachFormatHasAHistoryOfEachOfItsPaths(t *testing.T) {
	folders, err := filepath.Glob("testdata/histories/*")
	require.NoError(t, err)
	require.Len(t, folders, len(addedPaths)-1, "each format lists the paths that it added")
	for format := 1; format < len(addedPaths); format++ {
		for _, path := range slices.Concat(addedPaths[:format+1]...) {
			found, err := filepath.Glob(fmt.Sprintf("testdata/histories/%d/*-payment-%s.json", format, path))
			require.NoError(t, err)
			assert.NotEmpty(t, found, "format %d has no history of the path %s", format, path)
		}
	}
}

func TestAChangedWorkflowFailsToReplay(t *testing.T) {
	replayer := sdk.NewWorkflowReplayer()
	replayer.RegisterWorkflowWithOptions(func(ctx workflow.Context) error { return workflow.Sleep(ctx, 1) }, workflow.RegisterOptions{Name: "Webhook"})
	require.ErrorContains(t, replayer.ReplayWorkflowHistoryFromJSONFile(quiet, "testdata/histories/1/local-webhook-1.json"), "TMPRL1100")
}
