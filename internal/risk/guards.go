package risk

import (
	"slices"

	"simshield/internal/payment"
)

func (s *scorecard) applyGuards() {
	bands, guards := s.policy.Bands, s.policy.Guards
	limit, limited := s.policy.UncheckedLimit[s.purchase.Amount.Currency]
	large := !limited || s.purchase.Amount.Minor > limit
	s.InDoubt = s.against(swap) || s.against(identity) || s.evidence.Memory.PhoneLost || (!s.swapChecked && large)

	if s.evidence.Memory.Blocked {
		name, description := "number_blocked", "Payments on this number are blocked"
		if s.evidence.Memory.CardStopped {
			name, description = "card_stopped", "The customer reported this card lost or stolen"
		}
		s.InDoubt = true
		s.add(name, payment.Negative, description, -max(s.total(), 0))
		return
	}

	switch clean := s.Present && s.swapChecked && len(s.adverseGroups) == 0; {
	case clean:
		if guards.ApproveClean {
			s.raiseTo(bands.Approve, "guard_all_clear", "The phone is present and nothing speaks against it")
		}
	case s.unchecked() && s.untroubled():
		s.add("small_sale", payment.Positive, "A small sale on a trusted number needs no check", max(bands.Approve-s.total(), 0))
	case len(s.evidence.Answers) > 0 && s.untroubled() && s.policy.Allowance.coversUnknown(s.purchase.Amount, s.evidence):
		s.add("unknown_allowed", payment.Positive, "The network could not say, and nothing speaks against the payment", max(bands.Approve-s.total(), 0))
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

// applyPass lets a customer's late yes answer a rule that would ask them, and only staff overrule a stricter one, which they were shown.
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

// unchecked reports whether the network has not been asked, and the allowance says that it need not be.
func (s *scorecard) unchecked() bool {
	return len(s.evidence.Answers) == 0 && s.policy.Allowance.coversUnchecked(s.purchase.Amount, s.evidence)
}

// passApplies refuses a pass once evidence has appeared that its giver did not know of.
func (s *scorecard) passApplies() bool {
	pass := s.evidence.Memory.Pass
	if pass == nil || s.evidence.Memory.Blocked || len(s.Swapped) > 0 || (s.InDoubt && !pass.FromStaff) {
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
