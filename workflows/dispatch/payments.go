package dispatch

import (
	"context"
	"time"

	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/temporal"

	"simshield/internal/payment"
	"simshield/workflows"
)

// StartPayment starts a payment's workflow, or joins the one that a resend
// started, and returns once the first answer is in the ledger. After an error
// the run may exist all the same.
func (d *Dispatcher) StartPayment(ctx context.Context, in workflows.PaymentInput) error {
	options := d.once(string(in.Purchase.ID), workflows.Summary(in.Purchase))
	// A worker that dies in the middle of the checks stalls the run for this long.
	options.WorkflowTaskTimeout = min(2*in.Terms.Deadline+time.Second, 2*time.Minute)
	options.TypedSearchAttributes = temporal.NewSearchAttributes(
		temporal.NewSearchAttributeKeyKeyword(workflows.MerchantAttribute).ValueSet(in.Purchase.Merchant))
	return d.startAndAnswer(ctx, options, workflows.Payment, in)
}

func (d *Dispatcher) startAndAnswer(ctx context.Context, options client.StartWorkflowOptions, workflow, in any) error {
	handle, err := d.Temporal.UpdateWithStartWorkflow(ctx, client.UpdateWithStartWorkflowOptions{
		StartWorkflowOperation: d.Temporal.NewWithStartWorkflowOperation(options, workflow, in),
		UpdateOptions: client.UpdateWorkflowOptions{
			UpdateID: workflows.FirstAnswerUpdate, UpdateName: workflows.FirstAnswerUpdate,
			WaitForStage: client.WorkflowUpdateStageCompleted,
		},
	})
	if err != nil {
		return err
	}
	return handle.Get(ctx, nil)
}

// Standing queries a payment's run. It needs a live worker.
func (d *Dispatcher) Standing(ctx context.Context, id payment.ID) (standing payment.Standing, err error) {
	value, err := d.Temporal.QueryWorkflow(ctx, string(id), "", workflows.StandingQuery)
	if err != nil {
		return standing, err
	}
	err = value.Get(&standing)
	return standing, err
}

// Cancel returns once the payment is resolved, by the cancel or by something that beat it.
func (d *Dispatcher) Cancel(ctx context.Context, id payment.ID) error {
	return d.update(ctx, client.UpdateWorkflowOptions{WorkflowID: string(id), UpdateID: workflows.CancelUpdate, UpdateName: workflows.CancelUpdate}, nil)
}

// Reply returns once the reply is in the run's history.
func (d *Dispatcher) Reply(ctx context.Context, id payment.ID, reply workflows.Reply) error {
	return d.update(ctx, client.UpdateWorkflowOptions{WorkflowID: string(id), UpdateID: reply.ID, UpdateName: workflows.ReplyUpdate, Args: []any{reply}}, nil)
}
