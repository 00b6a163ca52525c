package customer

import (
	"slices"
	"time"

	"simshield/internal/payment"
)

// Report says that one of a card's sales was fraud, or that the card may be lost.
type Report struct {
	// Sale is empty for a loss.
	Sale payment.ID `json:"sale,omitempty"`
	// Caller is the only one for whom it counts. It is empty for the customer's own report, which counts everywhere.
	Caller string    `json:"merchant,omitempty"`
	At     time.Time `json:"at"`
}

// ReportLoss takes a customer's report that their cards, their phone or both are gone.
func (r *Record) ReportLoss(loss payment.Loss, now time.Time) {
	if !loss.Any() {
		return
	}
	if loss.Card {
		r.CardsLostAt = now
	}
	if loss.Phone {
		r.PhoneLostAt = now
	}
	r.AdverseAt = now
	for _, card := range r.AllCards() {
		card.distrust(now)
	}
}

// reportFraud ends the card's passes, and takes back all that the sale earned.
func (r *Record) reportFraud(purchase payment.Purchase, report Report, now time.Time) {
	card := r.Card(purchase.Card)
	card.Reports = append(card.Reports, report)
	card.distrust(now)
	card.UnlearnHabit(purchase.Shop(), now)
	r.Clearances = slices.DeleteFunc(r.Clearances, func(c Clearance) bool { return c.Sale == report.Sale })
	if sale := card.sale(report.Sale); sale != nil {
		sale.PresentAt, sale.ConfirmedAt, sale.PresumedAt = nil, time.Time{}, time.Time{}
	}
}

func (c *Card) dropReport(like Report) {
	c.Reports = slices.DeleteFunc(c.Reports, func(p Report) bool { return p.Sale == like.Sale && p.Caller == like.Caller })
}

// reportedFor is the time of the latest report that counts against a purchase.
func (r *Record) reportedFor(purchase payment.Purchase) time.Time {
	card := r.Card(purchase.Card)
	latest := later(r.CardsLostAt, card.StoppedAt)
	for _, report := range card.Reports {
		if report.Caller == "" || report.Caller == purchase.Caller {
			latest = later(latest, report.At)
		}
	}
	if purchase.Card == "" { // it may be with any of the number's cards
		for _, other := range r.Cards {
			latest = later(latest, other.StoppedAt)
		}
	}
	return latest
}
