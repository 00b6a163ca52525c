package workflows

import (
	"errors"
	"fmt"

	"go.temporal.io/sdk/workflow"

	"simshield/activities"
	"simshield/internal/network/camara"
	"simshield/internal/payment"
	"simshield/internal/wire"
)

// AccountReplyUpdate takes a payment.AccountReply. It is not ReplyUpdate, so that nothing which the bot hands on can reach a check.
const AccountReplyUpdate = "account-reply"

// AccountInput is an account check, and how its number is to be verified.
type AccountInput struct {
	Check       payment.AccountCheck   `json:"check"`
	NumberCheck camara.NumberCheckMode `json:"numberCheck"`
	Options     Options                `json:"terms"`
	// KYC, if set, is matched with the subscriber. The ledger does not keep it.
	KYC payment.Sealed `json:"kyc,omitempty"`
	// AsksCall adds the scam signal.
	AsksCall bool `json:"asksCall,omitempty"`
	// Notifies is false for a run from before account checks had a webhook.
	Notifies bool `json:"notifies,omitempty"`
}

// AccountCheck joins SIM Swap and Number Verification, to catch a takeover at a
// login or a transfer. Unless the provider verifies directly, it waits for the
// phone to open its link. If the caller wants, it then puts a step_up to the customer.
func AccountCheck(ctx workflow.Context, in AccountInput) (payment.AccountResult, error) {
	a := &accountRun{AccountInput: in}
	if err := errors.Join(
		workflow.SetUpdateHandler(ctx, FirstAnswerUpdate, func(ctx workflow.Context) error {
			return awaitDespiteCancel(ctx, func() bool { return a.answered })
		}),
		workflow.SetUpdateHandlerWithOptions(ctx, NumberCheckUpdate, a.onVisit, workflow.UpdateHandlerOptions{
			Validator: func(PhoneVisit) error { return a.visits.validate(a.answered && a.Check.WaitsForPhone()) },
		}),
		workflow.SetUpdateHandler(ctx, AccountReplyUpdate, a.onReply),
	); err != nil {
		return "", err
	}
	steady, _ := workflow.NewDisconnectedContext(ctx)

	if err := a.gather(steady); err != nil {
		return "", err
	}
	if err := a.record(steady); err != nil {
		return "", err
	}
	if a.Check.WaitsForPhone() {
		_, _ = awaitUntil(ctx, a.Check.ExpiresAt, "Waiting for the phone", func() bool { return a.verified != nil }) // fails only on a cancel
		a.Check.Number = payment.Answer{Check: payment.NumberVerification, Unknown: payment.Timeout}
		if a.verified != nil {
			a.Check.Number = *a.verified
		}
		if err := a.record(steady); err != nil {
			return "", err
		}
	}
	if a.Check.WaitsForCustomer() {
		ending := activities.QuestionEndInput{Check: a.Check.ID, Status: a.askCustomer(ctx)}
		if err := a.adopt(steady, startInLedger(steady, act.EndAccountQuestion, ending)); err != nil {
			return "", err
		}
	}
	if a.Notifies {
		notify(steady, wire.AccountCheckEnded, a.Check.ID)
	}
	return a.Check.Result, workflow.Await(steady, func() bool { return workflow.AllHandlersFinished(steady) })
}

type accountRun struct {
	AccountInput
	answered bool
	visits   visits
	verified *payment.Answer
	// replied means that the ledger has ended the check on an answer from the customer.
	replied bool
}

func (a *accountRun) question(check payment.Check) activities.CheckInput {
	return activities.CheckInput{Check: check, For: a.Check.ID, Caller: a.Check.Caller, Customer: a.Check.Customer, MaxAge: a.Check.Window}
}

