package risk

import (
	"slices"

	"simshield/internal/customer"
	"simshield/internal/payment"
)

func (s *scorecard) applyGuards() {
	bands, guards := s.policy.Bands, s.policy.Guards
	amount, allowance := s.purchase.Billed(), s.policy.Allowance
	s.InDoubt = s.against(swap) || s.against(identity) || s.evidence.Memory.PhoneLost
	s.Usual = allowance.isUsual(amount, s.evidence.Memory)
	if !s.evidence.SwapChecked() {
		limit, limited := s.policy.UncheckedLimit[amount.Currency]
		s.InDoubt = s.InDoubt || !limited || amount.Minor > limit
		s.UncheckedShare = float64(amount.Minor) / float64(max(limit, 1))
	}
	if s.evidence.Memory.Blocked {
		s.guardBlock()
		return
	}
	remote, checked := s.purchase.Entry.Remote(), len(s.evidence.Answers) > 0
	switch {
	case (s.Present || s.isAuthenticated()) && s.evidence.SwapChecked() && len(s.adverseGroups) == 0:
		if guards.ApproveClean {
			s.raiseTo(bands.Approve, "guard_all_clear", s.allClear())
		}
	case s.isSubscription() && s.untroubled():
		s.guardSubscription()
	case s.needsNoCheck() && s.untroubled() && s.Usual:
		s.allow("usual_sale", "A usual amount at a shop that the card knows needs no check")
	case s.needsNoCheck() && s.untroubled():
		s.allow("small_sale", "A small sale on a trusted card needs no check")
	case remote && s.evidence.Answered(payment.SIMSwap) && s.untroubled() && allowance.coversRemote(amount, s.evidence):
		s.allow("small_sale", "A small remote sale, and the SIM has not changed")
	case !remote && checked && s.untroubled() && allowance.coversUnknown(amount, s.evidence):
		s.allow("unknown_allowed", "The network could not say, and nothing speaks against the payment")
	case s.denyingGroups() >= 2:
		if guards.DenyTwoGroups {
			s.lowerTo(bands.Clarify-1, "guard_two_groups", "Two independent kinds of evidence speak against the payment")
		}
		if guards.AskOtherwise {
			s.lowerTo(bands.Approve-1, "guard_not_enough_to_approve", "The evidence is not enough to approve unasked")
		}
	case guards.AskOtherwise:
		s.lowerTo(bands.Approve-1, "guard_not_enough_to_approve", "The evidence is not enough to approve unasked")
		s.raiseTo(bands.Clarify, "guard_not_enough_to_deny", "The evidence is not enough to deny unasked")
	}

	// No policy can switch this one off.
	if s.InDoubt {
		s.lowerTo(bands.Approve-1, "guard_phone_in_doubt", "The phone may not be in its owner's hands")
	}
}

func (s *scorecard) allClear() string {
	if s.Present {
		return "The phone is present and nothing speaks against it"
	}
	return "The cardholder is authenticated and nothing speaks against it"
}

func (s *scorecard) guardBlock() {
	name, description := "number_blocked", "Payments on this number are blocked"
	if s.evidence.Memory.CardStopped {
		name, description = "card_stopped", "This card was reported lost or stolen"
	}
	s.InDoubt = true
	s.add(name, payment.Negative, description, -max(s.total(), 0))
}

// allow lifts the score to an approval, by a factor that shows even when no points are needed.
func (s *scorecard) allow(name, description string) {
	s.add(name, payment.Positive, description, max(s.policy.Bands.Approve-s.total(), 0))
}

// mayApproveFirst reports whether a doubtful sale is safe enough to approve before its customer has answered.
func (s *scorecard) mayApproveFirst() bool {
	memory := s.evidence.Memory
	switch {
	case s.purchase.OnClarify != payment.ApproveAndAsk, s.Decision != payment.Clarify:
		return false
	case s.InDoubt, s.OnCall(), s.ReviewRule != "", memory.Unanswered, slices.Contains(s.Adverse, payment.RecentFraud):
		return false
	case s.purchase.Entry == payment.Wallet && Away(s.Assessment): // the wallet is on someone else's device
		return false
	default:
		return s.policy.holdsBeforeAnswer(s.purchase.Billed(), memory)
	}
}

// applyPass approves the repeat of a confirmed purchase. A customer's yes settles a rule that would ask them.
// A stricter rule yields only to staff, and only if it had matched the sale that they saw.
func (s *scorecard) applyPass() {
	pass := s.evidence.Memory.Pass
	stands := func(rule payment.RuleMatch) bool {
		return !rule.Shadow && Effect(rule.Then).stricterThan(Clarifies) && (!pass.FromStaff || !slices.Contains(pass.Rules, rule.Name))
	}
	if s.passApplies() && !slices.ContainsFunc(s.Rules, stands) {
		s.ByPass, s.ReviewRule = s.total() < s.policy.Bands.Approve, ""
		s.raiseTo(s.policy.Bands.Approve, "retry_pass", "This purchase was confirmed after an earlier try")
	}
}

func (s *scorecard) untroubled() bool { return len(s.adverseGroups) == 0 && !s.InDoubt }

// needsNoCheck reports whether the network has not been asked, and the allowance says that it need not be.
func (s *scorecard) needsNoCheck() bool {
	return len(s.evidence.Answers) == 0 && s.policy.Allowance.coversUnchecked(s.purchase.Billed(), s.evidence)
}

// passApplies refuses a pass once evidence has appeared that its giver did not know of.
func (s *scorecard) passApplies() bool {
	pass := s.evidence.Memory.Pass
	if pass == nil || s.evidence.Memory.Blocked || (len(s.Swapped) > 0 && !pass.FromDevice) || (s.largeOnCall() && !pass.FromStaff) {
		return false
	}
	restsOnPhone := !pass.FromStaff && !pass.FromDevice
	if restsOnPhone && s.InDoubt {
		return false
	}
	if restsOnPhone && !customer.WithinUncheckedLimit(s.evidence.Memory.Unchecked, s.UncheckedShare) {
		return false
	}
	return !slices.ContainsFunc(s.Adverse, func(name string) bool { return !slices.Contains(pass.Covers, name) })
}

func (s *scorecard) raiseTo(floor int, name, description string) {
	if gap := floor - s.total(); gap > 0 {
		s.add(name, payment.Positive, description, gap)
	}
}

func (s *scorecard) lowerTo(ceiling int, name, description string) {
	if gap := ceiling - s.total(); gap < 0 {
		s.add(name, payment.Negative, description, gap)
	}
}

func (s *scorecard) add(name string, impact payment.Impact, description string, points int) {
	s.Factors = append(s.Factors, payment.Factor{Name: name, Impact: impact, Description: description, Points: points})
}
