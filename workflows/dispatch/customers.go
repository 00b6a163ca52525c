package dispatch

import (
	"context"
	"errors"

	"go.temporal.io/api/enums/v1"
	"go.temporal.io/sdk/client"

	"simshield/activities"
	"simshield/internal/payment"
	"simshield/workflows"
)

// EnrolByContact starts the checks on a chat that shared its own contact, once for each update.
func (d *Dispatcher) EnrolByContact(ctx context.Context, update string, applicant activities.Applicant) error {
	return d.start(ctx, d.once("enrol_"+update, "A customer shared their own contact"), workflows.EnrolByContact, applicant)
}

// StartAccountCheck returns once the check's first state is in the ledger.
func (d *Dispatcher) StartAccountCheck(ctx context.Context, in workflows.AccountInput) error {
	options := d.once(in.Check.ID, "Account check: "+in.Check.Action)
	options.WorkflowTaskTimeout = taskTimeoutWithChecks(in.Options)
	options.TypedSearchAttributes = ofMerchant(in.Check.Caller)
	return d.startAndAnswer(ctx, options, workflows.AccountCheck, in)
}

// AnswerAccountCheck returns once the customer's answer is in the ledger, or has lost to something else.
func (d *Dispatcher) AnswerAccountCheck(ctx context.Context, id string, reply payment.AccountReply) error {
	return d.update(ctx, client.UpdateWorkflowOptions{WorkflowID: id, UpdateName: workflows.AccountReplyUpdate, Args: []any{reply}}, nil)
}

// Visit hands a phone's visit to the payment or account check that its link is
// for. It returns why the number could not be checked, if it could not.
func (d *Dispatcher) Visit(ctx context.Context, subject string, visit workflows.PhoneVisit) (unknown payment.Reason, err error) {
	err = d.update(
		ctx, client.UpdateWorkflowOptions{WorkflowID: subject, UpdateName: workflows.NumberCheckUpdate, Args: []any{visit}}, &unknown,
	)
	return unknown, err
}

// StartWatch starts keeping a watch subscribed.
func (d *Dispatcher) StartWatch(ctx context.Context, watch payment.Watch) error {
	in := workflows.WatchInput{ID: watch.ID, Kind: watch.Kind}
	options := d.once(in.ID, in.Summary())
	options.WorkflowIDReusePolicy = enums.WORKFLOW_ID_REUSE_POLICY_ALLOW_DUPLICATE // revives one that was terminated
	return d.start(ctx, options, workflows.Watch, in)
}

// StopWatch has each watch's run remove its subscriptions and end.
func (d *Dispatcher) StopWatch(ctx context.Context, ids ...string) (err error) {
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	for _, id := range ids {
		err = errors.Join(err, unlessClosed(d.Temporal.CancelWorkflow(ctx, id, "")))
	}
	return err
}

// SubscriptionEnded tells a watch that the operator has ended one of its subscriptions.
func (d *Dispatcher) SubscriptionEnded(ctx context.Context, watch, subscription string) error {
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	return unlessClosed(d.Temporal.SignalWorkflow(ctx, watch, "", workflows.EndedSignal, subscription))
}

func unlessClosed(err error) error {
	if errors.Is(refusal(err), ErrClosed) {
		return nil
	}
	return failed("reach a watch", err)
}
