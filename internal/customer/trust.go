package customer

import (
	"cmp"
	"time"

	"simshield/internal/payment"
)

// Trust says whose answer can approve a payment at this moment. It is in workflow histories.
type Trust struct {
	// Phone is false while the phone is in doubt.
	Phone bool `json:"phone"`
	// Chat also needs the chat's link to be older than the payment.
	Chat bool `json:"chat"`
	// Reported means that fraud or a lost card was reported lately.
	Reported bool `json:"reported,omitempty"`
	// DeviceBefore is when a device must have been signed in to the issuer's app, for its yes to count while the phone is in doubt.
	DeviceBefore time.Time `json:"deviceBefore,omitzero"`
}

// NumberCheck reports whether a number check can approve. After a report it cannot:
// the check shows only that the phone is at the till, and it may have gone with the card.
func (t Trust) NumberCheck() bool { return t.Phone && !t.Reported }

// Trust looks again, just before an answer from the phone would approve a scored
// payment: a swap, a block, a report or another approval may have come since the score.
func (r *Record) Trust(p payment.Payment, now time.Time) Trust {
	scope, card := p.Evidence.Scope, r.Card(p.Purchase.Card)
	doubt := p.Assessment.InDoubt || r.denies(card, now) || r.recycled(card) || !r.PhoneLostAt.IsZero()
	doubt = doubt || r.hasUnclearedSwap(p.Purchase, scope, now)
	doubt = doubt || !WithinUncheckedLimit(card.uncheckedShare(now), p.Assessment.UncheckedShare)
	return Trust{
		DeviceBefore: r.deviceBefore(p, now),
		Phone:        !doubt,
		Chat:         !doubt && !r.LinkedAt.IsZero() && !r.LinkedAt.After(p.Purchase.ArrivedAt),
		Reported:     now.Sub(r.reportedFor(p.Purchase)) <= cmp.Or(scope.FraudWindow, day), // format 1 stored no window
	}
}

// MayEnrolByContact reports whether whoever holds the number may link a chat
// unaided, given the time since which its SIM must have been unchanged.
func (r *Record) MayEnrolByContact(quietSince time.Time) bool {
	return !r.recycled(&r.Implicit) && r.PhoneLostAt.IsZero() && !r.Swaps[payment.SIMSwap].Since(quietSince)
}

// Enrolled takes the opening of an invitation as the issuer's statement of who held the number when it
// invited them. That says nothing of a card that was tied to the number earlier, which may be someone else's.
func (r *Record) Enrolled(invitedAt, now time.Time) {
	if r.recycled(&r.Implicit) && invitedAt.After(r.RecycledAt) {
		r.Implicit.TiedAt = now
	}
	if invitedAt.After(r.PhoneLostAt) {
		r.PhoneLostAt = time.Time{}
	}
}
