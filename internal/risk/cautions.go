package risk

import "simshield/internal/payment"

// cautions are the checks of which one result is a caution, and the other says nothing.
var cautions = []struct {
	check      payment.Check
	adverse    payment.Result
	signal     Signal
	unanswered string
}{
	{payment.ScamSignal, payment.Yes, onCall, "Whether the phone is on a call could not be checked"},
	{payment.Tenure, payment.No, newSubscriber, "How long the subscriber has had the number could not be checked"},
}

func (s *scorecard) weighCautions() {
	for _, c := range cautions {
		switch answer, asked := s.evidence.Answer(c.check); {
		case asked && !s.evidence.Answered(c.check):
			s.note(unknown(string(c.check), c.unanswered, answer.Unknown))
		case answer.Result == c.adverse:
			s.note(c.signal)
		}
	}
}

// guardCall holds whatever the weights and the rules say. A customer who is being coached will say yes,
// so they are at least asked, with a warning, and a large sum goes to staff.
func (s *scorecard) guardCall() {
	if !s.OnCall() {
		return
	}
	s.lowerTo(s.policy.Bands.Approve-1, "guard_on_call", "A customer who is on a call is not approved unasked")
	if s.largeOnCall() && s.ReviewRule == "" && s.total() >= s.policy.Bands.Clarify {
		s.ReviewRule = onCall.Name
	}
}

// largeOnCall reports whether a customer on a call is paying more than a phone's word alone is trusted for.
func (s *scorecard) largeOnCall() bool {
	amount := s.purchase.Billed()
	return s.OnCall() && amount.Minor > s.policy.UncheckedLimit[amount.Currency]
}
