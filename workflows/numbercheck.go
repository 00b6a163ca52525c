package workflows

import (
	"slices"
	"time"

	"go.temporal.io/sdk/workflow"

	"simshield/activities"
	"simshield/internal/payment"
	"simshield/internal/risk"
)

// NumberCheckUpdate takes a PhoneVisit. It returns why the number could not be
// checked, or the empty reason once the result has been acted on.
const NumberCheckUpdate = "number-check"

const (
	maxVisits = 10
	// visitTime is how long a phone's browser is kept waiting for each operator call.
	visitTime = 4 * time.Second
)

// PhoneVisit is what came of a phone opening its link.
type PhoneVisit struct {
	// Refused means that its holder said no, and never went to the operator.
	Refused  bool                `json:"refused,omitempty"`
	Redirect activities.Redirect `json:"trip,omitzero"`
}

// visits bounds a link's tries, each of which is a billed call.
type visits int

func (v visits) validate(open bool) error {
	switch {
	case !open:
		return refuse(RefusedClosed, "the link has ended")
	case v >= maxVisits:
		return refuse(RefusedTooMany, "the link has been tried too often")
	default:
		return nil
	}
}

// verify asks the operator whose phone it was. It is an ordinary activity, so
// that timers and other messages go on meanwhile.
func (v *visits) verify(ctx workflow.Context, question activities.CheckInput, visit PhoneVisit) payment.Answer {
	*v++
	question.Redirect = visit.Redirect
	return Options{Queued: true}.check(ctx, question, workflow.Now(ctx).Add(visitTime))
}

// validateVisit lets in a visit that is ahead of the run: after a crash, the
// till can hold a link that the run has yet to read in the ledger.
func (p *paymentRun) validateVisit(PhoneVisit) error {
	return p.visits.validate(p.Status == payment.Checking || p.offers(payment.NumberCheck))
}

func (p *paymentRun) onVisit(ctx workflow.Context, visit PhoneVisit) (payment.Reason, error) {
	ctx, _ = workflow.NewDisconnectedContext(ctx)
	if err := workflow.Await(ctx, func() bool { return p.Status != payment.Checking }); err != nil {
		return "", err
	}
	if err := p.validateVisit(visit); err != nil {
		return "", err
	}
	result := numberChecked{refused: visit.Refused}
	if !visit.Refused {
		result.answer = p.visits.verify(ctx, p.question(payment.NumberVerification), visit)
		if result.answer.Result == "" {
			return result.answer.Unknown, nil // keep waiting: the link still works
		}
		result.away = result.answer.Result == payment.Yes && !p.assessment.InDoubt && p.stillAway(ctx)
	}
	p.inbox = append(p.inbox, result)
	return "", workflow.Await(ctx, func() bool { return !p.offers(payment.NumberCheck) })
}

// stillAway locates the phone afresh, since a link can be relayed to one far
// from the till. When the network cannot say, what it said before stands.
func (p *paymentRun) stillAway(ctx workflow.Context) bool {
	checks := slices.DeleteFunc(p.Live.ChecksFor(p.Purchase), func(check payment.Check) bool {
		return check != payment.LocationVerification && check != payment.LocationRetrieval
	})
	answers := p.runChecks(ctx, Options{Queued: true}, asks(checks), workflow.Now(ctx).Add(visitTime))
	present, _ := risk.Locate(p.Live.Place.At(p.Purchase.Place), payment.Evidence{At: workflow.Now(ctx), Answers: answers})
	return present == payment.No || (present == "" && risk.Away(p.assessment))
}

// numberChecked: a phone has been through the link.
type numberChecked struct {
	refused, away bool
	answer        payment.Answer
}

func (n numberChecked) apply(ctx workflow.Context, p *paymentRun) error {
	if !p.offers(payment.NumberCheck) {
		return nil
	}
	if n.refused {
		// Anyone who holds the link can refuse, so the label counts only at this merchant.
		refusal := payment.Outcome{Decision: payment.Deny, By: payment.ByNumberCheck, SuggestBlock: true}
		return p.resolve(ctx, refusal, &payment.Label{Fraud: true, Source: payment.FromLink})
	}
	in := activities.NumberCheckInput{Payment: p.Purchase.ID, Answer: n.answer}
	if err := startInLedger(ctx, act.RecordNumberCheck, in).Get(ctx, nil); err != nil {
		return err
	}
	trust, err := inLedger(ctx, act.CheckTrust, activities.PaymentRef{Payment: p.Purchase.ID})
	switch verified := n.answer.Result == payment.Yes; {
	case err != nil:
		return err
	case !verified && !trust.Phone:
		return p.deny(ctx, payment.ByNumberCheck)
	case !verified:
		return p.sendToReview(ctx, "The link was opened on a phone with another number")
	case !trust.Phone:
		return p.sendToReview(ctx, "The number check passed, but the phone is in doubt")
	case n.away:
		return p.sendToReview(ctx, "The number check passed, but the phone is away from the shop")
	case !trust.NumberCheck():
		return p.sendToReview(ctx, "The number check passed, but fraud or a lost card was reported lately")
	default:
		return p.resolve(ctx, payment.Outcome{Decision: payment.Approve, By: payment.ByNumberCheck}, nil)
	}
}
