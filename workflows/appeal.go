package workflows

import (
	"fmt"

	"go.temporal.io/sdk/workflow"

	"simshield/activities"
	"simshield/internal/payment"
	"simshield/internal/wire"
)

// AppealInput is an appeal, and the customer whose key seals its notes.
type AppealInput struct {
	Appeal   payment.Appeal     `json:"appeal"`
	Customer payment.CustomerID `json:"customer"`
}

// Appeal waits for a reviewer to look again at a denial, and reports whether
// they upheld it. If none does in time, or the run is cancelled, it is refused.
func Appeal(ctx workflow.Context, in AppealInput) (upheld bool, err error) {
	a := &appealRun{Appeal: in.Appeal}
	if err := a.listen(ctx, in.Customer); err != nil {
		return false, err
	}
	_, _ = awaitUntil(ctx, a.ExpiresAt, "Waiting for a reviewer", func() bool { return a.first != nil }) // fails only on a cancel

	ctx, _ = workflow.NewDisconnectedContext(ctx)
	if a.Appeal, err = inLedger(ctx, act.RecordAppealEnd, activities.AppealEndInput{Payment: a.Payment, Review: a.first}); err != nil {
		return false, err
	}
	a.show(ctx, "")
	notify(ctx, wire.AppealEnded, string(a.Payment))
	return a.Upheld(), workflow.Await(ctx, func() bool { return workflow.AllHandlersFinished(ctx) })
}

type appealRun struct {
	payment.Appeal
	first *payment.Review
}

func (a *appealRun) listen(ctx workflow.Context, customer payment.CustomerID) error {
	take := func(review payment.Review) {
		if a.first == nil {
			a.first = &review
		}
	}
	a.show(ctx, "")
	onReviewSignals(ctx, customer, take, func(notice string) { a.show(ctx, notice) })
	return workflow.SetUpdateHandler(ctx, ReviewMessage, func(ctx workflow.Context, review payment.Review) error {
		take(review)
		return awaitDespiteCancel(ctx, func() bool { return !a.Open() })
	})
}

func (a *appealRun) show(ctx workflow.Context, notice string) {
	state := "**Waiting for a reviewer.** " + notice + howToReview
	switch {
	case a.Upheld():
		state = "**Upheld** by " + markdownCode(a.Review.Reviewer) + ": the same purchase may be made once within 24 hours."
	case a.Review != nil:
		state = "**Refused** by " + markdownCode(a.Review.Reviewer) + "."
	case !a.Open():
		state = "**Refused:** nobody decided it."
	}
	workflow.SetCurrentDetails(ctx, fmt.Sprintf("An appeal against the denial of `%s`.\n\n%s", a.Payment, state))
}
