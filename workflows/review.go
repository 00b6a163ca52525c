package workflows

import (
	"cmp"
	"encoding/json"
	"fmt"
	"strings"

	"go.temporal.io/sdk/workflow"

	"simshield/activities"
	"simshield/internal/payment"
)

const howToReview = "To decide, send the signal `" + ReviewMessage + "` with " +
	"`{\"approved\": true, \"reviewer\": \"your name\", \"note\": \"why\"}`. A signal is stored in clear: put nothing personal in it."

// reviewed: a reviewer, or the cashier's ID check, has decided.
type reviewed payment.Review

func (r reviewed) apply(ctx workflow.Context, p *paymentRun) error {
	review := payment.Review(r)
	return p.resolve(ctx, review.Outcome(), review.Label())
}

// onReviewSignals takes reviews typed into Temporal UI. A signal cannot be
// refused aloud, so one that does not read gives a notice to show instead.
func onReviewSignals(ctx workflow.Context, customer payment.CustomerID, take func(payment.Review), show func(notice string)) {
	ctx, _ = workflow.NewDisconnectedContext(ctx)
	signals := workflow.GetSignalChannelWithOptions(ctx, ReviewMessage, workflow.SignalChannelOptions{Description: howToReview})
	workflow.Go(ctx, func(ctx workflow.Context) {
		for {
			var raw json.RawMessage
			signals.Receive(ctx, &raw)
			var typed struct {
				Approved       *bool
				Reviewer, Note string
			}
			if json.Unmarshal(raw, &typed) != nil || typed.Approved == nil {
				show("**The last signal was ignored:** it must hold `approved`, as true or false. ")
				continue
			}
			note, err := inLedger(ctx, act.SealNote, activities.NoteInput{Customer: customer, Text: typed.Note})
			if err != nil {
				return
			}
			// Temporal UI does not say who sent a signal, so the name is marked as their own claim.
			words := strings.FieldsFunc(typed.Reviewer, func(r rune) bool { return r <= ' ' })
			reviewer := fmt.Sprintf("%.64s (in Temporal UI)", cmp.Or(strings.Join(words, " "), "unnamed"))
			take(payment.Review{Approved: *typed.Approved, Reviewer: reviewer, Note: note})
		}
	})
}
