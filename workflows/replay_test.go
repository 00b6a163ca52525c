package workflows_test

import (
	"log/slog"
	"os"
	"path/filepath"
	"testing"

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

func TestAChangedWorkflowFailsToReplay(t *testing.T) {
	replayer := sdk.NewWorkflowReplayer()
	replayer.RegisterWorkflowWithOptions(func(ctx workflow.Context) error { return workflow.Sleep(ctx, 1) }, workflow.RegisterOptions{Name: "Webhook"})
	require.ErrorContains(t, replayer.ReplayWorkflowHistoryFromJSONFile(quiet, "testdata/histories/1/local-webhook-1.json"), "TMPRL1100")
}
