package risk

import (
	"slices"
	"time"

	"simshield/internal/customer"
	"simshield/internal/payment"
)

// Ask is one check to make. It is in workflow histories.
type Ask struct {
	Check payment.Check `json:"check"`
	// Since is set when a swap check need look back only to a review.
	Since time.Time `json:"since,omitzero"`
}

// Next chooses the checks to make now, strongest first, given the answers so
// far. When it gives none, the evidence is ready to be scored. A swap's date is
// not among them: it follows its check's "yes" at once.
func Next(policy Policy, purchase payment.Purchase, evidence payment.Evidence) (asks []Ask) {
	for _, check := range wanted(policy, purchase, evidence) {
		if _, asked := evidence.Answer(check); asked {
			continue
		}
		ask := Ask{Check: check}
		if through := evidence.Memory.Clearances[check].Through; evidence.At.Sub(through) < policy.Swap.Window {
			ask.Since = through
		}
		asks = append(asks, ask)
	}
	return asks
}

func wanted(policy Policy, purchase payment.Purchase, evidence payment.Evidence) []payment.Check {
	checks := policy.withRechecks(policy.ChecksFor(purchase), purchase, evidence)
	subscription := customer.IsSubscription(purchase, evidence.Memory)
	if !policy.AsNeeded && policy.Allowance.IsZero() && !subscription {
		return checks
	}
	scored := assessWithoutRules(policy, purchase, evidence)
	located, _ := Locate(policy.Place.At(purchase.Place), evidence)
	_, verified := evidence.Answer(payment.LocationVerification)
	if located != "" || (!verified && slices.Contains(checks, payment.LocationVerification)) {
		checks = slices.DeleteFunc(checks, func(c payment.Check) bool { return policy.AsNeeded && c == payment.LocationRetrieval })
	}
	needsNone := len(evidence.Answers) == 0 && (subscription || (scored.needsNoCheck() && scored.untroubled()))
	switch {
	case needsNone && !scored.rulesWantChecks():
		return nil
	case !policy.AsNeeded:
		return checks
	case evidence.Memory.Blocked:
		return nil
	case len(evidence.Answers) == 0:
		return checks
	case scored.denyingGroups() >= 2 && scored.Decision == payment.Deny:
		return nil
	case !scored.Troubled() && evidence.Answered(payment.SIMSwap):
		return checks
	case scored.Decision == payment.Approve && !scored.rulesWantAnAnswer():
		return checks
	default:
		return policy.followUps(purchase, checks, located == "")
	}
}

// withRechecks adds, whatever the amount, the checks that could take back a finding that stands.
func (p Policy) withRechecks(checks []payment.Check, purchase payment.Purchase, evidence payment.Evidence) []payment.Check {
	memory := evidence.Memory
	for _, finding := range []struct {
		check  payment.Check
		stands bool
	}{
		{payment.KYCMatch, memory.Mismatch != nil && !slices.Contains(memory.Vouched, memory.Mismatch.Name)},
		{payment.NumberRecycling, memory.MayBeNewSubscribers},
		{payment.CallForwarding, p.wasForwarded(evidence)},
	} {
		if finding.stands && p.canAsk(finding.check, purchase) && !slices.Contains(checks, finding.check) {
			checks = append(checks, finding.check)
		}
	}
	return checks
}

// followUps adds, whatever the amount, the checks that could turn a question
// into a denial or put the phone in doubt. A country tells nothing once the phone is located.
func (p Policy) followUps(purchase payment.Purchase, checks []payment.Check, unlocated bool) []payment.Check {
	return slices.DeleteFunc(AllChecks(), func(check payment.Check) bool {
		telling := check == payment.DeviceSwap || check == payment.KYCMatch || check == payment.NumberRecycling ||
			(check == payment.Roaming && unlocated && purchase.Country != "")
		return !slices.Contains(checks, check) && (!telling || !p.canAsk(check, purchase))
	})
}

// ChecksFor lists the checks that a purchase's amount calls for, strongest first.
func (p Policy) ChecksFor(purchase payment.Purchase) []payment.Check {
	return slices.DeleteFunc(AllChecks(), func(check payment.Check) bool {
		// Where only the shop's country is known, roaming is all that can place the phone.
		onlyPlacing := check == payment.Roaming && purchase.PlaceIsOptional() && purchase.Precision() == payment.InCountry
		belowThreshold := purchase.Billed().Minor < p.Checks[check].From[purchase.Billed().Currency]
		return !p.canAsk(check, purchase) || (belowThreshold && !onlyPlacing)
	})
}

func (p Policy) canAsk(check payment.Check, purchase payment.Purchase) bool {
	switch _, enabled := p.Checks[check]; {
	case !enabled:
		return false
	case check == payment.KYCMatch:
		return purchase.HasIdentity()
	case check == payment.Roaming: // a country needs no position
		return p.whyNotLocate(purchase) == "" || p.whyNotLocate(purchase) == noPosition
	case check.Locates(), check == payment.Reachability:
		return p.whyNotLocate(purchase) == ""
	default:
		return true
	}
}