func (a *accountRun) gather(ctx workflow.Context) (err error) {
	until, running := a.Options.checksUntil(ctx, a.Check.CreatedAt), workflow.NewWaitGroup(ctx)
	running.Go(ctx, func(ctx workflow.Context) {
		a.Check.Swap, err = a.Options.checkSIM(ctx, a.question(payment.SIMSwap), until)
	})
	if a.AsksCall {
		running.Go(ctx, func(ctx workflow.Context) { a.Check.Call = a.Options.check(ctx, a.question(payment.ScamSignal), until) })
	}
	if a.KYC != "" {
		question := a.question(payment.KYCMatch)
		question.KYC = a.KYC
		running.Go(ctx, func(ctx workflow.Context) { a.Check.Identity = a.Options.check(ctx, question, until) })
	}
	switch a.NumberCheck {
	case camara.NumberCheckDirect:
		a.Check.Number = a.Options.check(ctx, a.question(payment.NumberVerification), until)
	case camara.NumberCheckOff:
		a.Check.Number = payment.Answer{Check: payment.NumberVerification, Unknown: payment.Unsupported}
	case camara.NumberCheckByPhone:
	}
	running.Wait(ctx)
	return err
}

func (a *accountRun) record(ctx workflow.Context) error {
	return a.adopt(ctx, startInLedger(ctx, act.RecordAccountCheck, a.Check))
}

// adopt takes the check as a step in the ledger has left it.
func (a *accountRun) adopt(ctx workflow.Context, step workflow.Future) error {
	var recorded payment.AccountCheck
	if err := step.Get(ctx, &recorded); err != nil {
		return err
	}
	a.Check, a.answered = recorded, true
	workflow.SetCurrentDetails(ctx, fmt.Sprintf("**%s.** Number verified: %s. SIM swapped: %s.",
		markdownCode(string(recorded.Result)), describeAnswer(recorded.Number), describeAnswer(recorded.Swap)))
	return nil
}

// askCustomer sends the question and waits. It returns how the question ends if no answer has ended it.
func (a *accountRun) askCustomer(ctx workflow.Context) payment.QuestionStatus {
	sending, stop := workflow.WithCancel(ctx)
	defer stop()
	unreachable := false
	workflow.Go(sending, func(ctx workflow.Context) {
		var reached bool
		err := callService(ctx, a.Check.AskFor, act.AskAboutAccount, a.Check.ID).Get(ctx, &reached)
		unreachable = err == nil && !reached
	})
	// This fails only on a cancel, which leaves the question unanswered.
	_, _ = awaitUntil(ctx, a.Check.ExpiresAt, "Waiting for the customer", func() bool { return a.replied || unreachable })
	if unreachable {
		return payment.QuestionUnreachable
	}
	return payment.QuestionUnanswered
}

// onReply returns once the answer is on record. The ledger decides whether it counts.
func (a *accountRun) onReply(ctx workflow.Context, reply payment.AccountReply) error {
	ctx, _ = workflow.NewDisconnectedContext(ctx)
	recorded, err := inLedger(ctx, act.RecordAccountReply, activities.AccountReplyInput{Check: a.Check.ID, Reply: reply})
	a.replied = a.replied || (err == nil && !recorded.Open())
	return err
}

// onVisit takes a refusal as "not verified": the holder says that it is not them. No later yes may overrule that.
func (a *accountRun) onVisit(ctx workflow.Context, visit PhoneVisit) (payment.Reason, error) {
	ctx, _ = workflow.NewDisconnectedContext(ctx)
	answer := payment.Answer{Check: payment.NumberVerification, Result: payment.No}
	if !visit.Refused {
		answer = a.visits.verify(ctx, a.question(payment.NumberVerification), visit)
		if answer.Result == "" {
			return answer.Unknown, nil
		}
	}
	if a.verified == nil {
		a.verified = &answer
		if visit.Refused {
			a.Check.AskFor = 0
		}
	}
	return "", workflow.Await(ctx, func() bool { return !a.Check.WaitsForPhone() })
}

func describeAnswer(answer payment.Answer) string {
	switch {
	case answer.Result != "":
		return string(answer.Result)
	case answer.Unknown != "":
		return "unknown (" + markdownCode(string(answer.Unknown)) + ")"
	default:
		return "not yet"
	}
}
