package risk

import "simshield/internal/payment"

// A cautionCheck is a yes-or-no check of which one result is a caution, and the other says nothing.
type cautionCheck struct {
	check payment.Check
	// The result adverse brings the factor, which weighs what forwarded calls do.
	adverse             payment.Result
	factor, description string
	// unanswered describes the factor for no answer. Staff read yes and no as the results.
	unanswered, yes, no string
}

// cautions is where a new signal is named. That gives it a key in the policy, an activity, a place in
// providers' profiles, a price, a timeout, a latency target, and a line in the doctor's report.
var cautions = []cautionCheck{
	{
		check: payment.ScamSignal, adverse: payment.Yes, yes: "On a call", no: "Not on a call",
		factor: payment.OnCall, description: "The phone is on a call, so its owner may be being coached",
		unanswered: "Whether the phone is on a call could not be checked",
	},
	{
		check: "tenure", adverse: payment.No, yes: "Held for 90 days or more", no: "A new subscriber",
		factor: "new_subscriber", description: "The subscriber has had the number for under 90 days",
		unanswered: "How long the subscriber has had the number could not be checked",
	},
}

// AllChecks lists what a policy can ask for a payment, strongest first.
func AllChecks() []payment.Check {
	checks := payment.CoreChecks()
	for _, c := range cautions {
		checks = append(checks, c.check)
	}
	return append(checks, payment.Carrier)
}

// AllCalls lists every question that the operator is asked and bills for.
func AllCalls() []payment.Check {
	return append(AllChecks(), payment.SIMSwapDate, payment.DeviceSwapDate, payment.NumberVerification)
}

// DescribeCaution words the result of a check that gives a caution. It is empty for any other answer.
func DescribeCaution(answer payment.Answer) string {
	for _, c := range cautions {
		if c.check == answer.Check {
			return map[payment.Result]string{payment.Yes: c.yes, payment.No: c.no}[answer.Result]
		}
	}
	return ""
}

func (s *scorecard) weighCautions() {
	for _, c := range cautions {
		switch answer, asked := s.evidence.Answer(c.check); {
		case asked && !s.evidence.Answered(c.check):
			s.note(unknown(string(c.check), c.unanswered, answer.Unknown))
		case answer.Result == c.adverse:
			s.note(adverse(caution, c.factor, c.description).weighing(callsForwarded))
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
		s.ReviewRule = payment.OnCall
	}
}

// largeOnCall reports whether a customer on a call is paying more than a phone's word alone is trusted for.
func (s *scorecard) largeOnCall() bool {
	amount := s.purchase.Billed()
	return s.OnCall() && amount.Minor > s.policy.UncheckedLimit[amount.Currency]
}
