package customer

import (
	"cmp"
	"time"

	"simshield/internal/payment"
)

// Sighting returns the change that the network reported to one check, if it
// did. A date outside the window contradicts its own check; the check then
// stands, undated.
func Sighting(evidence payment.Evidence, check payment.Check, window time.Duration) (seen payment.Swap, reported bool) {
	if answer, _ := evidence.Answer(check); answer.Unknown != "" || answer.Result != payment.Yes {
		return seen, false
	}
	dateCheck, _ := check.Date()
	date, _ := evidence.Answer(dateCheck)
	if age := evidence.At.Sub(date.At); date.Unknown == "" && age <= window && age > -payment.ClockSkew {
		return payment.Swap{ChangedAt: date.At}, true
	}
	return payment.Swap{UndatedAt: evidence.At}, true
}

// learn adds what one check answered to what was known of its kind of change.
func learn(known payment.Swap, evidence payment.Evidence, check payment.Check, window time.Duration) payment.Swap {
	answer, _ := evidence.Answer(check)
	// An answer says nothing of a change that another payment may have found after it was given.
	explainsUndated := !known.UndatedAt.After(cmp.Or(evidence.AskedFrom, evidence.At))
	from, reach := evidence.At.Add(-window), time.Duration(0)
	if answer.Since.After(from) {
		from, reach = answer.Since, time.Hour // operators count in whole hours, so they looked a little further back
	}
	switch seen, reported := Sighting(evidence, check, window); {
	case !reported:
		// A "no" shows that a change with no date was before the time asked about.
		if answer.Unknown == "" && answer.Result == payment.No && known.UndatedAt.After(from) && explainsUndated {
			known.UndatedAt = from
		}
	case !seen.ChangedAt.IsZero():
		// The date is of the latest change, so it explains the sightings before it.
		if known.ChangedAt = later(known.ChangedAt, seen.ChangedAt); explainsUndated {
			known.UndatedAt = time.Time{}
		}
	case !known.ChangedAt.After(from.Add(-reach)) && !known.UndatedAt.After(from):
		// Only a "yes" that no known change accounts for starts a window.
		known.UndatedAt = seen.UndatedAt
	}
	return known
}

// SwapVerdict is the verdict on one kind of swap.
type SwapVerdict struct {
	Suspect bool
	// At is zero unless a suspect change has a date.
	At time.Time
}

// Judge joins today's answer to the remembered ones, so that retrying until the
// check fails gains nothing, and leaves out what a review has cleared.
func Judge(evidence payment.Evidence, check payment.Check, window time.Duration) SwapVerdict {
	cleared := evidence.Memory.Clearances[check]
	change := uncleared(learn(evidence.Memory.Swaps[check], evidence, check, window), cleared, window, evidence.At)
	// A "yes" with no date may be about a newer change than any that is known.
	seen, _ := Sighting(evidence, check, window)
	change.Suspect = change.Suspect || (!seen.UndatedAt.IsZero() && !evidence.At.Before(cleared.UndatedUntil))
	return change
}

func uncleared(known payment.Swap, cleared payment.Clearance, window time.Duration, now time.Time) SwapVerdict {
	if now.Sub(known.ChangedAt) <= window && !known.ChangedAt.Before(cleared.DatedBefore) {
		return SwapVerdict{Suspect: true, At: known.ChangedAt}
	}
	return SwapVerdict{
		Suspect: now.Sub(known.UndatedAt) < window && known.UndatedAt.After(cleared.Through) && !now.Before(cleared.UndatedUntil),
	}
}

// SawSwap remembers a change that was seen outside a payment. An event may be
// late, so its date is not taken to explain an undated sighting. A sighting
// with no date starts a window only if no known change accounts for it.
func (r *Record) SawSwap(kind payment.Check, seen payment.Swap, window time.Duration, now time.Time) {
	known := r.Swaps[kind]
	known.ChangedAt = later(known.ChangedAt, seen.ChangedAt)
	if !seen.UndatedAt.IsZero() && !known.Since(seen.UndatedAt.Add(-window)) {
		known.UndatedAt = seen.UndatedAt
	}
	if known != r.Swaps[kind] {
		r.setSwap(kind, known)
		r.AdverseAt = now
	}
}

func (r *Record) setSwap(kind payment.Check, swap payment.Swap) {
	if swap == (payment.Swap{}) {
		return
	}
	if r.Swaps == nil {
		r.Swaps = map[payment.Check]payment.Swap{}
	}
	r.keepEarlierSwap(r.Swaps[kind], swap)
	r.Swaps[kind] = swap
}

// SIMChanged completes an account check's answer from memory: a change that is
// known counts even when the operator's check is down. One with no date may be
// older than the check's window, so it yields to a fresh no.
func (r *Record) SIMChanged(answer payment.Answer, since time.Time) payment.Answer {
	if known := r.Swaps[payment.SIMSwap]; known.ChangedAt.After(since) || (answer.Result == "" && known.Since(since)) {
		answer.Result, answer.Unknown = payment.Yes, ""
	}
	return answer
}
