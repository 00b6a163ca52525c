package workflows

import (
	"slices"
	"time"

	"go.temporal.io/sdk/temporal"
	"go.temporal.io/sdk/workflow"

	"simshield/activities"
	"simshield/internal/payment"
	"simshield/internal/risk"
)

// gather sets what the network says now beside what the ledger remembers.
func (p *paymentRun) gather(ctx workflow.Context, memory payment.Memory) payment.Evidence {
	evidence := p.ask(ctx, p.Terms, p.Policy.ChecksFor(p.Purchase), p.Terms.checksUntil(ctx, p.Purchase.ArrivedAt))
	evidence.Memory, evidence.Scope = memory, p.Policy.Scope()
	return evidence
}

// ask runs checks in parallel. A swap's date is asked only after its check says yes.
func (p *paymentRun) ask(ctx workflow.Context, terms Terms, checks []payment.Check, until time.Time) payment.Evidence {
	answers := make([][]payment.Answer, len(checks))
	running := workflow.NewWaitGroup(ctx)
	for i, check := range checks {
		running.Go(ctx, func(ctx workflow.Context) {
			answer := terms.check(ctx, p.question(check), until)
			answers[i] = append(answers[i], answer)
			if date, dated := check.Date(); dated && answer.Result == payment.Yes {
				answers[i] = append(answers[i], terms.check(ctx, p.question(date), until))
			}
		})
	}
	running.Wait(ctx)
	return payment.Evidence{At: workflow.Now(ctx).UTC().Truncate(time.Millisecond), Answers: slices.Concat(answers...)}
}

func (p *paymentRun) question(check payment.Check) activities.CheckInput {
	in := activities.CheckInput{Check: check, For: string(p.Purchase.ID), Merchant: p.Purchase.Merchant, Customer: p.Purchase.Customer}
	in.Arrived = p.Purchase.ArrivedAt
	switch check {
	case payment.LocationVerification, payment.LocationRetrieval:
		in.Shop, in.RadiusM, in.MaxAge = p.Purchase.Shop, p.Policy.Place.RadiusM, p.Policy.Place.MaxFixAge
	case payment.KYCMatch:
		in.KYC = p.Purchase.KYC
	default:
		in.MaxAge = p.Policy.Swap.Window
	}
	return in
}

// checksUntil leaves part of the deadline for recording and answering. A run
// that starts with next to none of it left has lost its till to a 503 already,
// so it takes the full time, and the resend gets a real answer.
func (t Terms) checksUntil(ctx workflow.Context, arrived time.Time) time.Time {
	budget := t.Deadline - min(t.Deadline/4, 300*time.Millisecond)
	if until := arrived.Add(budget); until.Sub(workflow.Now(ctx)) > budget/4 {
		return until
	}
	return workflow.Now(ctx).Add(budget)
}

// check runs one check as its own activity. One that has not answered in time is unknown.
func (t Terms) check(ctx workflow.Context, in activities.CheckInput, until time.Time) payment.Answer {
	began := workflow.Now(ctx)
	left := max(until.Sub(began), time.Millisecond)
	retry := &temporal.RetryPolicy{InitialInterval: 30 * time.Millisecond, BackoffCoefficient: 3, MaximumAttempts: activities.CheckAttempts}

	var running workflow.Future
	if name := activities.CheckName(in.Check); t.Queued {
		options := workflow.ActivityOptions{ScheduleToCloseTimeout: left, RetryPolicy: retry}
		running = workflow.ExecuteActivity(workflow.WithActivityOptions(ctx, options), name, in)
	} else {
		options := workflow.LocalActivityOptions{ScheduleToCloseTimeout: left, RetryPolicy: retry}
		running = workflow.ExecuteLocalActivity(workflow.WithLocalActivityOptions(ctx, options), name, in)
	}

	var answer payment.Answer
	if err := running.Get(ctx, &answer); err != nil {
		answer = payment.Answer{Check: in.Check, Unknown: payment.Unavailable, Trace: payment.Trace{Millis: workflow.Now(ctx).Sub(began).Milliseconds()}}
		if temporal.IsTimeoutError(err) {
			answer.Unknown = payment.Timeout
		}
	}
	return answer
}

// longestUndated is the widest window in which a swap with no date is still known to be recent.
const longestUndated = 7 * 24 * time.Hour

// checkSIM asks about a SIM change outside a payment. One that it finds is
// remembered, so that a payment whose own check fails does not miss it.
func (t Terms) checkSIM(ctx workflow.Context, question activities.CheckInput, until time.Time) (payment.Answer, error) {
	swapped := t.check(ctx, question, until)
	if swapped.Result != payment.Yes {
		return swapped, nil
	}
	question.Check = payment.SIMSwapDate
	date := t.check(ctx, question, until)
	seen := risk.Sightings(payment.Evidence{At: workflow.Now(ctx), Answers: []payment.Answer{swapped, date}}, question.MaxAge)[payment.SIMSwap]
	if seen.ChangedAt.IsZero() && question.MaxAge > longestUndated {
		return swapped, nil
	}
	return swapped, startInLedger(ctx, act.RememberSwap, activities.SightingInput{Customer: question.Customer, Swap: seen}).Get(ctx, nil)
}
