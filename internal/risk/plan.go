package risk

import (
	"slices"
	"time"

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
	checks := policy.ChecksFor(purchase)
	if !policy.AsNeeded && policy.Allowance.IsZero() {
		return checks
	}
	soFar := assessWithoutRules(policy, purchase, evidence)
	located, _ := Locate(policy.Place, evidence)
	_, verified := evidence.Answer(payment.LocationVerification)
	if located != "" || (!verified && slices.Contains(checks, payment.LocationVerification)) {
		checks = slices.DeleteFunc(checks, func(c payment.Check) bool { return policy.AsNeeded && c == payment.LocationRetrieval })
	}

	switch {
	case soFar.unchecked() && soFar.untroubled() && !soFar.rulesWantChecks():
		return nil
	case !policy.AsNeeded:
		return checks
	case evidence.Memory.Blocked:
		return nil
	case len(evidence.Answers) == 0 || soFar.Decision == payment.Approve:
		return checks
	case soFar.denyingGroups() >= 2 && soFar.Decision == payment.Deny:
		return nil
	case soFar.Troubled() || !soFar.answered(payment.SIMSwap):
		return policy.followUps(purchase, checks, located == "")
	default:
		return checks
	}
}

// followUps adds, whatever the amount, the checks that could turn a question
// into a denial or put the phone in doubt. A country tells nothing once the phone is located.
func (p Policy) followUps(purchase payment.Purchase, checks []payment.Check, unlocated bool) []payment.Check {
	return slices.DeleteFunc(payment.Checks(), func(check payment.Check) bool {
		telling := check == payment.DeviceSwap || check == payment.KYCMatch || check == payment.NumberRecycling ||
			(check == payment.Roaming && unlocated && purchase.Country != "")
		return !slices.Contains(checks, check) && (!telling || !p.canAsk(check, purchase))
	})
}

// ChecksFor lists the checks that a purchase's amount calls for, strongest first.
func (p Policy) ChecksFor(purchase payment.Purchase) []payment.Check {
	return slices.DeleteFunc(payment.Checks(), func(check payment.Check) bool {
		return !p.canAsk(check, purchase) || purchase.Amount.Minor < p.Checks[check].From[purchase.Amount.Currency]
	})
}

func (p Policy) canAsk(check payment.Check, purchase payment.Purchase) bool {
	switch _, enabled := p.Checks[check]; {
	case !enabled:
		return false
	case check == payment.KYCMatch:
		return purchase.HasIdentity()
	case check == payment.Roaming: // a country needs no position
		return p.whyNotLocate(purchase) != oldSale
	case check.Locates(), check == payment.Reachability:
		return p.whyNotLocate(purchase) == ""
	default:
		return true
	}
}
