//go:build bench

package bench

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"regexp"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.temporal.io/api/workflowservice/v1"
	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/worker"
	"go.temporal.io/sdk/workflow"

	"simshield/internal/payment"
	"simshield/test/rig"
	"simshield/workflows/dispatch"
)

// A deployment starts `simshield serve` on new, empty storage.
type deployment func(t *testing.T, settings rig.Env) *rig.System

var defaults = rig.Env{"SIMSHIELD_DEADLINE": deadline.String(), "SIMSHIELD_KEY_RATE": "0", "SIMSHIELD_CLARIFY_TIMEOUT": "30m"}

// onAll is onEach, and the deployment that we recommend: an API, a worker and a bot, each its own process, on PostgreSQL.
func onAll(t *testing.T, measure func(*testing.T, deployment)) {
	onEach(t, measure)
	t.Run("Roles", func(t *testing.T) {
		measure(t, func(t *testing.T, settings rig.Env) *rig.System {
			return warm(t, rig.ServeRoles(t, rig.StartCluster(t).Settings("api").With(rig.Keys()).With(defaults).With(settings)))
		})
	})
}

// onEach measures the embedded deployment, and the one with the ledger and upstream's Temporal on PostgreSQL.
func onEach(t *testing.T, measure func(*testing.T, deployment)) {
	t.Run("SQLite", func(t *testing.T) {
		measure(t, func(t *testing.T, settings rig.Env) *rig.System {
			return warm(t, rig.Serve(t, defaults.With(settings)))
		})
	})
	t.Run("PostgreSQL", func(t *testing.T) {
		measure(t, func(t *testing.T, settings rig.Env) *rig.System {
			return warm(t, rig.Serve(t, rig.StartCluster(t).Settings("api").With(rig.Keys()).With(defaults).With(settings)))
		})
	})
}

func warm(t *testing.T, s *rig.System) *rig.System {
	rig.Eventually(t, "payments are approved", func() bool { return len(approvals(s).attack(10, time.Second).good) >= 9 })
	return s
}

// settler waits until Temporal has listed every run as closed. It writes those
// lists after answering, so a rate could otherwise look sustainable on credit.
func settler(t *testing.T, s *rig.System) func() {
	temporal := s.Client(t)
	return func() {
		marker := rig.Number("clean")
		var id string
		rig.Eventually(t, "a last payment is answered", func() bool {
			answer := s.Post(t, rig.ShopKey, "/api/validate-payment", rig.Sale(marker))
			if answer.Status == http.StatusOK {
				id = rig.As[struct{ ID string }](t, answer).ID
			}
			return id != ""
		})
		rig.Eventually(t, "it is listed", func() bool {
			time.Sleep(100 * time.Millisecond) // a cluster allows ten of these a second
			listed, err := temporal.CountWorkflow(t.Context(), &workflowservice.CountWorkflowExecutionsRequest{
				Query: "WorkflowId = '" + id + "' AND ExecutionStatus = 'Completed'",
			})
			return err == nil && listed.GetCount() == 1
		})
	}
}

// emptyWorkflows is the cheapest thing that the same Temporal can do: one workflow task. It is started
// eagerly on a worker beside the caller, or through the task queue, as a separate API process must.
func emptyWorkflows(t *testing.T, s *rig.System) (eager, throughQueue load) {
	// A sandbox leaves live mode's queue unused, and Temporal is set up alike for both.
	temporal, queue := s.Client(t), dispatch.TaskQueue(payment.Live)
	w := worker.New(temporal, queue, worker.Options{MaxConcurrentWorkflowTaskPollers: 8, MaxConcurrentWorkflowTaskExternalStorageVisits: 1}) // as ours
	w.RegisterWorkflowWithOptions(func(workflow.Context) error { return nil }, workflow.RegisterOptions{Name: "Empty"})
	require.NoError(t, w.Start())
	t.Cleanup(w.Stop)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		run, err := temporal.ExecuteWorkflow(r.Context(),
			client.StartWorkflowOptions{TaskQueue: queue, EnableEagerStart: r.URL.Path == "/eager"}, "Empty")
		if err == nil && run.Get(r.Context(), nil) == nil {
			_, _ = io.WriteString(w, "done")
		}
	}))
	t.Cleanup(server.Close)
	nothing := func() rig.JSON { return nil }
	return load{url: server.URL + "/eager", body: nothing, want: "done"}, load{url: server.URL, body: nothing, want: "done"}
}

// megabytes is a process's resident memory.
func megabytes(t *testing.T, s *rig.System) float64 {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", s.PID()))
	require.NoError(t, err, "memory is read from Linux's /proc")
	kilobytes, err := strconv.ParseFloat(string(regexp.MustCompile(`VmRSS:\s+(\d+)`).FindSubmatch(status)[1]), 64)
	require.NoError(t, err)
	return kilobytes / 1000
}

// report prints a figure beside its target.
func report(t *testing.T, met bool, format string, args ...any) {
	fmt.Printf("FIGURE %-7s %s: %s\n", map[bool]string{true: "met", false: "NOT MET"}[met], t.Name(), fmt.Sprintf(format, args...))
}

func ratio(a, b time.Duration) float64 { return float64(a) / float64(b) }

func ms(d time.Duration) string { return fmt.Sprintf("%.1f ms", d.Seconds()*1000) }
