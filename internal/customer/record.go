// Package customer is what is remembered about a number and its cards: the
// record, the events that change it, and the questions asked of it. It is pure,
// and is handed the time. The ledger only loads and stores a Record.
//
// Every fact has a subject, a source and a time. A fact about the number is in
// Record. One about a card, or about its tie to the number, is in that Card.
//
// Whatever the order of events, and under every policy:
//
//  1. Nothing that a phone says or shows approves while an uncleared swap, a
//     block, a recycled number or a lost phone stands against it (trust.go).
//  2. A review clears only what its reviewer was shown, and nothing that came
//     after the sale (clearances.go).
//  3. A sale found to be fraud takes back all that it earned (reports.go).
//  4. A yes to a declined sale, or an upheld appeal, lets one repeat through,
//     and none if a repeat was approved some other way (passes.go).
//  5. An answer applies to the payment that it names. Text that names none, with
//     no question open, changes nothing until a tap confirms it (chat.go).
//  6. A report of fraud or of a lost card ends the card's passes, and for its
//     window a number check leads to review (reports.go, trust.go).
//  7. Staff can undo whatever a customer can set by mistake (marks.go). Only
//     staff can take back what another source said (labels.go).
//  8. Nothing counts past its window, and a failed call never lengthens one (swaps.go).
//  9. A block that is on record before a decision is, denies, except in monitor mode (settle.go).
//  10. Only the chat that is linked now can approve, and its report reaches
//     every open payment (trust.go, chat.go).
//  11. What was erased stays erased: the record goes with the customer's key.
//  12. What one card does neither earns nor costs another card anything, except
//     through a fact about their number (card.go).
//  13. An adverse finding stands for its window, whether or not the next sale
//     makes that check (findings.go).
//  14. A stricter rule never leads to fewer checks, or to a milder decision (package risk).
//  15. A stop or a block follows the card through a move, and through the
//     erasure of someone else's number (moves.go).
//  16. A thief never gets more than the bound that the policy states, a
//     subscription's later charges aside (exposure.go).
package customer

import (
	"maps"
	"slices"
	"time"

	"simshield/internal/payment"
)

const day = 24 * time.Hour

// How long each part is kept: the longest window that a policy may give it.
const (
	// SalesKept bounds what a policy or a rule can ask about earlier sales.
	SalesKept   = 30 * day
	swapsKept   = 100 * day
	reportsKept = 365 * day
	// maxSales keeps a card's record small, however often it pays.
	maxSales = 200
)

// Record is all that is remembered about a number. The zero value is a number
// never seen before. Its JSON tags are a stored format.
type Record struct {
	Swaps map[payment.Check]payment.Swap `json:"swaps,omitempty"`
	// EarlierSwaps holds the changes that Swaps has replaced with later ones.
	EarlierSwaps []payment.Swap `json:"earlierSwaps,omitempty"`
	Clearances   []Clearance    `json:"clearances,omitempty"`
	Block        *Block         `json:"block,omitempty"`
	// The number changed hands at some time between RecycledAfter and RecycledAt, when that was found.
	RecycledAfter time.Time `json:"recycledAfter,omitzero"`
	RecycledAt    time.Time `json:"recycledAt,omitzero"`
	// PhoneLostAt has no window: it ends with a new enrolment, or when staff clear it.
	PhoneLostAt time.Time `json:"phoneLostAt,omitzero"`
	// CardsLostAt is when the customer reported a loss that could be of any of their cards.
	CardsLostAt time.Time `json:"cardsLostAt,omitzero"`
	ForwardedAt time.Time `json:"forwardedAt,omitzero"`
	// AdverseAt is when anything last spoke against the number, and so against all its cards.
	AdverseAt time.Time `json:"adverseAt,omitzero"`
	// Implicit is the card of the payments that name only the number.
	Implicit Card `json:"implicit,omitzero"`

	// Cards holds the registered cards. Each is stored with its token, so its history follows it to another number.
	Cards map[payment.CardID]*Card `json:"-"`
	// LinkedAt is when the number's chat was linked, and zero if it has none. It is stored with the link.
	LinkedAt time.Time `json:"-"`
	// ChatBlocked is true while the customer has the bot blocked. It is stored with the link too.
	ChatBlocked bool `json:"-"`
	// AtShop is what all cards have done at the shop of the purchase in hand. Whoever scores that purchase sets it.
	AtShop payment.ShopActivity `json:"-"`
}

// Recall is the record as one purchase may see it. Bursts, travel and a label's factor count
// only for the caller that they came from, so that none can have a card stopped at the others.
// At those, a label only brings back the checks. What the customer says counts everywhere.
func (r *Record) Recall(purchase payment.Purchase, scope payment.Scope, now time.Time) payment.Memory {
	card := r.Card(purchase.Card)
	memory := payment.Memory{
		Swaps: r.swapsOf(card), Blocked: r.denies(card, now), CardStopped: card.stopped(),
		Recycled: r.recycled(card), MayBeNewSubscribers: r.mayBeNewSubscribers(purchase.Card), PhoneLost: !r.PhoneLostAt.IsZero(),
		Mismatch: card.mismatchFor(purchase, scope.SwapWindow, now), ForwardedAt: r.ForwardedAt,
		FraudAt: r.reportedFor(purchase), Pass: card.passFor(purchase, now), LinkedAt: r.LinkedAt,
		Exposure: r.exposure(card, purchase.Monitored), Unchecked: card.uncheckedShare(now), Unanswered: !card.UnansweredAt.IsZero(),
		Activity: r.activity(purchase, now),
	}
	memory.Card, memory.Shop = card.activity(purchase, now), r.AtShop
	memory.Clearances, memory.Vouched = r.clearedAt(purchase, scope, now)
	memory.Recent, memory.LastPresence = card.salesBefore(purchase, now)
	memory.Day, memory.UnusualDay = card.lastDay(now)
	card.recallHabit(&memory, purchase, scope, now)
	return memory
}

// Tidy drops what no policy could still ask about.
func (r *Record) Tidy(now time.Time) {
	r.EarlierSwaps = slices.DeleteFunc(r.EarlierSwaps, func(s payment.Swap) bool { return !s.Since(now.Add(-swapsKept)) })
	maps.DeleteFunc(r.Swaps, func(_ payment.Check, s payment.Swap) bool { return !s.Since(now.Add(-swapsKept)) })
	r.Clearances = slices.DeleteFunc(r.Clearances, func(c Clearance) bool { return !now.Before(c.ends()) })
	if !r.Block.inForce(now) {
		r.Block = nil
	}
	for _, card := range r.AllCards() {
		card.tidy(now)
	}
}

// Forget applies the retention period: nothing then ties the number to a sale from before the cutoff.
func (r *Record) Forget(cutoff time.Time) {
	for i, c := range r.Clearances {
		if c.At.Before(cutoff) {
			r.Clearances[i].Sale = ""
		}
	}
	for _, card := range r.AllCards() {
		card.forget(cutoff)
	}
}

// NeededUntil is how long the number must be kept even if it never pays again.
// It is zero when nothing stands against it that outlasts the retention period.
func (r *Record) NeededUntil() time.Time {
	switch {
	case r.recycled(&r.Implicit), !r.PhoneLostAt.IsZero(), r.Block != nil && r.Block.Until.IsZero():
		return time.Date(9999, 1, 1, 0, 0, 0, 0, time.UTC)
	case r.Block != nil:
		return r.Block.Until
	default:
		return time.Time{}
	}
}

func later(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}
