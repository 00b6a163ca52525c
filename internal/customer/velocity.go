package customer

import (
	"time"

	"simshield/internal/payment"
)

// activity counts the card's own sales, for rules.
func (c *Card) activity(purchase payment.Purchase, now time.Time) (a payment.CardActivity) {
	for i := range c.Sales {
		sale := &c.Sales[i]
		age := now.Sub(sale.At)
		if sale.ID == purchase.ID || sale.DeclinedToAsk || age >= 7*day {
			continue
		}
		a.All = a.All.Plus(age)
		if sale.Entry == "" {
			continue
		}
		if a.ByKind == nil {
			a.ByKind = map[payment.Entry]payment.Counts{}
		}
		a.ByKind[sale.Entry] = a.ByKind[sale.Entry].Plus(age)
	}
	return a
}

// LastVisit is when a purchase's card last made another sale at its shop, or zero if none is remembered.
func (r *Record) LastVisit(purchase payment.Purchase) (last time.Time) {
	sales := r.Card(purchase.Card).Sales
	for i := range sales {
		if sales[i].ID != purchase.ID && sales[i].Shop == purchase.Shop() {
			last = later(last, sales[i].At)
		}
	}
	return last
}
