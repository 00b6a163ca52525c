package dispatch

import (
	"context"
	"errors"
	"time"

	"go.temporal.io/api/enums/v1"
	"go.temporal.io/api/serviceerror"
	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/temporal"

	"simshield/internal/payment"
	"simshield/workflows"
)

// StartPayment starts a payment's workflow, or joins the one that a resend
// started. Its first answer is then in the ledger, or about to be. After an
// error the run may exist all the same.
func (d *Dispatcher) StartPayment(ctx context.Context, in workflows.PaymentInput) error {
	if d.BesideWorker || d.LedgerAnnounces { // the caller hears of the answer from the ledger, which spares Temporal an update
		return d.startPayment(ctx, in)
	}
	return d.startAndAnswer(ctx, d.paymentOptions(in), workflows.Payment, in)
}

func (d *Dispatcher) paymentOptions(in workflows.PaymentInput) client.StartWorkflowOptions {
	options := d.once(string(in.Purchase.ID), workflows.Summary(in.Purchase))
	options.WorkflowTaskTimeout = taskTimeoutWithChecks(in.Options)
	options.TypedSearchAttributes = ofMerchant(in.Purchase.Caller)
	return options
}

// clockSkew is how far Temporal's clock may be behind ours.
const clockSkew = 2 * time.Second

// startPayment starts a payment's run, unless it has one. A run that is older than the payment belongs to
// a row that the ledger has lost, in a failover or a restore. It would never answer, so it is replaced.
func (d *Dispatcher) startPayment(ctx context.Context, in workflows.PaymentInput) error {
	options := d.paymentOptions(in)
	options.EnableEagerStart = d.BesideWorker // the first task then comes straight back, and skips the queue
	first := options
	first.WorkflowIDConflictPolicy, first.WorkflowExecutionErrorWhenAlreadyStarted = enums.WORKFLOW_ID_CONFLICT_POLICY_FAIL, true
	err := d.start(ctx, first, workflows.Payment, in)
	other, exists := errors.AsType[*serviceerror.WorkflowExecutionAlreadyStarted](err)
	if !exists {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	run, err := d.Temporal.DescribeWorkflowExecution(ctx, options.ID, other.RunId)
	if err != nil || in.Purchase.ArrivedAt.Sub(run.GetWorkflowExecutionInfo().GetStartTime().AsTime()) < clockSkew {
		return failed("describe "+options.ID, err)
	}
	err = d.Temporal.TerminateWorkflow(ctx, options.ID, other.RunId, "The ledger lost this payment, and it has been sent again")
	if err != nil && !errors.Is(refusal(err), ErrClosed) {
		return failed("end the old run of "+options.ID, err)
	}
	options.WorkflowIDReusePolicy = enums.WORKFLOW_ID_REUSE_POLICY_ALLOW_DUPLICATE
	return d.start(ctx, options, workflows.Payment, in)
}

func (d *Dispatcher) startAndAnswer(ctx context.Context, options client.StartWorkflowOptions, workflow, in any) error {
	handle, err := d.Temporal.UpdateWithStartWorkflow(ctx, client.UpdateWithStartWorkflowOptions{
		StartWorkflowOperation: d.Temporal.NewWithStartWorkflowOperation(options, workflow, in),
		UpdateOptions: client.UpdateWorkflowOptions{
			UpdateID: workflows.FirstAnswerUpdate, UpdateName: workflows.FirstAnswerUpdate,
			WaitForStage: client.WorkflowUpdateStageCompleted,
		},
	})
	if err == nil {
		err = handle.Get(ctx, nil)
	}
	return failed("start "+options.ID, err)
}

// State queries a payment's run. It needs a live worker.
func (d *Dispatcher) State(ctx context.Context, id payment.ID) (state payment.State, err error) {
	value, err := d.Temporal.QueryWorkflow(ctx, string(id), "", workflows.StateQuery)
	if err != nil {
		return state, err
	}
	err = value.Get(&state)
	return state, err
}

// Cancel returns once the payment is resolved, by the cancel or by something that beat it.
func (d *Dispatcher) Cancel(ctx context.Context, id payment.ID) error {
	return d.update(
		ctx, client.UpdateWorkflowOptions{WorkflowID: string(id), UpdateID: workflows.CancelUpdate, UpdateName: workflows.CancelUpdate},
		nil,
	)
}

// Reply returns once the reply is in the run's history.
func (d *Dispatcher) Reply(ctx context.Context, id payment.ID, reply workflows.Reply) error {
	return d.update(ctx,
		client.UpdateWorkflowOptions{WorkflowID: string(id), UpdateID: reply.ID, UpdateName: workflows.ReplyUpdate, Args: []any{reply}},
		nil)
}

// Undelivered tells a payment's run that a channel has failed to deliver its question.
func (d *Dispatcher) Undelivered(ctx context.Context, id payment.ID, channel payment.Channel) error {
	err := d.Temporal.SignalWorkflow(ctx, string(id), "", workflows.UndeliveredSignal, channel)
	if errors.Is(refusal(err), ErrClosed) {
		return nil
	}
	return failed("report an undelivered question", err)
}

// Review returns once the payment or the appeal with this id is decided, by
// this review or by something that beat it.
func (d *Dispatcher) Review(ctx context.Context, id string, review payment.Review) error {
	return d.update(ctx,
		client.UpdateWorkflowOptions{WorkflowID: id, UpdateID: review.ID, UpdateName: workflows.ReviewMessage, Args: []any{review}}, nil)
}

// AnswerLate starts the handling of a reply that came after its payment had ended.
func (d *Dispatcher) AnswerLate(ctx context.Context, in workflows.LateInput) error {
	return d.start(ctx, d.once(in.WorkflowID(), in.Summary()), workflows.LateAnswer, in)
}

// StartAppeal starts an appeal's wait for a reviewer.
func (d *Dispatcher) StartAppeal(ctx context.Context, appeal payment.Appeal, purchase payment.Purchase) error {
	options := d.once(appeal.ID, "Appeal: "+workflows.Summary(purchase))
	options.TypedSearchAttributes = ofMerchant(appeal.Caller)
	return d.start(ctx, options, workflows.Appeal, workflows.AppealInput{Appeal: appeal, Customer: purchase.Customer})
}

func ofMerchant(merchant string) temporal.SearchAttributes {
	return temporal.NewSearchAttributes(temporal.NewSearchAttributeKeyKeyword(workflows.MerchantAttribute).ValueSet(merchant))
}
