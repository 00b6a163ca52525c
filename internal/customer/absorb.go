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
		own := r.Swaps[kind]
		r.setSwap(kind, payment.Swap{ChangedAt: later(own.ChangedAt, swap.ChangedAt), UndatedAt: later(own.UndatedAt, swap.UndatedAt)})
	}
	if other.Blocked(now) && (!r.Blocked(now) || other.Block.outlasts(*r.Block)) {
		r.Block = other.Block
	}
	r.Clearances = append(r.Clearances, other.Clearances...)
	r.PhoneLostAt, r.CardsLostAt, r.AdverseAt = later(r.PhoneLostAt, other.PhoneLostAt), later(r.CardsLostAt, other.CardsLostAt), now
	if other.recycled(&other.Implicit) {
		r.RecycledAfter, r.RecycledAt = now, now
	}
	card := &r.Implicit
	card.Passes, card.Reports = append(card.Passes, other.Implicit.Passes...), append(card.Reports, other.Implicit.Reports...)
	card.addSales(other.Implicit.Sales...)
}

// addSales joins sales from another record to the card's own, in the order of their times.
func (c *Card) addSales(sales ...Sale) {
	c.Sales = append(c.Sales, sales...)
	slices.SortStableFunc(c.Sales, func(a, b Sale) int { return a.At.Compare(b.At) })
}
