// Package workflows tells the business story. Its code is deterministic and
// does no I/O. Released histories must replay, so a change to the order of
// activities or timers goes behind workflow.GetVersion.
package workflows

import (
	"time"

	"go.temporal.io/sdk/workflow"

	"simshield/activities"
	"simshield/internal/payment"
	"simshield/internal/risk"
	"simshield/internal/wire"
)

// Payment decides one card payment. The till gets the first answer within the
// deadline; if that is "clarify", the run goes on until someone settles it.
func Payment(ctx workflow.Context, in PaymentInput) (Result, error) {
	p := &paymentRun{PaymentInput: in, Standing: payment.Standing{Status: payment.Checking}}
	if err := p.listen(ctx); err != nil {
		return Result{}, err
	}
	// A cancel from Temporal UI is one more event, and must still be recorded.
	ctx, _ = workflow.NewDisconnectedContext(ctx)
	return p.run(ctx)
}

func (p *paymentRun) run(ctx workflow.Context) (Result, error) {
	if p.startedTooLate(ctx) {
		p.ExpiresAt = workflow.Now(ctx)
		if err := (timeUp{}).apply(ctx, p); err != nil {
			return Result{}, err
		}
		return p.closeAfter(ctx, p.clarify(ctx))
	}
	known, err := inLedger(ctx, act.RecallMemory, p.soFar())
	if err != nil {
		return Result{}, err
	}
	if known.Answered == nil {
		err = p.answer(ctx, p.firstRound(known))
	} else { // a crash must not bill the checks twice
		p.answers = known.Evidence.Answers
		err = p.adopt(ctx, *known.Answered)
	}
	if err != nil {
		return Result{}, err
	}
	return p.closeAfter(ctx, p.clarify(ctx))
}

// PaymentInput is all that steers a run: it never reads the worker's settings,
// and so keeps the policy and the terms that it began with.
type PaymentInput struct {
	Purchase payment.Purchase `json:"purchase"`
	risk.Policies
	Terms Terms `json:"terms"`
}

// Terms are a run's time limits and its way of running checks.
type Terms struct {
	// Deadline and Clarify count from the request's arrival.
	Deadline time.Duration `json:"deadline"`
	Clarify  time.Duration `json:"clarify"`
	Review   time.Duration `json:"review"`
	// Queued runs the checks as ordinary activities instead of local ones.
	Queued bool `json:"queued,omitempty"`
}

// Result is a run's end, as staff read it in Temporal UI.
type Result struct {
	Decision   payment.Decision `json:"decision"`
	ResolvedBy payment.Resolver `json:"resolvedBy,omitempty"`
	Score      int              `json:"score"`
	Factors    []string         `json:"factors,omitempty"`
}

// paymentRun is one run's state. Standing and assessment only ever take what
// the ledger returned, so nobody is told a decision that is not on record.
type paymentRun struct {
	PaymentInput
	payment.Standing
	answers    []payment.Answer
	assessment payment.Assessment

	inbox     []event
	errands   errands
	chat      chatState
	visits    visits
	noWebhook bool
	notice    string // for staff, in the run's details
}

func (p *paymentRun) startedTooLate(ctx workflow.Context) bool {
	return !workflow.Now(ctx).Before(p.Purchase.ArrivedAt.Add(p.Terms.Clarify))
}

// answer asks the network, round after round, until the policy has nothing left
// to ask. The score is then on record, which releases the till.
func (p *paymentRun) answer(ctx workflow.Context, round []risk.Ask) error {
	until := p.Terms.checksUntil(ctx, p.Purchase.ArrivedAt)
	for {
		p.gather(ctx, round, until)
		recorded, err := inLedger(ctx, act.RecordScore, p.soFar())
		if err != nil {
			return err
		}
		if recorded.Status != payment.Checking && recorded.Status != "" { // format 1 gave none to ask for another try
			return p.adopt(ctx, recorded)
		}
		round = recorded.Ask
	}
}

func (p *paymentRun) soFar() activities.ScoreInput {
	return activities.ScoreInput{Policies: p.Policies, Purchase: p.Purchase, Answers: p.answers, ReviewTime: p.Terms.Review}
}

// adopt takes the score with the standing: a worker may have recorded one, and
// died before the history did.
func (p *paymentRun) adopt(ctx workflow.Context, recorded activities.Recorded) error {
	p.assessment, p.noWebhook = recorded.Assessment, recorded.NoWebhook
	return p.stand(ctx, recorded.Standing)
}

// closeAfter tells everyone who is still to be told, once the last step has succeeded.
func (p *paymentRun) closeAfter(ctx workflow.Context, err error) (Result, error) {
	if err != nil {
		return Result{}, err
	}
	if !p.noWebhook {
		notify(ctx, wire.PaymentResolved, string(p.Purchase.ID))
	}
	if err := p.errands.finish(ctx); err != nil {
		return Result{}, err
	}
	p.passOnLateReplies(ctx)
	p.showOutcome(ctx)
	return p.result(), workflow.Await(ctx, func() bool { return workflow.AllHandlersFinished(ctx) })
}
