// Package dispatch is how the API and the bot start workflows and hand them
// messages. Every id in it is fixed by its subject, so a repeat is harmless.
package dispatch

import (
	"context"
	"errors"
	"fmt"
	"time"

	"go.temporal.io/api/enums/v1"
	"go.temporal.io/api/serviceerror"
	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/temporal"

	"simshield/internal/payment"
	"simshield/workflows"
)

// callTimeout bounds a Temporal call whose caller has set no shorter deadline.
const callTimeout = 10 * time.Second

// taskTimeout is how long a run stalls when its worker dies in the middle of a
// step. Temporal's ten seconds would outlast a request that waits for the run.
const taskTimeout = 5 * time.Second

// taskTimeoutWithChecks leaves room for the checks, which run within one step.
func taskTimeoutWithChecks(terms workflows.Options) time.Duration {
	return min(max(2*terms.Deadline+time.Second, taskTimeout), 2*time.Minute)
}

// The reasons for which a run does not take a message.
var (
	ErrClosed   = errors.New("the workflow has ended")
	ErrTooMany  = errors.New("the workflow takes no more of these")
	ErrNoWorker = errors.New("no worker is taking tasks")
)

// ErrUnavailable matches a call to Temporal that may work if it is made again.
var ErrUnavailable = errors.New("no answer from Temporal")

// failed adds the step to the error of a call, which may be nil.
func failed(step string, err error) error {
	_, invalid := errors.AsType[*serviceerror.InvalidArgument](err)
	switch {
	case err == nil:
		return nil
	case invalid, errors.Is(err, ErrClosed), errors.Is(err, ErrTooMany):
		return fmt.Errorf("%s: %w", step, err)
	default:
		return fmt.Errorf("%s: %w: %w", step, ErrUnavailable, err)
	}
}

// Dispatcher reaches the workflows of one task queue.
type Dispatcher struct {
	Temporal  client.Client
	TaskQueue string
	// BesideWorker means that a worker runs on this same client.
	BesideWorker bool
	// LedgerAnnounces means that this process hears at once of what another writes to the ledger.
	LedgerAnnounces bool
}

// TaskQueue keeps sandbox and live workers from ever taking each other's work.
func TaskQueue(mode payment.Mode) string { return "simshield-" + string(mode) }

// Ready reports whether Temporal answers and a worker has been polling it.
func (d *Dispatcher) Ready(ctx context.Context) error {
	queue, err := d.Temporal.DescribeTaskQueue(ctx, d.TaskQueue, enums.TASK_QUEUE_TYPE_WORKFLOW)
	if err != nil {
		return err
	}
	const longestPoll = 90 * time.Second
	for _, poller := range queue.GetPollers() {
		if time.Since(poller.GetLastAccessTime().AsTime()) < longestPoll {
			return nil
		}
	}
	return ErrNoWorker
}

// once describes a workflow that runs at most once under its id.
func (d *Dispatcher) once(id, summary string) client.StartWorkflowOptions {
	return client.StartWorkflowOptions{
		ID: id, TaskQueue: d.TaskQueue, StaticSummary: summary, WorkflowTaskTimeout: taskTimeout,
		WorkflowIDConflictPolicy: enums.WORKFLOW_ID_CONFLICT_POLICY_USE_EXISTING,
		WorkflowIDReusePolicy:    enums.WORKFLOW_ID_REUSE_POLICY_REJECT_DUPLICATE,
	}
}

// start starts a workflow, unless it runs or has run.
func (d *Dispatcher) start(ctx context.Context, options client.StartWorkflowOptions, workflow, in any) error {
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	_, err := d.Temporal.ExecuteWorkflow(ctx, options, workflow, in)
	return failed("start "+options.ID, err)
}

// update sends a message to a run, and waits for its handler to return.
func (d *Dispatcher) update(ctx context.Context, options client.UpdateWorkflowOptions, result any) error {
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	options.WaitForStage = client.WorkflowUpdateStageCompleted
	handle, err := d.Temporal.UpdateWorkflow(ctx, options)
	if err == nil {
		err = handle.Get(ctx, result)
	}
	return failed("send "+options.UpdateName+" to "+options.WorkflowID, refusal(err))
}

func refusal(err error) error {
	if _, gone := errors.AsType[*serviceerror.NotFound](err); gone {
		return ErrClosed
	}
	if refused, ok := errors.AsType[*temporal.ApplicationError](err); ok {
		switch refused.Type() {
		case workflows.RefusedClosed:
			return ErrClosed
		case workflows.RefusedTooMany:
			return ErrTooMany
		}
	}
	return err
}
