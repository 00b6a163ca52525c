package workflows

import (
	"time"

	"go.temporal.io/sdk/workflow"

	"simshield/activities"
	"simshield/internal/chat/assistant"
	"simshield/internal/payment"
)

// quietSIM is how long a SIM must have been unchanged for its holder to enrol unaided.
const quietSIM = 30 * 24 * time.Hour

// EnrolByContact links a chat that shared its own contact. Whoever swaps a SIM
// can do that too, so the operator must say that it has not changed; an
// unknown refuses. It reports whether the chat was linked.
func EnrolByContact(ctx workflow.Context, applicant activities.Applicant) (linked bool, err error) {
	now := workflow.Now(ctx)
	question := activities.CheckInput{
		Check:    payment.SIMSwap,
		For:      workflow.GetInfo(ctx).WorkflowExecution.ID,
		Customer: applicant.Customer,
		MaxAge:   quietSIM,
	}
	swapped, err := Options{Queued: true}.checkSIM(ctx, question, now.Add(10*time.Second))
	if err != nil {
		return false, err
	}
	if swapped.Result == payment.No {
		if linked, err = inLedger(ctx, act.LinkChat, activities.LinkInput{Applicant: applicant, NoSwapSince: now.Add(-quietSIM)}); err != nil {
			return false, err
		}
	}
	phrase := assistant.ContactRefused
	if linked {
		phrase = assistant.Enrolled
	}
	sendBestEffort(ctx, replyRetryTime, act.ReplyToApplicant, activities.ApplicantMessageInput{Applicant: applicant, Phrase: phrase})
	if !linked {
		return false, nil
	}
	return true, watchForSwaps(ctx, applicant.Customer)
}

func watchForSwaps(ctx workflow.Context, customer payment.CustomerID) error {
	id, err := inLedger(ctx, act.AddSwapWatch, customer)
	if in := (WatchInput{ID: id, Kind: payment.SwapWatch}); id != "" {
		startChild(ctx, id, in.Summary(), Watch, in)
	}
	return err
}
