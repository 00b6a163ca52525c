package risk

import (
	"simshield/internal/customer"
	"simshield/internal/payment"
)

func (s *scorecard) weighSwaps() {
	sim := s.weighSwap(payment.SIMSwap, simUnchanged, simSwapped, "The SIM could not be checked")
	device := s.weighSwap(payment.DeviceSwap, deviceUnchanged, deviceSwapped, "The handset could not be checked")
	ownership, _ := s.evidence.Answer(payment.NumberRecycling)
	if memory := s.evidence.Memory; memory.Recycled && (!memory.MayBeNewSubscribers || ownership.Result != payment.No) {
		s.note(numberRecycled)
	} else {
		s.weighSwap(payment.NumberRecycling, numberKept, numberRecycled, "The number's ownership could not be checked")
	}

	s.weighSwap(payment.CardMove, Signal{}, cardMoved, "") // only ever remembered, never asked
	if device.Suspect && s.evidence.At.Sub(sim.At) < s.policy.Swap.Fresh {
		s.note(freshTakeover)
	}
}

func (s *scorecard) weighSwap(check payment.Check, clean, swapped Signal, unanswered string) customer.SwapVerdict {
	answer, asked := s.evidence.Answer(check)
	change := customer.Judge(s.evidence, check, s.policy.Swap.Window)
	switch {
	case change.Suspect:
		if check != payment.NumberRecycling { // no review clears that
			s.Swapped = append(s.Swapped, check)
		}
		s.note(swapped)
	case s.evidence.Answered(check):
		if answer.Result == payment.Yes || !answer.Since.IsZero() {
			clean.Description = "A recent change was cleared by a reviewer"
		}
		s.note(clean)
	case asked:
		s.note(unknown(string(check), unanswered, answer.Unknown))
	}
	return change
}
