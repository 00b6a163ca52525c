package customer

import (
	"iter"
	"maps"
	"slices"
	"time"

	"simshield/internal/payment"
)

// Card is all that is remembered about one card. Its JSON tags are a stored format.
type Card struct {
	// These are about the tie between the card and its number, and start afresh with a move.

	// TiedAt is when the issuer or its staff last said that the number is the cardholder's.
	TiedAt time.Time `json:"tiedAt,omitzero"`
	// SameOwnerAt is when the operator said that the number had not changed hands since TiedAt.
	SameOwnerAt time.Time `json:"keptAt,omitzero"`
	// MovedAt is when the card came to this number, unless the issuer verified the move.
	MovedAt time.Time `json:"movedAt,omitzero"`
	// MovedFrom lists its latest earlier numbers, the newest last.
	MovedFrom []payment.CustomerID `json:"movedFrom,omitempty"`
	Mismatch  *Finding             `json:"mismatch,omitempty"`

	// The rest goes wherever the card goes.

	// StoppedAt is when it was reported lost. Only staff can end a stop.
	StoppedAt time.Time `json:"stoppedAt,omitzero"`
	StoppedBy string    `json:"stoppedBy,omitempty"`
	// Block is one that it brought from an earlier number.
	Block   *Block   `json:"block,omitempty"`
	Reports []Report `json:"reports,omitempty"`
	Passes  []Pass   `json:"passes,omitempty"`
	// Sales is in the order of their scores. Earlier is the exposure up to the first of them.
	Sales   []Sale           `json:"sales,omitempty"`
	Earlier payment.Exposure `json:"earlier,omitzero"`
	// CrowdedAt is the approval of the last sale that was dropped for want of room. For a day after it, the day's total is unknown.
	CrowdedAt time.Time `json:"crowdedAt,omitzero"`
	// Unchecked lists what the phone approved in the last day while no swap check answered.
	Unchecked []Share `json:"unchecked,omitempty"`
	// UnansweredAt is when a sale was approved before its customer was asked, until they say yes.
	UnansweredAt time.Time `json:"unansweredAt,omitzero"`
	Habits       []Habit   `json:"habits,omitempty"`
	// AdverseAt is when anything last spoke against the card.
	AdverseAt time.Time `json:"adverseAt,omitzero"`
	// Shadow is the exposure that the shadow policy would have run up.
	Shadow payment.Exposure `json:"shadow,omitzero"`

	// Elsewhere marks a card that now has another number. It is here only for the sake of an earlier sale.
	Elsewhere bool `json:"-"`
	// Removed marks one that the issuer has withdrawn.
	Removed bool `json:"-"`
}

// Card gives the record of one card, and starts one for a card that has none. The empty id is the implicit card.
func (r *Record) Card(id payment.CardID) *Card {
	if id == "" {
		return &r.Implicit
	}
	if r.Cards == nil {
		r.Cards = map[payment.CardID]*Card{}
	}
	if r.Cards[id] == nil {
		r.Cards[id] = &Card{}
	}
	return r.Cards[id]
}

// AllCards yields the implicit card, and then the others in no order.
func (r *Record) AllCards() iter.Seq2[payment.CardID, *Card] {
	return func(yield func(payment.CardID, *Card) bool) {
		if yield("", &r.Implicit) {
			maps.All(r.Cards)(yield)
		}
	}
}

// StopCard takes the customer's report that one card is gone. It is denied until staff clear the stop.
func (r *Record) StopCard(id payment.CardID, now time.Time) {
	r.StopCardAs(id, payment.CustomerActor, now)
}

// StopCardAs is StopCard for anyone. A card that is already stopped stays as it is.
func (r *Record) StopCardAs(id payment.CardID, by string, now time.Time) {
	card := r.Card(id)
	if card.stopped() {
		return
	}
	card.StoppedAt, card.StoppedBy = now, by
	card.distrust(now)
	r.Implicit.distrust(now) // a payment that names only the number may be with this card
}

// Stopped reports whether a card is stopped.
func (r *Record) Stopped(id payment.CardID) bool { return r.Cards[id] != nil && r.Cards[id].stopped() }

// Barred reports whether a stop or a block of its own denies the card, whatever its number.
func (c *Card) Barred(now time.Time) bool { return c.stopped() || c.Block.inForce(now) }

func (c *Card) stopped() bool { return !c.StoppedAt.IsZero() }

// denies reports whether a card is denied whatever else is known.
func (r *Record) denies(card *Card, now time.Time) bool { return r.Blocked(now) || card.Barred(now) }

// distrust ends the card's passes, and its allowance until it is confirmed again.
func (c *Card) distrust(now time.Time) {
	c.AdverseAt = now
	c.endPasses(func(Pass) bool { return true })
}

func (c *Card) tidy(now time.Time) {
	c.Reports = slices.DeleteFunc(c.Reports, func(p Report) bool { return now.Sub(p.At) > reportsKept })
	// An ended pass is kept while its question can be answered, so that another yes gives no second one.
	c.Passes = slices.DeleteFunc(c.Passes, func(p Pass) bool { return now.Sub(p.Until) > 2*payment.QuestionLifetime })
	c.Unchecked = slices.DeleteFunc(c.Unchecked, func(s Share) bool { return now.Sub(s.At) >= day })
	c.Habits = slices.DeleteFunc(c.Habits, func(h Habit) bool { return now.Sub(h.LastAt) > habitsKept })
	if !c.Block.inForce(now) {
		c.Block = nil
	}
	if c.Mismatch != nil && now.Sub(c.Mismatch.At) > swapsKept {
		c.Mismatch = nil
	}
	if now.Sub(c.UnansweredAt) > SalesKept {
		c.UnansweredAt = time.Time{}
	}
	c.dropSales(now.Add(-SalesKept))
}

func (c *Card) forget(cutoff time.Time) {
	c.dropSales(cutoff)
	c.Passes = slices.DeleteFunc(c.Passes, func(p Pass) bool { return p.Until.Before(cutoff) })
	c.Reports = slices.DeleteFunc(c.Reports, func(p Report) bool { return p.At.Before(cutoff) })
	c.Habits = slices.DeleteFunc(c.Habits, func(h Habit) bool { return h.LastAt.Before(cutoff) })
}
