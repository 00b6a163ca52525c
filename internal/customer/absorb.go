package customer

import (
	"slices"
	"time"

	"simshield/internal/payment"
)

// Absorb joins the record that the same line had under another spelling. Whatever
// stood against either stands, and the number must be confirmed again.
func (r *Record) Absorb(other Record, now time.Time) {
	for kind, swap := range other.Swaps {
		r.setSwap(kind, payment.Swap{ChangedAt: later(r.Swaps[kind].ChangedAt, swap.ChangedAt), UndatedAt: later(r.Swaps[kind].UndatedAt, swap.UndatedAt)})
	}
	if other.Blocked(now) && (!r.Blocked(now) || other.Block.outlasts(*r.Block)) {
		r.Block = other.Block
	}
	for card, at := range other.StoppedCards {
		r.StopCard(card, at)
	}
	r.Clearances, r.Passes, r.Reports = append(r.Clearances, other.Clearances...), append(r.Passes, other.Passes...), append(r.Reports, other.Reports...)
	r.RecycledAt, r.PhoneLostAt = later(r.RecycledAt, other.RecycledAt), later(r.PhoneLostAt, other.PhoneLostAt)
	r.Sales = append(r.Sales, other.Sales...)
	slices.SortStableFunc(r.Sales, func(a, b Sale) int { return later(a.At, a.ApprovedAt).Compare(later(b.At, b.ApprovedAt)) })
	r.AdverseAt = now
}
