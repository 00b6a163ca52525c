package risk

import (
	"cmp"
	"slices"
	"time"

	"simshield/internal/payment"
)

// widestCircle is the largest that operators verify, in metres.
const widestCircle = 200_000

// At widens the circle to cover the sale's town, if that is all that is known of its place.
func (r PlaceRules) At(place payment.Place) PlaceRules {
	r.RadiusM = min(max(r.RadiusM, place.RadiusM), widestCircle)
	return r
}

// Locate says whether the phone is at the shop. When it can say neither, it
// gives the reason.
func Locate(rules PlaceRules, evidence payment.Evidence) (payment.Result, payment.Reason) {
	verified, _ := evidence.Answer(payment.LocationVerification)
	verified = unlessStale(verified, evidence.At, rules.MaxFixAge)
	if verified.Unknown == "" && verified.Result != "" {
		return verified.Result, ""
	}

	retrieved, _ := evidence.Answer(payment.LocationRetrieval)
	retrieved = unlessStale(retrieved, evidence.At, rules.MaxFixAge)
	switch area := retrieved.Area; {
	case retrieved.Unknown != "" || area == nil:
		return "", cmp.Or(retrieved.Unknown, verified.Unknown, payment.Inconclusive)
	case area.DistanceM > rules.RadiusM:
		return payment.No, ""
	case area.RadiusM <= rules.MaxAreaM && (area.DistanceM == 0 || area.RadiusM <= rules.RadiusM):
		// A small cell beside the shop is as near as verification asks; a wide one must cover it.
		return payment.Yes, ""
	default:
		return "", payment.Inconclusive
	}
}

// unlessStale trusts an answer with no time: the request named the oldest acceptable one.
func unlessStale(answer payment.Answer, now time.Time, maxAge time.Duration) payment.Answer {
	switch age := now.Sub(answer.At); {
	case answer.At.IsZero():
	case age > maxAge:
		answer.Unknown = payment.Stale
	case age < -payment.ClockSkew: // most likely a local time given as UTC, so its age is anyone's guess
		answer.Unknown = payment.Malformed
	}
	return answer
}

// Reasons for which the network is not asked where the phone is.
const (
	noPosition payment.Reason = "no_position"
	oldSale    payment.Reason = "old_sale"
	remoteSale payment.Reason = "remote_sale"
)

// whyNotLocate is empty when where the phone is now can be held against the sale.
func (p Policy) whyNotLocate(purchase payment.Purchase) payment.Reason {
	switch {
	case purchase.Entry.Remote():
		return remoteSale
	case purchase.ArrivedAt.Sub(purchase.At()) > p.Place.MaxFixAge:
		return oldSale
	case !purchase.Place.Known():
		return noPosition
	default:
		return ""
	}
}

func (s *scorecard) weighPlace() {
	if s.purchase.Entry.Remote() {
		s.weighRemote()
		return
	}
	present, reason := Locate(s.policy.Place.At(s.purchase.Place), s.evidence)
	switch present {
	case payment.Yes:
		match := locationMatch
		if s.purchase.Precision() == payment.InTown {
			match.Description, s.TownOnly = "The phone is in the shop's town", !s.policy.Allowance.TownRenews
		}
		s.Present = true
		s.note(match)
	case payment.No:
		s.note(locationMismatch)
		// Kept beside it, so that learning where the phone is never raises a score.
		if roaming, ok := s.roaming(); ok && roaming == roamingElsewhere {
			s.note(roaming)
		}
	default:
		if s.needsNoCheck() {
			return
		}
		s.note(unknown("location", "The phone could not be located", cmp.Or(s.policy.whyNotLocate(s.purchase), reason)))
		s.explainMissingLocation()
		if roaming, ok := s.roaming(); ok {
			s.note(roaming)
		}
	}
}

func (s *scorecard) explainMissingLocation() {
	answer, _ := s.evidence.Answer(payment.Reachability)
	answer = unlessStale(answer, s.evidence.At, s.policy.Place.MaxStatusAge)
	if answer.Unknown == "" && answer.Result == payment.No {
		s.add("phone_unreachable", payment.Neutral, "The phone is off or out of coverage, which explains the missing location", 0)
	}
}

// roaming holds a roaming phone's country against the shop's. A phone on its
// home network tells nothing.
func (s *scorecard) roaming() (Signal, bool) {
	answer, asked := s.evidence.Answer(payment.Roaming)
	answer = unlessStale(answer, s.evidence.At, s.policy.Place.MaxStatusAge)
	switch {
	case !asked || (answer.Unknown == "" && answer.Result == payment.No):
		return Signal{}, false
	case answer.Unknown != "" || answer.Result == "" || len(answer.Countries) == 0 || s.purchase.Country == "":
		return unknown("roaming", "The phone's country could not be held against the shop's", answer.Unknown), true
	case slices.Contains(answer.Countries, s.purchase.Country):
		return roamingHere, true
	default:
		return roamingElsewhere, true
	}
}

// Away reports whether an assessment found the phone elsewhere, by its location or by its country.
func Away(a payment.Assessment) bool {
	return slices.Contains(a.Adverse, locationMismatch.Name) || slices.Contains(a.Adverse, roamingElsewhere.Name)
}
