package workflows

import (
	"slices"
	"time"

	"go.temporal.io/sdk/temporal"
	"go.temporal.io/sdk/workflow"

	"simshield/activities"
	"simshield/internal/customer"
	"simshield/internal/payment"
	"simshield/internal/risk"
)

// firstRound is the ledger's choice. A run of format 1 made its own, by the amount.
func (p *paymentRun) firstRound(known activities.Start) []risk.Ask {
	if known.Ask == nil {
		return asks(p.Live.ChecksFor(p.Purchase))
	}
	return known.Ask
}

func asks(checks []payment.Check) (round []risk.Ask) {
	for _, check := range checks {
		round = append(round, risk.Ask{Check: check})
	}
	return round
}

// leastForRound is the least time in which a later round is worth its calls.
const leastForRound = 50 * time.Millisecond

// gather makes one round of checks. Where another may follow, the first leaves it a third of the time.
func (p *paymentRun) gather(ctx workflow.Context, round []risk.Ask, until time.Time) {
	switch left := until.Sub(workflow.Now(ctx)); {
	case len(p.answers) == 0 && p.Live.AsNeeded:
		until = until.Add(-left / 3)
	case len(p.answers) > 0 && left < leastForRound:
		for _, ask := range round {
			p.answers = append(p.answers, payment.Answer{Check: ask.Check, Unknown: payment.Timeout})
		}
		return
	}
	number := 0
	if len(p.answers) > 0 {
		number = p.answers[len(p.answers)-1].Trace.Round + 1
	}
	for _, answer := range p.runChecks(ctx, p.Options, round, until) {
		answer.Trace.Round = number
		p.answers = append(p.answers, answer)
	}
}

// runChecks runs checks in parallel. A swap's date is asked only after its check says yes.
func (p *paymentRun) runChecks(ctx workflow.Context, options Options, round []risk.Ask, until time.Time) []payment.Answer {
	answers := make([][]payment.Answer, len(round))
	running := workflow.NewWaitGroup(ctx)
	for i, ask := range round {
		running.Go(ctx, func(ctx workflow.Context) {
			question := p.question(ask.Check)
			if !ask.Since.IsZero() {
				// The call is made later than now, and must still reach back to the review.
				question.MaxAge = min(max(until.Sub(ask.Since), time.Second), question.MaxAge)
			}
			answer := options.check(ctx, question, until)
			answer.Since = ask.Since
			answers[i] = append(answers[i], answer)
			if date, dated := ask.Check.Date(); dated && answer.Result == payment.Yes {
				answers[i] = append(answers[i], options.check(ctx, p.question(date), until))
			}
		})
	}
	running.Wait(ctx)
	return slices.Concat(answers...)
}

func (p *paymentRun) question(check payment.Check) activities.CheckInput {
	in := activities.CheckInput{Check: check, For: string(p.Purchase.ID), Caller: p.Purchase.Caller, Customer: p.Purchase.Customer}
	in.Arrived, in.Provider, in.Card = p.Purchase.ArrivedAt, p.Purchase.Provider, p.Purchase.Card
	switch check {
	case payment.LocationVerification, payment.LocationRetrieval:
		in.Shop, in.RadiusM, in.MaxAge = p.Purchase.Place.Point, p.Live.Place.At(p.Purchase.Place).RadiusM, p.Live.Place.MaxFixAge
	case payment.KYCMatch:
		in.KYC = p.Purchase.KYC
	default:
		in.MaxAge = p.Live.Swap.Window
	}
	return in
}

// checksUntil leaves part of the deadline for recording and answering. A run
// that starts with next to none of it left has lost its till to a 503 already,
// so it takes the full time, and the resend gets a real answer.
func (o Options) checksUntil(ctx workflow.Context, arrived time.Time) time.Time {
	budget := o.Deadline - min(o.Deadline/4, 300*time.Millisecond)
	if until := arrived.Add(budget); until.Sub(workflow.Now(ctx)) > budget/4 {
		return until
	}
	return workflow.Now(ctx).Add(budget)
}

// check runs one check as its own activity. One that has not answered in time is unknown.
func (o Options) check(ctx workflow.Context, in activities.CheckInput, until time.Time) payment.Answer {
	began := workflow.Now(ctx)
	left := max(until.Sub(began), time.Millisecond)
	retry := &temporal.RetryPolicy{InitialInterval: 30 * time.Millisecond, BackoffCoefficient: 3, MaximumAttempts: activities.CheckAttempts}

	var running workflow.Future
	if name := activities.CheckName(in.Check); o.Queued {
		options := workflow.ActivityOptions{ScheduleToCloseTimeout: left, RetryPolicy: retry}
		running = workflow.ExecuteActivity(workflow.WithActivityOptions(ctx, options), name, in)
	} else {
		options := workflow.LocalActivityOptions{ScheduleToCloseTimeout: left, RetryPolicy: retry}
		running = workflow.ExecuteLocalActivity(workflow.WithLocalActivityOptions(ctx, options), name, in)
	}

	var answer payment.Answer
	if err := running.Get(ctx, &answer); err != nil {
		answer = payment.Answer{
			Check:   in.Check,
			Unknown: payment.Unavailable,
			Trace:   payment.Trace{Millis: workflow.Now(ctx).Sub(began).Milliseconds()},
		}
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
func (o Options) checkSIM(ctx workflow.Context, question activities.CheckInput, until time.Time) (payment.Answer, error) {
	swapped := o.check(ctx, question, until)
	if swapped.Result != payment.Yes {
		return swapped, nil
	}
	question.Check = payment.SIMSwapDate
	date := o.check(ctx, question, until)
	seen, _ := customer.Sighting(
		payment.Evidence{At: workflow.Now(ctx), Answers: []payment.Answer{swapped, date}}, payment.SIMSwap, question.MaxAge,
	)
	if seen.ChangedAt.IsZero() && question.MaxAge > longestUndated {
		return swapped, nil
	}
	sighting := activities.SightingInput{Customer: question.Customer, Swap: seen, Window: question.MaxAge}
	return swapped, startInLedger(ctx, act.RememberSwap, sighting).Get(ctx, nil)
}
