package risk

import (
	"slices"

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

// Reassess scores evidence that was gathered under another policy. It leaves
// out what this one would not have asked. Where there is a gap, the answer that
// was given stands, so the assessment is an estimate.
func Reassess(policy Policy, purchase payment.Purchase, evidence payment.Evidence) (payment.Assessment, []Gap) {
	if _, asked := evidence.Answer(payment.KYCMatch); asked {
		purchase.KYC = "given" // the ledger keeps the answer, but not the data
	}
	var gaps []Gap
	restated := evidence
	restated.Answers = nil
	for _, check := range policy.ChecksFor(purchase) {
		answer, asked := evidence.Answer(check)
		if !asked {
			gaps = append(gaps, Gap{check, NotAsked})
			continue
		}
		answer, cause := restate(answer, evidence, policy.Scope())
		if cause != "" {
			gaps = append(gaps, Gap{check, cause})
		}
		restated.Answers = append(restated.Answers, answer)
		dateCheck, _ := check.Date()
		if date, dated := evidence.Answer(dateCheck); dated {
			restated.Answers = append(restated.Answers, date)
		}
	}
	return Assess(policy, purchase, restated), gaps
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
		changedAt := Sightings(evidence, asked.SwapWindow)[answer.Check].ChangedAt
		if changedAt.IsZero() {
			return answer, ShorterWindow
		}
		if evidence.At.Sub(changedAt) > wanted.SwapWindow {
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
