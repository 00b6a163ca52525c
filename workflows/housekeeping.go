package workflows

import (
	"time"

	"go.temporal.io/sdk/workflow"

	"simshield/activities"
)

// HousekeepingInput is the retention period. Zero keeps personal data until it is erased.
type HousekeepingInput struct {
	Retention time.Duration `json:"retention"`
}

// Housekeeping enforces the retention period. A schedule runs it every hour.
func Housekeeping(ctx workflow.Context, in HousekeepingInput) error {
	var tidy activities.TidyInput
	if in.Retention > 0 {
		tidy.Cutoff = workflow.Now(ctx).Add(-in.Retention)
	}
	ctx = workflow.WithActivityOptions(
		ctx, workflow.ActivityOptions{ScheduleToCloseTimeout: 50 * time.Minute, HeartbeatTimeout: 5 * time.Minute},
	)
	return workflow.ExecuteActivity(ctx, act.TidyLedger, tidy).Get(ctx, nil)
}
