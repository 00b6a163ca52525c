package risk

import (
	"simshield/internal/customer"
	"simshield/internal/payment"
)

// weighRemote stands in for the place, which does not apply when the cardholder is not at the shop.
func (s *scorecard) weighRemote() {
	if s.isAuthenticated() {
		s.note(authenticated)
	}
}

// isAuthenticated believes 3-D Secure only once the SIM has been checked, as its code may have gone by SMS.
func (s *scorecard) isAuthenticated() bool {
	return s.purchase.Entry.Remote() && s.purchase.Authenticated && s.evidence.Answered(payment.SIMSwap) &&
		!customer.Judge(s.evidence, payment.SIMSwap, s.policy.Swap.Window).Suspect
}

func (s *scorecard) isSubscription() bool {
	return customer.IsSubscription(s.purchase, s.evidence.Memory)
}

// guardSubscription approves a recurring charge, in which the phone plays no part, unless the card is denied outright.
func (s *scorecard) guardSubscription() {
	if s.evidence.Memory.Blocked {
		s.guardBlock()
		return
	}
	s.allow("subscription", "A recurring charge from a shop that has charged the card before")
}
