package workflows

import (
	"time"

	"go.temporal.io/sdk/workflow"

	"simshield/activities"
	"simshield/internal/wire"
)

// Webhook delivers one event, trying for a day. It is a workflow of its own so
// that a receiver that is down holds nothing else open.
func Webhook(ctx workflow.Context, in activities.WebhookInput) error {
	return callService(ctx, 24*time.Hour, act.DeliverWebhook, in).Get(ctx, nil)
}

// notify starts an event's delivery, once.
func notify(ctx workflow.Context, event wire.EventType, subject string) {
	notifyAgain(ctx, event, subject, 0)
}

// notifyAgain is notify for an event that may have happened before, repeat times.
func notifyAgain(ctx workflow.Context, event wire.EventType, subject string, repeat int) {
	in := activities.WebhookInput{Type: event, Subject: subject, Repeat: repeat, At: workflow.Now(ctx).UTC().Truncate(time.Millisecond)}
	startChild(ctx, in.EventID(), WebhookSummary(in), Webhook, in)
}

// WebhookSummary is a delivery's one line in Temporal UI.
func WebhookSummary(in activities.WebhookInput) string {
	return markdownCode(string(in.Type)) + " for " + markdownCode(in.Subject)
}
