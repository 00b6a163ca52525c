package customer

import (
	"time"

	"simshield/internal/payment"
)

// Finding is an identity mismatch, as it was last found.
type Finding struct {
	// Name is an Assessment.Mismatch.
	Name string    `json:"name,omitempty"`
	At   time.Time `json:"at"`
	// Caller sent the sale, and Holder is the identity that was compared.
	Caller string `json:"merchant"`
	Holder string `json:"holder,omitempty"`
}

// Observe remembers what a payment's checks found, whatever becomes of the payment.
// The operator can take a finding back by a later answer, but a failed call changes nothing.
func (r *Record) Observe(purchase payment.Purchase, evidence payment.Evidence) {
	for _, check := range []payment.Check{payment.SIMSwap, payment.DeviceSwap} {
		known := learn(r.Swaps[check], evidence, check, evidence.Scope.SwapWindow)
		if known.Since(later(r.Swaps[check].ChangedAt, r.Swaps[check].UndatedAt)) {
			r.AdverseAt = later(r.AdverseAt, evidence.At)
		}
		r.setSwap(check, known)
	}
	switch resultOf(evidence, payment.CallForwarding) {
	case payment.Yes:
		r.ForwardedAt, r.AdverseAt = evidence.At, later(r.AdverseAt, evidence.At)
	case payment.No:
		r.ForwardedAt = time.Time{}
	}
	card := r.Card(purchase.Card)
	switch recycled := resultOf(evidence, payment.NumberRecycling); {
	case card.Elsewhere:
	case recycled == payment.Yes && !r.recycled(card):
		r.FoundRecycled(purchase.Card, r.TiedSince(purchase.Card, evidence.Scope.SwapWindow, evidence.At), evidence.At)
	case recycled == payment.No && r.mayBeNewSubscribers(purchase.Card):
		card.SameOwnerAt = evidence.At
	}
}

func resultOf(evidence payment.Evidence, check payment.Check) payment.Result {
	if !evidence.Answered(check) {
		return ""
	}
	answer, _ := evidence.Answer(check)
	return answer.Result
}

// ObserveIdentity remembers a scored payment's identity check, as its policy read it: yes for the same person,
// or else no, with the name of the mismatch.
func (r *Record) ObserveIdentity(p payment.Payment, same payment.Result, mismatch string) {
	card := r.Card(p.Purchase.Card)
	switch {
	case card.Elsewhere:
	case same == payment.No && mismatch != "":
		card.Mismatch = &Finding{Name: mismatch, At: p.Evidence.At, Caller: p.Purchase.Caller, Holder: p.Purchase.Holder}
	case same == payment.Yes && card.Mismatch != nil && card.Mismatch.appliesTo(p.Purchase):
		card.Mismatch = nil
	}
}

// appliesTo keeps one caller's wrong data from counting against the cardholder at the others.
func (f Finding) appliesTo(purchase payment.Purchase) bool {
	return f.Caller == purchase.Caller || f.Holder == purchase.Holder
}

func (c *Card) mismatchFor(purchase payment.Purchase, window time.Duration, now time.Time) *payment.Mismatch {
	if c.Mismatch == nil || now.Sub(c.Mismatch.At) > window {
		return nil
	}
	return &payment.Mismatch{Name: c.Mismatch.Name, Applies: c.Mismatch.appliesTo(purchase)}
}

// TiedSince is how far back a recycling check must look: to when the issuer tied the card to the number.
// For the implicit card that is its chat's enrolment, or with none, the swap window.
func (r *Record) TiedSince(id payment.CardID, window time.Duration, now time.Time) time.Time {
	tied := r.Card(id).TiedAt
	switch {
	case id != "" && !tied.IsZero():
		return tied
	case r.LinkedAt.IsZero():
		return later(tied, now.Add(-window))
	default:
		return later(tied, r.LinkedAt)
	}
}

// FoundRecycled notes that the number has passed to someone else since a card was tied to it.
// For a card that was in doubt already, it is the same change of hands, and casts no new doubt on the others.
func (r *Record) FoundRecycled(id payment.CardID, since, now time.Time) {
	if r.Recycled(id) {
		r.RecycledAfter = later(r.RecycledAfter, since)
		return
	}
	r.RecycledAfter, r.RecycledAt, r.AdverseAt = since, now, now
}

// Recycled reports whether the number may no longer be this card's holder's.
func (r *Record) Recycled(id payment.CardID) bool { return r.recycled(r.Card(id)) }

func (r *Record) recycled(card *Card) bool {
	return r.RecycledAt.After(later(card.TiedAt, card.SameOwnerAt))
}

// mayBeNewSubscribers reports whether a card may be the new subscriber's own, which one more check can tell.
func (r *Record) mayBeNewSubscribers(id payment.CardID) bool {
	return id != "" && r.Recycled(id) && r.Card(id).TiedAt.After(r.RecycledAfter)
}
