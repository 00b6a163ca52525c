package workflows

import (
	"errors"

	"go.temporal.io/sdk/temporal"
	"go.temporal.io/sdk/workflow"

	"simshield/internal/payment"
)

// The names of the messages that a run takes.
const (
	// StateQuery returns a payment.State.
	StateQuery = "standing"
	// FirstAnswerUpdate returns a Result once the score is on record.
	FirstAnswerUpdate = "first-answer"
	// ReplyUpdate takes a Reply. Once accepted, it cannot be lost.
	ReplyUpdate = "reply"
	// CancelUpdate returns once the payment is resolved, by this or otherwise.
	CancelUpdate = "cancel"
	// ReviewMessage is an update that takes a payment.Review and returns once
	// there is a decision, and also a signal that staff can type in Temporal UI:
	// {"approved": true, "reviewer": "...", "note": "..."}.
	ReviewMessage = "review"
)

// The types of the errors with which a run refuses a message.
const (
	RefusedClosed  = "closed"
	RefusedTooMany = "too_many"
)

func (p *paymentRun) listen(ctx workflow.Context) error {
	workflow.Go(ctx, func(ctx workflow.Context) {
		ctx.Done().Receive(ctx, nil)
		p.inbox = append(p.inbox, cancellation{})
	})
	p.listenForUndelivered(ctx)
	onReviewSignals(
		ctx,
		p.Purchase.Customer,
		func(review payment.Review) { p.inbox = append(p.inbox, reviewed(review)) },
		func(notice string) {
			p.notice = notice
			workflow.SetCurrentDetails(ctx, p.details())
		},
	)
	return errors.Join(
		workflow.SetUpdateHandlerWithOptions(ctx, ReviewMessage, p.onReview, workflow.UpdateHandlerOptions{
			Validator: func(payment.Review) error { return p.validateOpen() },
		}),
		workflow.SetUpdateHandlerWithOptions(ctx, NumberCheckUpdate, p.onVisit, workflow.UpdateHandlerOptions{Validator: p.validateVisit}),
		workflow.SetQueryHandler(ctx, StateQuery, func() (payment.State, error) { return p.State, nil }),
		workflow.SetUpdateHandler(ctx, FirstAnswerUpdate, p.onFirstAnswer),
		workflow.SetUpdateHandlerWithOptions(ctx, ReplyUpdate, p.onReply, workflow.UpdateHandlerOptions{Validator: p.validateReply}),
		workflow.SetUpdateHandlerWithOptions(ctx, CancelUpdate, p.onCancel, workflow.UpdateHandlerOptions{Validator: p.validateOpen}),
	)
}

func (p *paymentRun) onFirstAnswer(ctx workflow.Context) (Result, error) {
	err := awaitDespiteCancel(ctx, func() bool { return p.Status != payment.Checking })
	return p.result(), err
}

func (p *paymentRun) validateOpen() error {
	if !p.Open() {
		return refuse(RefusedClosed, "the payment is resolved")
	}
	return nil
}

func (p *paymentRun) validateReply(r Reply) error {
	if p.Open() && p.chat.replies >= maxReplies && r.Intent != payment.SaysNo {
		return refuse(RefusedTooMany, "the conversation is at its limit")
	}
	return p.validateOpen()
}

func (p *paymentRun) onReply(_ workflow.Context, r Reply) error {
	p.chat.replies++
	p.inbox = append(p.inbox, r)
	return nil
}

func (p *paymentRun) onCancel(ctx workflow.Context) error { return p.settleWith(ctx, cancellation{}) }

func (p *paymentRun) onReview(ctx workflow.Context, review payment.Review) error {
	return p.settleWith(ctx, reviewed(review))
}

// settleWith queues a decisive event, and waits for whichever decision wins.
func (p *paymentRun) settleWith(ctx workflow.Context, decisive event) error {
	p.inbox = append(p.inbox, decisive)
	return awaitDespiteCancel(ctx, func() bool { return !p.Open() })
}

func awaitDespiteCancel(ctx workflow.Context, condition func() bool) error {
	ctx, _ = workflow.NewDisconnectedContext(ctx)
	return workflow.Await(ctx, condition)
}

func refuse(kind, why string) error { return temporal.NewNonRetryableApplicationError(why, kind, nil) }
