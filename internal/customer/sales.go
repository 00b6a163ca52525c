package customer

import (
	"cmp"
	"slices"
	"time"

	"simshield/internal/payment"
)

// Sale is what is remembered of one scored payment.
type Sale struct {
	ID payment.ID `json:"id"`
	payment.Shop
	Entry payment.Entry `json:"entry,omitempty"`
	// Amount is what it holds in the billing currency, after its captures and reversals.
	Amount payment.Money `json:"amount"`
	// Price is what the shop asked for, if that differs.
	Price payment.Money `json:"price,omitzero"`
	At    time.Time     `json:"at"`
	// PresentAt is the shop, if the network confirmed the phone there.
	PresentAt  *payment.Place `json:"presentAt,omitempty"`
	ApprovedAt time.Time      `json:"approvedAt,omitzero"`
	// ConfirmedAt is the moment at which it showed the card to be with its owner, if it did.
	ConfirmedAt time.Time `json:"confirmedAt,omitzero"`
	// OutsideAllowance means that it uses no allowance: it is a subscription's charge, or was wholly reversed.
	OutsideAllowance bool `json:"free,omitempty"`
	// Usual is the Assessment's. Such a sale counts in its day, and in no exposure.
	Usual bool `json:"usual,omitempty"`
	// PresumedAt is ConfirmedAt for a monitored sale, had its customer been asked and said yes. It counts only in monitor mode.
	PresumedAt time.Time `json:"presumedAt,omitzero"`
	// DeclinedToAsk means that it was declined only because the caller could not wait. That says nothing against the card.
	DeclinedToAsk bool `json:"deferred,omitempty"`
	// AskingUntil is when the question about a deferred sale ends, while it is open.
	AskingUntil time.Time `json:"askingUntil,omitzero"`
	// Repeats is the sale whose pass let this one through.
	Repeats payment.ID `json:"repeats,omitempty"`
}

func (s Sale) price() payment.Money { return cmp.Or(s.Price, s.Amount) }

func (c *Card) sale(id payment.ID) *Sale {
	for i := range slices.Backward(c.Sales) {
		if c.Sales[i].ID == id {
			return &c.Sales[i]
		}
	}
	return nil
}

// remember enters a payment as it now stands. A sale keeps its place, however late it is settled.
func (c *Card) remember(p payment.Payment) *Sale {
	sale := c.sale(p.Purchase.ID)
	if sale == nil {
		c.Sales = append(c.Sales, Sale{ID: p.Purchase.ID, Shop: p.Purchase.Shop(), Entry: p.Purchase.Entry, At: p.Purchase.At()})
		sale = &c.Sales[len(c.Sales)-1]
	}
	sale.setAmount(p)
	sale.Usual = p.Assessment.Usual
	sale.DeclinedToAsk, sale.AskingUntil = p.Told != nil && p.Told.Decision == payment.Deny, time.Time{}
	if sale.DeclinedToAsk && p.Open() {
		sale.AskingUntil = p.ExpiresAt
	}
	if p.Decision() == payment.Approve {
		sale.ApprovedAt = p.Final().At
	}
	if Confirms(p) {
		sale.ConfirmedAt = confirmationTime(p)
	}
	if p.Purchase.Monitored && p.Assessment.Decision == payment.Clarify && !p.Assessment.InDoubt {
		sale.PresumedAt = presumedConfirmation(p)
	}
	if showsPresence(p) {
		sale.PresentAt = new(p.Purchase.Place)
	}
	return sale
}

func (s *Sale) setAmount(p payment.Payment) {
	s.Amount, s.Price = p.Held(), payment.Money{}
	if s.Amount != p.Purchase.Amount {
		s.Price = p.Purchase.Amount
	}
	s.OutsideAllowance = IsSubscription(p.Purchase, p.Evidence.Memory) || (s.Amount.Minor == 0 && len(p.Movements) > 0)
}

// AddMovement takes a capture, a reversal or a refund into the card's exposure.
func (r *Record) AddMovement(p *payment.Payment, m payment.Movement) error {
	if err := p.AddMovement(m); err != nil {
		return err
	}
	if sale := r.Card(p.Purchase.Card).sale(p.Purchase.ID); sale != nil {
		sale.setAmount(*p)
	}
	return nil
}

// showsPresence reports whether later travel is measured from a payment. One
// that was itself too far counts only once approved, or trying twice would pass.
func showsPresence(p payment.Payment) bool {
	accepted := !p.Open() && p.Outcome.Decision == payment.Approve && p.Outcome.By != payment.ByMonitor && p.Outcome.By != payment.ByAsking
	return p.Assessment.Present && !p.Fraud() && (accepted || !slices.Contains(p.Assessment.Adverse, payment.ImpossibleTravel))
}

// salesBefore gives Memory.Recent and Memory.LastPresence for a purchase, from all the shops of its caller.
func (c *Card) salesBefore(purchase payment.Purchase, now time.Time) (ages []int64, last *payment.Presence) {
	ages = []int64{int64(now.Sub(purchase.At()).Seconds())}
	var present *Sale
	for i := range c.Sales {
		sale := &c.Sales[i]
		if sale.Caller != purchase.Caller || sale.ID == purchase.ID {
			continue
		}
		if age := now.Sub(sale.At); age < day && !sale.DeclinedToAsk {
			ages = append(ages, int64(age.Seconds()))
		}
		if sale.PresentAt != nil && (present == nil || sale.At.After(present.At)) {
			present = sale
		}
	}
	if present != nil {
		last = &payment.Presence{Place: *present.PresentAt, At: present.At}
	}
	slices.Sort(ages)
	return ages, last
}

// activity counts the sales of all the number's cards, for rules.
func (r *Record) activity(purchase payment.Purchase, now time.Time) (a payment.Activity) {
	currency := purchase.Billed().Currency
	for _, card := range r.AllCards() {
		for i := range card.Sales {
			sale := &card.Sales[i]
			age := now.Sub(sale.At)
			if sale.ID == purchase.ID || sale.DeclinedToAsk || age >= 7*day {
				continue
			}
			sale.countIn(&a.Week, currency)
			if age < day {
				sale.countIn(&a.Day, currency)
			}
			if age < time.Hour {
				sale.countIn(&a.Hour, currency)
			}
		}
	}
	return a
}

func (s *Sale) countIn(v *payment.Volume, currency payment.Currency) {
	v.Sales++
	switch {
	case s.ApprovedAt.IsZero():
		v.Unapproved++
	case s.Amount.Currency == currency:
		v.Amount += s.Amount.Minor
	}
}

// Restore enters a past payment with its reports, for a record that is being rebuilt. Go oldest first.
func (r *Record) Restore(p payment.Payment) {
	card := r.Card(p.Purchase.Card)
	if p.Scored() {
		card.remember(p)
	}
	if p.Assessment.Troubled() {
		card.AdverseAt = later(card.AdverseAt, p.Evidence.At)
	}
	if p.Disowned() {
		card.Reports = append(card.Reports, Report{Sale: p.Purchase.ID, At: p.DisownedAt})
		card.AdverseAt = later(card.AdverseAt, p.DisownedAt)
	}
	if l := p.Label; l != nil && l.Fraud && l.Source != payment.FromCustomer {
		card.Reports = append(card.Reports, Report{Sale: p.Purchase.ID, Caller: p.Purchase.Caller, At: l.At})
		card.AdverseAt = later(card.AdverseAt, l.At)
	}
}
