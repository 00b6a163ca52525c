package customer

import (
	"maps"
	"slices"
	"time"

	"simshield/internal/payment"
)

// Accepts reports whether a yes from somewhere approves. Telegram and SMS follow the number, so
// whoever swaps its SIM gets them. The issuer's app does not, unless the thief has signed in to it since.
func (t Trust) Accepts(from payment.Origin) bool {
	switch from.Channel.OrTelegram() {
	case payment.Telegram:
		return t.Chat
	case payment.SMS:
		return t.Phone
	case payment.App:
		return t.Phone || t.acceptsDevice(from)
	default:
		return false
	}
}

func (t Trust) acceptsDevice(from payment.Origin) bool {
	return from.Channel == payment.App && !from.DeviceSince.IsZero() && from.DeviceSince.Before(t.DeviceBefore)
}

// deviceBefore is the earliest time at which the number may have been taken over. A device that was
// signed in before then is the customer's. It is zero if something other than a swap is wrong.
func (r *Record) deviceBefore(p payment.Payment, now time.Time) time.Time {
	card, window := r.Card(p.Purchase.Card), p.Evidence.Scope.SwapWindow
	phoneLost := !r.PhoneLostAt.IsZero() || p.Evidence.Memory.PhoneLost
	if phoneLost || r.denies(card, now) || r.recycled(card) || slices.ContainsFunc(p.Assessment.Adverse, isAboutTheSubscriber) {
		return time.Time{}
	}
	return r.firstSwap(card, p.Purchase.ArrivedAt, p.Evidence.At.Add(-window), window, p.Evidence.Answered(payment.SIMSwap))
}

// firstSwap is the earliest that a swap in a window can have been, and at the latest the request's arrival.
// Unless the record is known to hold what became of the SIM, that is the window's start.
func (r *Record) firstSwap(card *Card, arrived, windowStart time.Time, window time.Duration, simKnown bool) time.Time {
	earliest := []time.Time{arrived}
	if !simKnown {
		earliest = append(earliest, windowStart)
	}
	for _, known := range slices.AppendSeq(slices.Clone(r.EarlierSwaps), maps.Values(r.swapsOf(card))) {
		if known.ChangedAt.After(windowStart) {
			earliest = append(earliest, known.ChangedAt)
		}
		if known.UndatedAt.After(windowStart) {
			earliest = append(earliest, known.UndatedAt.Add(-window))
		}
	}
	return slices.MinFunc(earliest, time.Time.Compare)
}

func isAboutTheSubscriber(factor string) bool {
	return factor == payment.IdentityMismatch || factor == string(RecycledMark)
}

// keepEarlierSwap remembers a change that a newer one replaces. Otherwise a thief could
// swap, sign in to the app, swap again, and have a device from before "the" swap.
func (r *Record) keepEarlierSwap(old, next payment.Swap) {
	// An operator may give one change a slightly different date each time.
	if old != (payment.Swap{}) && next.ChangedAt.Sub(later(old.ChangedAt, old.UndatedAt)) > time.Minute {
		r.EarlierSwaps = append(r.EarlierSwaps, old)
	}
}

// CanAsk reports whether a payment's question may go out on a channel. A text needs
// this payment's own SIM check, since the question and its code go to whoever holds the SIM.
func (r *Record) CanAsk(channel payment.Channel, p payment.Payment, now time.Time) bool {
	if channel != payment.App && r.Recycled(p.Purchase.Card) { // the number is now a stranger's, who must not hear of this card
		return false
	}
	switch channel {
	case payment.Telegram:
		return !r.LinkedAt.IsZero() && !r.ChatBlocked
	case payment.SMS:
		return p.Evidence.Answered(payment.SIMSwap) && r.Trust(p, now).Phone && !slices.Contains(p.Assessment.Adverse, payment.CallsForwarded)
	default:
		return channel == payment.App
	}
}

// CanTell reports whether more may be said about a payment on a channel that has carried its question.
// No text goes to a phone that has come into doubt since.
func (r *Record) CanTell(channel payment.Channel, p payment.Payment, now time.Time) bool {
	if channel != payment.SMS {
		return true
	}
	return r.PhoneLostAt.IsZero() && !r.recycled(r.Card(p.Purchase.Card)) && !r.hasUnclearedSwap(p.Purchase, p.Evidence.Scope, now)
}
