package risk

import (
	"time"

	"simshield/internal/payment"
)

// Sightings returns the changes that the network reported in this evidence.
// A date outside the window contradicts its own check; the check then stands,
// undated.
func Sightings(evidence payment.Evidence, window time.Duration) map[payment.Check]payment.Swap {
	seen := map[payment.Check]payment.Swap{}
	for _, check := range payment.SwapChecks() {
		if answer, _ := evidence.Answer(check); answer.Unknown != "" || answer.Result != payment.Yes {
			continue
		}
		dateCheck, _ := check.Date()
		date, _ := evidence.Answer(dateCheck)
		if age := evidence.At.Sub(date.At); date.Unknown == "" && age <= window && age > -clockSkew {
			seen[check] = payment.Swap{ChangedAt: date.At}
		} else {
			seen[check] = payment.Swap{UndatedAt: evidence.At}
		}
	}
	return seen
}

// clockSkew is how far ahead of ours an operator's clock may run.
const clockSkew = 5 * time.Minute

func (s *sheet) weighSwaps() {
	seen := Sightings(s.evidence, s.policy.Swap.Window)
	sim := s.weighSwap(payment.SIMSwap, seen, simUnchanged, simSwapped, "The SIM could not be checked")
	device := s.weighSwap(payment.DeviceSwap, seen, deviceUnchanged, deviceSwapped, "The handset could not be checked")
	s.weighSwap(payment.NumberRecycling, seen, numberKept, numberRecycled, "The number's ownership could not be checked")

	s.swapChecked = sim.answered || device.answered
	if device.suspect && s.evidence.At.Sub(sim.suspectSince) < s.policy.Swap.Fresh {
		s.note(freshTakeover)
	}
}

// change is the verdict on one kind of swap.
type change struct {
	answered     bool
	suspect      bool
	suspectSince time.Time // zero unless a suspect change has a date
}

func (s *sheet) weighSwap(check payment.Check, seen map[payment.Check]payment.Swap, clean, swapped Signal, unanswered string) change {
	answer, asked := s.evidence.Answer(check)
	c := s.judge(check, seen[check])
	c.answered = answer.Unknown == "" && answer.Result != ""
	switch {
	case c.suspect:
		s.Swapped = append(s.Swapped, check)
		s.note(swapped)
	case c.answered:
		if answer.Result == payment.Yes {
			clean.Description = "A recent change was cleared by a reviewer"
		}
		s.note(clean)
	case asked:
		s.note(unknown(string(check), unanswered, answer.Unknown))
	}
	return c
}

// judge joins today's sighting to the remembered one, so that retrying until
// the check fails gains nothing, and leaves out what a review has cleared.
func (s *sheet) judge(check payment.Check, sighting payment.Swap) change {
	now, window := s.evidence.At, s.policy.Swap.Window
	known := s.evidence.Memory.Swaps[check].With(sighting)
	cleared := s.evidence.Memory.Clearances[check]

	if now.Sub(known.ChangedAt) <= window && !known.ChangedAt.Before(cleared.DatedBefore) {
		return change{suspect: true, suspectSince: known.ChangedAt}
	}
	return change{suspect: now.Sub(known.UndatedAt) <= window && !now.Before(cleared.UndatedUntil)}
}
