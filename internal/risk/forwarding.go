package risk

import "simshield/internal/payment"

func (s *scorecard) weighForwarding() {
	answer, asked := s.evidence.Answer(payment.CallForwarding)
	answered := s.evidence.Answered(payment.CallForwarding)
	switch {
	case answered && answer.Result == payment.No:
		s.note(callsDirect)
	case answered, s.policy.wasForwarded(s.evidence):
		s.note(callsForwarded)
	case asked:
		s.note(unknown("call_forwarding", "Call forwarding could not be checked", answer.Unknown))
	}
}

// wasForwarded reports whether an earlier sale's finding still stands.
func (p Policy) wasForwarded(evidence payment.Evidence) bool {
	return evidence.At.Sub(evidence.Memory.ForwardedAt) <= p.Place.MaxStatusAge
}
