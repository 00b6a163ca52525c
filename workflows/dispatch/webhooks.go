package dispatch

import (
	"context"

	"go.temporal.io/api/enums/v1"

	"simshield/activities"
	"simshield/workflows"
)

// Resend starts an event's delivery afresh. It replaces a run that is still
// waiting to retry, so an event never has two.
func (d *Dispatcher) Resend(ctx context.Context, in activities.WebhookInput) error {
	in.Resent = true
	options := d.once(in.EventID(), workflows.WebhookSummary(in))
	options.WorkflowIDConflictPolicy = enums.WORKFLOW_ID_CONFLICT_POLICY_TERMINATE_EXISTING
	options.WorkflowIDReusePolicy = enums.WORKFLOW_ID_REUSE_POLICY_ALLOW_DUPLICATE
	return d.start(ctx, options, workflows.Webhook, in)
}
