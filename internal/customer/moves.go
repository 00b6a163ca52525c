package customer

import (
	"maps"
	"slices"
	"time"

	"simshield/internal/payment"
)

const maxEarlierNumbers = 10

// Move is a card's change of number.
type Move struct {
	Card     payment.CardID
	From, To *Record
	// FromID names the customer whose record is From.
	FromID payment.CustomerID
	// Verified means that the issuer has made sure that the cardholder asked for it.
	Verified bool
}

// Apply moves the card, with its history and with whatever denies it. Whoever talks a call centre into
// a move holds the new phone, so a move that was not verified counts against the card as a swap does.
func (m Move) Apply(now time.Time) {
	card := m.From.Card(m.Card)
	delete(m.From.Cards, m.Card)
	m.To.Card(m.Card)
	m.To.Cards[m.Card] = card

	card.TiedAt, card.SameOwnerAt, card.Mismatch = now, time.Time{}, nil
	card.MovedAt = time.Time{}
	card.MovedFrom = append(card.MovedFrom[max(len(card.MovedFrom)-maxEarlierNumbers+1, 0):], m.FromID)
	card.AdverseAt = later(card.AdverseAt, m.From.AdverseAt)
	card.endPasses(func(Pass) bool { return true })
	if !m.Verified {
		card.MovedAt, card.AdverseAt = now, now
	}
	if m.From.Blocked(now) && (!card.Block.inForce(now) || m.From.Block.outlasts(*card.Block)) {
		card.Block = &Block{By: m.From.Block.By, At: m.From.Block.At, Until: m.From.Block.Until}
	}
	newer := func(report Report) bool { return report.Sale == "" && report.At.After(m.From.CardsLostAt) }
	if !m.From.CardsLostAt.IsZero() && !slices.ContainsFunc(card.Reports, newer) {
		card.dropReport(Report{})
		card.Reports = append(card.Reports, Report{At: m.From.CardsLostAt})
	}
}

// Stranded lists the cards that came from another number and are denied, each with no more
// than what denies it. Before this number is erased they go back, or the erasure would free them.
func (r *Record) Stranded(now time.Time) map[payment.CardID]Card {
	stranded := map[payment.CardID]Card{}
	for id, card := range r.Cards {
		if len(card.MovedFrom) > 0 && card.Barred(now) {
			stranded[id] = Card{MovedFrom: card.MovedFrom, StoppedAt: card.StoppedAt, StoppedBy: card.StoppedBy, Block: card.Block, AdverseAt: now}
		}
	}
	return stranded
}

// swapsOf is the changes that count against one card: its number's, and its own move.
func (r *Record) swapsOf(card *Card) map[payment.Check]payment.Swap {
	if card.MovedAt.IsZero() {
		return maps.Clone(r.Swaps)
	}
	swaps := map[payment.Check]payment.Swap{payment.CardMove: {ChangedAt: card.MovedAt}}
	maps.Copy(swaps, r.Swaps)
	return swaps
}
