package customer

import (
	"maps"
	"slices"
	"time"

	"simshield/internal/payment"
)

// Format2 is the part of a record that format 2 kept for the number, and that now belongs to its cards.
type Format2 struct {
	Sales []struct {
		Sale
		Confirms bool `json:"confirms"`
	} `json:"sales"`
	Passes []struct {
		Pass
		Caller string         `json:"merchant"`
		Card   payment.CardID `json:"card"`
	} `json:"passes"`
	Reports []struct {
		Report
		Card payment.CardID `json:"card"`
	} `json:"reports"`
	StoppedCards map[payment.CardID]time.Time `json:"stoppedCards"`
	OwnedSince   time.Time                    `json:"ownedSince"`
	Earlier      payment.Exposure             `json:"earlier"`
	Shadow       payment.Exposure             `json:"shadow"`
}

// Upgrade gives each fact to its card. cardOf names the card of each sale that the ledger can still tie to one.
// Where the card is unknown, whatever counts against a card goes to all of them, and whatever speaks for one goes to none.
func (old Format2) Upgrade(r *Record, cardOf map[payment.ID]payment.CardID) {
	own := map[payment.CardID]*Card{}
	for id, card := range r.AllCards() {
		if !card.Elsewhere {
			own[id] = card
		}
	}
	old.upgradeSales(r, own, cardOf)
	for _, pass := range old.Passes {
		pass.Shop.Caller = pass.Caller
		r.Card(pass.Card).Passes = append(r.Card(pass.Card).Passes, pass.Pass)
	}
	for _, report := range old.Reports {
		switch {
		case report.Sale != "":
			r.Card(report.Card).Reports = append(r.Card(report.Card).Reports, report.Report)
		case report.Card == "":
			r.CardsLostAt = later(r.CardsLostAt, report.At)
		}
	}
	for id, at := range old.StoppedCards {
		r.Card(id).StoppedAt, r.Card(id).StoppedBy = at, payment.CustomerActor
	}
	r.Implicit.TiedAt = later(r.Implicit.TiedAt, old.OwnedSince)
	if r.RecycledAfter.IsZero() {
		r.RecycledAfter = r.RecycledAt
	}
	upgradeMove(r, own)
}

func (old Format2) upgradeSales(r *Record, own map[payment.CardID]*Card, cardOf map[payment.ID]payment.CardID) {
	earlier := old.Earlier
	if len(r.Cards) > 0 {
		earlier.ConfirmedAt = time.Time{}
	}
	if earlier.Sales > 0 || !earlier.ConfirmedAt.IsZero() {
		for _, card := range own {
			card.Earlier = earlier
			card.Earlier.Amounts = maps.Clone(earlier.Amounts)
		}
	}
	if len(r.Cards) == 0 && len(old.Sales) > 0 {
		r.Implicit.Shadow = old.Shadow
	}
	for _, sale := range old.Sales {
		id, known := cardOf[sale.ID]
		if !known && len(r.Cards) > 0 {
			for _, card := range own {
				card.addSales(sale.Sale)
			}
			continue
		}
		if sale.Confirms {
			sale.ConfirmedAt = sale.ApprovedAt
		}
		r.Card(id).addSales(sale.Sale)
	}
}

// upgradeMove gives the number's latest move to every card, unless one card is known to have come then.
// A clearance on the customer's page covered them all.
func upgradeMove(r *Record, own map[payment.CardID]*Card) {
	delete(own, "")
	moved := r.Swaps[payment.CardMove].ChangedAt
	delete(r.Swaps, payment.CardMove)

	explained := false
	for _, card := range own {
		explained = explained || card.MovedAt.Sub(moved).Abs() < time.Minute
	}
	for id, card := range own {
		if !explained || card.MovedAt.After(moved) {
			card.MovedAt = moved
		}
		for _, c := range r.Clearances {
			if c.Kind == payment.CardMove && c.Caller == "" && c.Card == "" {
				c.Card = id
				r.Clearances = append(r.Clearances, c)
			}
		}
	}
}

// CardsNamed lists the cards that the old record speaks of.
func (old Format2) CardsNamed(cardOf map[payment.ID]payment.CardID) []payment.CardID {
	named := slices.AppendSeq(slices.Collect(maps.Values(cardOf)), maps.Keys(old.StoppedCards))
	for _, pass := range old.Passes {
		named = append(named, pass.Card)
	}
	for _, report := range old.Reports {
		named = append(named, report.Card)
	}
	slices.Sort(named)
	return slices.Compact(named)
}
