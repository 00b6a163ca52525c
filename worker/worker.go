// Package worker registers the workflows and activities, and runs them.
package worker

import (
	"time"

	"go.temporal.io/sdk/activity"
	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/worker"

	"simshield/activities"
	"simshield/internal/risk"
	"simshield/workflows"
)

// New returns a worker for a task queue, not yet started.
func New(temporal client.Client, taskQueue string, acts *activities.Activities) worker.Worker {
	w := worker.New(temporal, taskQueue, worker.Options{
		// A dead worker's runs wait this long before another takes them.
		StickyScheduleToStartTimeout:     time.Second,
		WorkerStopTimeout:                5 * time.Second,
		MaxConcurrentWorkflowTaskPollers: 8,
		MaxConcurrentActivityTaskPollers: 8,
		// Two busy cores can pause a goroutine for longer than the default second.
		DeadlockDetectionTimeout:    5 * time.Second,
		DisableRegistrationAliasing: true,
		// No payload is stored outside Temporal, and more than one costs a goroutine for each.
		MaxConcurrentWorkflowTaskExternalStorageVisits: 1,
	})
	RegisterWorkflows(w)
	RegisterActivities(w, acts)
	return w
}

// RegisterWorkflows adds every workflow to a worker, a replayer or a test environment.
func RegisterWorkflows(r interface{ RegisterWorkflow(workflow any) }) {
	for _, workflow := range []any{
		workflows.Payment, workflows.LateAnswer, workflows.Appeal, workflows.Webhook, workflows.EnrolByContact,
		workflows.AccountCheck, workflows.Watch, workflows.Alert, workflows.Housekeeping,
	} {
		r.RegisterWorkflow(workflow)
	}
}

// RegisterActivities adds every activity, and Check once more under each check's own name.
func RegisterActivities(r worker.ActivityRegistry, acts *activities.Activities) {
	r.RegisterActivity(acts)
	for _, check := range risk.AllCalls() {
		r.RegisterActivityWithOptions(acts.Check, activity.RegisterOptions{Name: activities.CheckName(check)})
	}
}
