package risk

import (
	"slices"

	"simshield/internal/customer"
	"simshield/internal/payment"
)

// Gap is something that a policy would have asked the network, and that the
// evidence at hand cannot tell.
type Gap struct {
	Check payment.Check `json:"check"`
	Cause Cause         `json:"cause"`
}

// Cause says why evidence falls short.
type Cause string

// The causes.
const (
	NotAsked      Cause = "not_asked"
	LongerWindow  Cause = "longer_window"  // the network said "no change" of a shorter time
	ShorterWindow Cause = "shorter_window" // the change has no date to hold against it
	OtherRadius   Cause = "other_radius"
	OtherFixAge   Cause = "other_fix_age"
)

// Rescored is how a policy would have dealt with a payment.
type Rescored struct {
	Assessment payment.Assessment
	Gaps       []Gap
	// Calls lists what it would have asked the operator.
	Calls []payment.Check
	// Exposure is the card's afterwards. It assumes that a trusted phone says yes when asked.
	Exposure payment.Exposure
}

// Rescore scores evidence that was gathered under another policy, for a card
// with the exposure that this one would have run up. It leaves out what this
// one would not have asked. Where there is a gap, the answer that was given
// stands, so the assessment is an estimate.
func Rescore(policy Policy, purchase payment.Purchase, evidence payment.Evidence, exposure payment.Exposure) (r Rescored) {
	if _, asked := evidence.Answer(payment.KYCMatch); asked {
		purchase.KYC = "given" // format 1 kept the answer, but no sign of the data
	}
	restated := evidence
	restated.Answers, restated.Memory.Exposure = nil, exposure
	for asks := Next(policy, purchase, restated); len(asks) > 0; asks = Next(policy, purchase, restated) {
		for _, ask := range asks {
			restated.Answers = append(restated.Answers, r.answer(ask.Check, evidence, policy.Scope())...)
		}
	}
	r.Assessment = Assess(policy, purchase, restated)
	if !policy.Allowance.IsZero() {
		r.Exposure = exposureAfter(r.Assessment, purchase, restated)
	}
	return r
}

// neverSent are the reasons for which no policy would have made a call.
var neverSent = []payment.Reason{payment.Unsupported, payment.NoConsent, payment.NotMobile}

// answer gives a check's answer, and its date's, from the evidence at hand.
func (r *Rescored) answer(check payment.Check, evidence payment.Evidence, scope payment.Scope) []payment.Answer {
	answer, asked := evidence.Answer(check)
	if !slices.Contains(neverSent, answer.Unknown) {
		r.Calls = append(r.Calls, check)
	}
	if !asked {
		r.Gaps = append(r.Gaps, Gap{check, NotAsked})
		return []payment.Answer{{Check: check, Unknown: payment.Inconclusive}}
	}
	answer, cause := restate(answer, evidence, scope)
	if cause != "" {
		r.Gaps = append(r.Gaps, Gap{check, cause})
	}
	dateCheck, _ := check.Date()
	if date, dated := evidence.Answer(dateCheck); dated {
		r.Calls = append(r.Calls, dateCheck)
		return []payment.Answer{answer, date}
	}
	return []payment.Answer{answer}
}

func exposureAfter(a payment.Assessment, purchase payment.Purchase, evidence payment.Evidence) payment.Exposure {
	exposure := evidence.Memory.Exposure
	switch {
	case customer.IsSubscription(purchase, evidence.Memory), a.Usual && len(evidence.Answers) == 0:
		return exposure
	case a.Decision == payment.Approve && !customer.ShowsOwner(a, evidence):
		return exposure.Plus(purchase.Billed())
	case a.Decision == payment.Deny, a.InDoubt:
		exposure.AdverseAt = evidence.At
		return exposure
	case purchase.Entry.Remote(), !evidence.SwapChecked():
		return exposure.Plus(purchase.Billed())
	default:
		return payment.Exposure{ConfirmedAt: evidence.At}
	}
}

// restate gives the answer that the network would have given within another
// scope, or else the one it gave and the cause for doubt.
func restate(answer payment.Answer, evidence payment.Evidence, wanted payment.Scope) (payment.Answer, Cause) {
	asked := evidence.Scope
	switch {
	case answer.Check == payment.LocationVerification, answer.Check == payment.LocationRetrieval:
		return answer, locationGap(answer, asked, wanted)
	case !slices.Contains(payment.SwapChecks(), answer.Check):
	case answer.Result == payment.No && wanted.SwapWindow > asked.SwapWindow:
		return answer, LongerWindow
	case answer.Result == payment.Yes && wanted.SwapWindow < asked.SwapWindow:
		seen, _ := customer.Sighting(evidence, answer.Check, asked.SwapWindow)
		if seen.ChangedAt.IsZero() {
			return answer, ShorterWindow
		}
		if evidence.At.Sub(seen.ChangedAt) > wanted.SwapWindow {
			answer.Result = payment.No
		}
	}
	return answer, ""
}

// locationGap knows that a phone inside a circle is inside any wider one, and
// that one outside it is outside any narrower.
func locationGap(answer payment.Answer, asked, wanted payment.Scope) Cause {
	switch {
	case answer.Result == payment.Yes && wanted.RadiusM < asked.RadiusM,
		answer.Result == payment.No && wanted.RadiusM > asked.RadiusM:
		return OtherRadius
	case answer.Unknown != "" && wanted.MaxFixAge > asked.MaxFixAge,
		answer.Unknown == "" && answer.At.IsZero() && wanted.MaxFixAge < asked.MaxFixAge:
		return OtherFixAge
	default:
		return ""
	}
}
