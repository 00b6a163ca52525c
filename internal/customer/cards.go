package customer

import (
	"time"

	"simshield/internal/payment"
)

// StopCard takes a customer's word that one card is gone. It is denied from now
// on, and what is reported of it no longer counts against their other cards.
func (r *Record) StopCard(card payment.CardID, now time.Time) {
	if r.StoppedCards == nil {
		r.StoppedCards = map[payment.CardID]time.Time{}
	}
	r.StoppedCards[card] = now
	r.dropReport(Report{Card: card})
	r.report(Report{Card: card, At: now}, now)
}

// Stopped reports whether a card is stopped.
func (r *Record) Stopped(card payment.CardID) bool { return !r.StoppedCards[card].IsZero() }

func (r *Record) resumeCard(card payment.CardID) {
	delete(r.StoppedCards, card)
	r.dropReport(Report{Card: card})
}

// denies reports whether a purchase is denied whatever else is known.
func (r *Record) denies(purchase payment.Purchase, now time.Time) bool {
	return r.Blocked(now) || r.Stopped(purchase.Card)
}

// TakeCard moves a card here from another number. Whoever talked the call centre
// into that holds this phone, so it counts as a swap; and a stop goes with the card.
func (r *Record) TakeCard(card payment.CardID, from *Record, now time.Time) {
	r.SawSwap(payment.CardMove, payment.Swap{ChangedAt: now}, 0, now)
	if from.Stopped(card) {
		r.StopCard(card, from.StoppedCards[card])
		r.AdverseAt = now
		from.resumeCard(card)
	}
	if from.MovedAway == nil {
		from.MovedAway = map[payment.CardID]time.Time{}
	}
	from.MovedAway[card] = now
	delete(r.MovedAway, card)
}
