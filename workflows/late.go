package workflows

import (
	"cmp"
	"strings"

	"go.temporal.io/sdk/workflow"

	"simshield/activities"
	"simshield/internal/chat/assistant"
	"simshield/internal/payment"
	"simshield/internal/wire"
)

// LateInput is a reply that came after its payment had ended.
type LateInput struct {
	Payment payment.ID `json:"payment"`
	Reply   Reply      `json:"reply"`
}

// WorkflowID is the same for each delivery of the reply. It holds the intent, as
// a message that is delivered again unread must not take the place of the
// model's reading of it.
func (in LateInput) WorkflowID() string {
	return "late_" + in.Reply.ID + "_" + cmp.Or(string(in.Reply.Intent), "unread") + "_" + string(in.Payment)
}

// Summary is the run's one line in Temporal UI.
func (in LateInput) Summary() string { return "A late answer to " + markdownCode(string(in.Payment)) }

// LateAnswer takes an answer to a sale that has ended, so that the payment's run
// need not stay open for it. It never changes the payment's decision.
func LateAnswer(ctx workflow.Context, in LateInput) error {
	subject := activities.PaymentRef{Payment: in.Payment}
	if in.Reply.Intent == payment.SaysNo {
		return lateNo(ctx, subject)
	}
	var phrase assistant.Phrase // the outcome, unless a yes earns more
	if in.Reply.Intent == payment.SaysYes {
		var err error
		if phrase, err = lateYes(ctx, subject, in.Reply); err != nil {
			return err
		}
	}
	message := activities.MessageInput{Payment: in.Payment, Channel: in.Reply.From.Channel, Phrase: phrase}
	sendBestEffort(ctx, outcomeRetryTime, act.ReplyLate, message)
	return nil
}

// lateNo marks the payment as fraud, whatever its outcome, and tells the customer so.
func lateNo(ctx workflow.Context, subject activities.PaymentRef) error {
	if err := disown(ctx, subject); err != nil {
		return err
	}
	sendBestEffort(ctx, outcomeRetryTime, act.ShowOutcome, activities.OutcomeMessageInput{Payment: subject.Payment, Aloud: true})
	return nil
}

// disown records the fraud and alerts: for a payment, and for the repeat that its pass let through.
func disown(ctx workflow.Context, subject activities.PaymentRef) error {
	ending, err := inLedger(ctx, act.RecordDisowned, subject)
	if err != nil {
		return err
	}
	id := string(subject.Payment)
	deniedByThisNo := ending.Final().By == payment.ByCustomer && ending.Decision() == payment.Deny
	if deniedByThisNo && ending.Repeats == 0 {
		notify(ctx, wire.PaymentResolved, id) // in case its run was terminated
		return nil
	}
	notifyAgain(ctx, wire.PaymentDisowned, id, ending.Repeats)
	err = alert(ctx, payment.Alert{
		ID: "alr_" + strings.TrimPrefix(id, "pay_") + activities.RepeatSuffix(ending.Repeats), Kind: payment.PaymentDisowned,
		At: workflow.Now(ctx), Customer: ending.Customer, Payment: subject.Payment,
	})
	if err != nil || ending.PassedSale == "" {
		return err
	}
	return disown(ctx, activities.PaymentRef{Payment: ending.PassedSale})
}

// lateYes gives a retry pass after a timeout, for a trusted phone's yes that names the payment.
func lateYes(ctx workflow.Context, subject activities.PaymentRef, reply Reply) (assistant.Phrase, error) {
	ending, err := inLedger(ctx, act.ReadEnding, subject)
	if err != nil || ending.Open() || ending.Outcome.By != payment.ByTimeout || ending.Disowned || (reply.Typed && !reply.Named) {
		return "", err
	}
	trust, err := inLedger(ctx, act.CheckTrust, subject)
	if err != nil || !trust.Accepts(reply.From) {
		return assistant.ExpiredAskStaff, err
	}
	usable, err := inLedger(ctx, act.GrantRetryPass, activities.LateYesInput{Payment: subject.Payment, From: reply.From})
	if err != nil || !usable {
		return assistant.ExpiredAskStaff, err
	}
	return assistant.PassGranted, nil
}

// passOnLateReplies hands over the replies that this run accepted but lost the race.
func (p *paymentRun) passOnLateReplies(ctx workflow.Context) {
	for _, left := range p.inbox {
		reply, _ := left.(Reply)
		if reply.Intent == payment.SaysNo || (reply.Intent == payment.SaysYes && p.Outcome.By == payment.ByTimeout) {
			in := LateInput{Payment: p.Purchase.ID, Reply: reply}
			startChild(ctx, in.WorkflowID(), in.Summary(), LateAnswer, in)
		}
	}
}
