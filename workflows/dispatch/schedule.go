package dispatch

import (
	"context"
	"errors"
	"time"

	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/temporal"

	"simshield/workflows"
)

// ScheduleHousekeeping creates the hourly schedule, or gives the one that
// exists this retention period. A pause by staff is left as it is.
func (d *Dispatcher) ScheduleHousekeeping(ctx context.Context, retention time.Duration) error {
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	id := d.TaskQueue + "-housekeeping"
	action := &client.ScheduleWorkflowAction{
		ID: id, Workflow: workflows.Housekeeping, TaskQueue: d.TaskQueue, Args: []any{workflows.HousekeepingInput{Retention: retention}},
	}
	schedules := d.Temporal.ScheduleClient()
	_, err := schedules.Create(ctx, client.ScheduleOptions{
		ID: id, Action: action, CatchupWindow: time.Hour,
		Spec: client.ScheduleSpec{Intervals: []client.ScheduleIntervalSpec{{Every: time.Hour}}},
	})
	if !errors.Is(err, temporal.ErrScheduleAlreadyRunning) {
		return err
	}
	return schedules.GetHandle(ctx, id).Update(ctx, client.ScheduleUpdateOptions{
		DoUpdate: func(current client.ScheduleUpdateInput) (*client.ScheduleUpdate, error) {
			current.Description.Schedule.Action = action
			return &client.ScheduleUpdate{Schedule: &current.Description.Schedule}, nil
		},
	})
}
