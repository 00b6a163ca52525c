package customer

import (
	"cmp"
	"time"

	"simshield/internal/payment"
)

// Trust says whose word can approve a payment at this moment. It is in workflow histories.
type Trust struct {
	// Phone is false while the phone is in doubt.
	Phone bool `json:"phone"`
	// Chat also needs the chat's link to be older than the payment.
	Chat bool `json:"chat"`
	// Reported means that fraud or a lost card was reported lately.
	Reported bool `json:"reported,omitempty"`
}

// NumberCheck reports whether a number check can approve. After a report it cannot:
// the check shows only that the phone is at the till, and it may have gone with the card.
func (t Trust) NumberCheck() bool { return t.Phone && !t.Reported }

// Trust looks again, just before a phone's word would approve a scored payment:
// a swap, a block or a report may have come since the score.
func (r *Record) Trust(p payment.Payment, now time.Time) Trust {
	scope := p.Evidence.Scope
	doubt := p.Assessment.InDoubt || r.denies(p.Purchase, now) || !r.RecycledAt.IsZero() || !r.PhoneLostAt.IsZero()
	cleared, _ := r.clearedAt(p.Purchase, scope, now)
	for kind, known := range r.Swaps {
		doubt = doubt || uncleared(known, cleared[kind], scope.SwapWindow, now).Suspect
	}
	return Trust{
		Phone:    !doubt,
		Chat:     !doubt && !r.LinkedAt.IsZero() && !r.LinkedAt.After(p.Purchase.ArrivedAt),
		Reported: now.Sub(r.reportedAt(p.Purchase.Caller)) <= cmp.Or(scope.FraudWindow, day), // format 1 stored no window
	}
}

// MayEnrolByContact reports whether whoever holds the number may link a chat
// unaided, given the time since which its SIM must have been unchanged.
func (r *Record) MayEnrolByContact(quietSince time.Time) bool {
	return r.RecycledAt.IsZero() && r.PhoneLostAt.IsZero() && !r.Swaps[payment.SIMSwap].Since(quietSince)
}

// Enrolled takes the opening of an issuer's invitation as the issuer's word on
// who holds the number. It says nothing of what happened after it was issued.
func (r *Record) Enrolled(invitedAt, now time.Time) {
	if !r.RecycledAt.IsZero() && invitedAt.After(r.RecycledAt) {
		r.RecycledAt, r.OwnedSince = time.Time{}, now
	}
	if invitedAt.After(r.PhoneLostAt) {
		r.PhoneLostAt = time.Time{}
	}
}

// KnownOwnerSince is how far back a recycling check must look: to when the
// number was last known to be the customer's, or else by the swap window.
func (r *Record) KnownOwnerSince(window time.Duration, now time.Time) time.Time {
	if r.LinkedAt.IsZero() {
		return later(now.Add(-window), r.OwnedSince)
	}
	return later(r.LinkedAt, r.OwnedSince)
}

// Block denies every payment on a number, at every merchant.
type Block struct {
	By     string         `json:"by"`
	Reason payment.Sealed `json:"reason,omitempty"`
	At     time.Time      `json:"at"`
	// Until is zero for a block that lasts until it is lifted.
	Until time.Time `json:"until,omitzero"`
}

// Blocked reports whether a block is in force.
func (r *Record) Blocked(now time.Time) bool {
	return r.Block != nil && (r.Block.Until.IsZero() || now.Before(r.Block.Until))
}

// SetBlock puts a block on the number, in place of any earlier one.
func (r *Record) SetBlock(block Block, now time.Time) {
	block.At = now
	r.Block, r.AdverseAt = &block, now
}

// DisownSwap blocks a number whose owner did not change its SIM, until staff lift the block.
func (r *Record) DisownSwap(now time.Time) {
	block := Block{By: "customer"}
	if r.Blocked(now) {
		if block.Reason = r.Block.Reason; r.Block.Until.IsZero() {
			return
		}
	}
	r.SetBlock(block, now)
}

// LiftBlock reports whether there was a block to lift.
func (r *Record) LiftBlock(now time.Time) bool {
	was := r.Blocked(now)
	r.Block = nil
	return was
}

func (b Block) outlasts(other Block) bool {
	return !other.Until.IsZero() && (b.Until.IsZero() || b.Until.After(other.Until))
}
