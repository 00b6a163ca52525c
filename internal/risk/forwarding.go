package risk

import "simshield/internal/payment"

func (s *scorecard) weighForwarding() {
	switch answer, asked := s.evidence.Answer(payment.CallForwarding); {
	case !asked:
	case answer.Unknown != "" || answer.Result == "":
		s.note(unknown("call_forwarding", "Call forwarding could not be checked", answer.Unknown))
	case answer.Result == payment.Yes:
		s.note(callsForwarded)
	default:
		s.note(callsDirect)
	}
}
