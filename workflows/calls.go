package workflows

import (
	"context"
	"time"

	"go.temporal.io/api/enums/v1"
	"go.temporal.io/sdk/temporal"
	"go.temporal.io/sdk/workflow"

	"simshield/activities"
)

// act names activities by their methods. It is never called through.
var act *activities.Activities

// inLedger runs a quick, idempotent ledger step as a local activity. It is
// retried for a day: a run cannot go on without it.
func inLedger[In, Out any](ctx workflow.Context, step func(context.Context, In) (Out, error), in In) (out Out, err error) {
	err = startInLedger(ctx, step, in).Get(ctx, &out)
	return out, err
}

func startInLedger(ctx workflow.Context, step, in any) workflow.Future {
	return workflow.ExecuteLocalActivity(workflow.WithLocalActivityOptions(ctx, workflow.LocalActivityOptions{
		StartToCloseTimeout:    3 * time.Second,
		ScheduleToCloseTimeout: 24 * time.Hour,
		RetryPolicy:            &temporal.RetryPolicy{InitialInterval: 50 * time.Millisecond, MaximumInterval: 2 * time.Second},
	}), step, in)
}

// callService runs a call to another service as an ordinary activity, retried for
// a limited time.
func callService(ctx workflow.Context, retryFor time.Duration, call, in any) workflow.Future {
	return workflow.ExecuteActivity(workflow.WithActivityOptions(ctx, workflow.ActivityOptions{
		StartToCloseTimeout:    min(retryFor, 10*time.Second),
		ScheduleToCloseTimeout: retryFor,
		RetryPolicy: &temporal.RetryPolicy{
			InitialInterval: 250 * time.Millisecond,
			MaximumInterval: max(retryFor/100, 5*time.Second),
		},
	}), call, in)
}

// sendBestEffort makes a call whose failure changes no decision.
func sendBestEffort(ctx workflow.Context, retryFor time.Duration, call, in any) {
	if err := callService(ctx, retryFor, call, in).Get(ctx, nil); err != nil {
		workflow.GetLogger(ctx).Warn("A message was not delivered", "error", err)
	}
}

// taskQueue runs slow work in order, beside the main story, so that Telegram or
// the model never holds up a timer, a reviewer or a button.
type taskQueue struct {
	tasks []func(workflow.Context)
}

func (q *taskQueue) add(ctx workflow.Context, task func(workflow.Context)) {
	q.tasks = append(q.tasks, task)
	if len(q.tasks) > 1 {
		return
	}
	workflow.Go(ctx, func(ctx workflow.Context) {
		for len(q.tasks) > 0 {
			q.tasks[0](ctx)
			q.tasks = q.tasks[1:]
		}
	})
}

func (q *taskQueue) finish(ctx workflow.Context) error {
	return workflow.Await(ctx, func() bool { return len(q.tasks) == 0 })
}

// awaitUntil waits for a condition, and reports false if the time came first.
// Unlike workflow.AwaitWithTimeout, it leaves no timer running.
func awaitUntil(ctx workflow.Context, until time.Time, summary string, condition func() bool) (bool, error) {
	left := until.Sub(workflow.Now(ctx))
	if left <= 0 || condition() {
		return left > 0, nil
	}
	timerCtx, stop := workflow.WithCancel(ctx)
	defer stop()
	timer := workflow.NewTimerWithOptions(timerCtx, left, workflow.TimerOptions{Summary: summary})
	err := workflow.Await(ctx, func() bool { return condition() || timer.IsReady() })
	return !timer.IsReady() && workflow.Now(ctx).Before(until), err
}

// startChild starts a workflow that outlives this one, unless it runs or has run.
func startChild(ctx workflow.Context, id, summary string, child, in any) {
	started := workflow.ExecuteChildWorkflow(workflow.WithChildOptions(ctx, workflow.ChildWorkflowOptions{
		WorkflowID: id, StaticSummary: summary,
		WorkflowIDReusePolicy: enums.WORKFLOW_ID_REUSE_POLICY_REJECT_DUPLICATE,
		ParentClosePolicy:     enums.PARENT_CLOSE_POLICY_ABANDON,
	}), child, in).GetChildWorkflowExecution()
	if err := started.Get(ctx, nil); err != nil && !temporal.IsWorkflowExecutionAlreadyStartedError(err) {
		workflow.GetLogger(ctx).Error("A workflow did not start", "child", id, "error", err)
	}
}
