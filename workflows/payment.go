// Package workflows tells the business story. Its code is deterministic and
// does no I/O. Released histories must replay, so a change to the order of
// activities or timers is steered by a new input field, or goes behind workflow.GetVersion.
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
	p := &paymentRun{PaymentInput: in, State: payment.Admitted(time.Time{})}
	if err := p.listen(ctx); err != nil {
		return Result{}, err
	}
	// A cancel from Temporal UI is one more event, and must still be recorded.
	ctx, _ = workflow.NewDisconnectedContext(ctx)
	return p.run(ctx)
}

func (p *paymentRun) run(ctx workflow.Context) (Result, error) {
	if err := p.decide(ctx); err != nil {
		return Result{}, err
	}
	if p.Told != nil { // the caller could not wait, and has its final answer already
		p.notifyCaller(ctx)
	}
	if p.Open() {
		if err := p.clarify(ctx); err != nil {
			return Result{}, err
		}
	}
	return p.close(ctx)
}

// PaymentInput is all that steers a run: it never reads the worker's settings,
// and so keeps the policy and the options that it began with.
type PaymentInput struct {
	Purchase payment.Purchase `json:"purchase"`
	risk.Policies
	Options Options `json:"terms"`
	// Answered means that the sale needed no call, and was scored as it came in. The run then has no policy.
	Answered bool `json:"answered,omitempty"`
}

// Options are a run's time limits and its way of running checks.
type Options struct {
	// Deadline and ClarifyTimeout count from the request's arrival.
	Deadline       time.Duration `json:"deadline"`
	ClarifyTimeout time.Duration `json:"clarify"`
	ReviewTimeout  time.Duration `json:"review"`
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

// paymentRun is one run's state. State and assessment only ever take what
// the ledger returned, so nobody is told a decision that is not on record.
type paymentRun struct {
	PaymentInput
	payment.State
	answers    []payment.Answer
	assessment payment.Assessment

	inbox     []event
	messages  taskQueue
	chat      chatState
	visits    visits
	noWebhook bool
	notice    string // for staff, in the run's details
}

// decide checks and scores the payment. Its first answer is then on record, which releases the caller.
func (p *paymentRun) decide(ctx workflow.Context) error {
	if now := workflow.Now(ctx); !p.Answered && !now.Before(p.Purchase.ArrivedAt.Add(p.Options.ClarifyTimeout)) {
		p.ExpiresAt = now // the run has started too late to contact anyone
		return timeUp{}.apply(ctx, p)
	}
	start, err := inLedger(ctx, act.RecallMemory, p.scoreInput())
	if err != nil {
		return err
	}
	if start.Answered != nil { // an earlier try got this far, and its checks must not be billed twice
		p.answers = start.Evidence.Answers
		return p.setRecorded(ctx, *start.Answered)
	}
	return p.checkAndScore(ctx, p.firstRound(start))
}

// checkAndScore asks the network, round after round, until the policy has nothing left to ask.
func (p *paymentRun) checkAndScore(ctx workflow.Context, round []risk.Ask) error {
	until := p.Options.checksUntil(ctx, p.Purchase.ArrivedAt)
	for {
		p.gather(ctx, round, until)
		recorded, err := inLedger(ctx, act.RecordScore, p.scoreInput())
		if err != nil {
			return err
		}
		// A history of format 1 has an empty status where the score had to be tried again.
		if recorded.Status != payment.Checking && recorded.Status != "" {
			return p.setRecorded(ctx, recorded)
		}
		round = recorded.Ask
	}
}

func (p *paymentRun) scoreInput() activities.ScoreInput {
	return activities.ScoreInput{Policies: p.Policies, Purchase: p.Purchase, Answers: p.answers, ReviewTime: p.Options.ReviewTimeout}
}

// setRecorded takes the score with the state: a worker may have recorded one, and
// died before the history did.
func (p *paymentRun) setRecorded(ctx workflow.Context, recorded activities.Recorded) error {
	p.assessment, p.noWebhook = recorded.Assessment, recorded.NoWebhook
	return p.setState(ctx, recorded.State)
}

// close tells the caller and the customer how the payment ended.
func (p *paymentRun) close(ctx workflow.Context) (Result, error) {
	if p.Told == nil {
		p.notifyCaller(ctx)
	} else if p.Outcome.By == payment.ByCustomer && p.Outcome.Decision == payment.Deny {
		// This no came after the caller's answer, so the caller and operations have still to hear of it.
		if err := disown(ctx, activities.PaymentRef{Payment: p.Purchase.ID}); err != nil {
			return Result{}, err
		}
	}
	if err := p.messages.finish(ctx); err != nil {
		return Result{}, err
	}
	p.passOnLateReplies(ctx)
	p.showOutcome(ctx)
	return p.result(), workflow.Await(ctx, func() bool { return workflow.AllHandlersFinished(ctx) })
}

func (p *paymentRun) notifyCaller(ctx workflow.Context) {
	if !p.noWebhook {
		notify(ctx, wire.PaymentResolved, string(p.Purchase.ID))
	}
}
