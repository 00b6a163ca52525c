package customer

import (
	"maps"
	"slices"
	"time"

	"simshield/internal/payment"
)

// confirmsFor is how late a sale may be sent, and still say who holds the card now.
const confirmsFor = 15 * time.Minute

// Confirms reports whether a payment showed the card to be with its owner. An approval by an allowance,
// a pass or monitoring shows nothing new, and a remote sale does not show where the card is.
// A cashier's ID check counts only at its shop, and exposure is counted across them all.
func Confirms(p payment.Payment) bool {
	outcome := p.Outcome
	switch {
	case p.Open() || outcome.Decision != payment.Approve || p.Fraud():
		return false
	case p.Purchase.Entry.Remote(), p.Purchase.ArrivedAt.Sub(p.Purchase.At()) > confirmsFor:
		return false
	case outcome.By == payment.ByCustomer, outcome.By == payment.ByNumberCheck:
		return p.Evidence.SwapChecked() // or a thief with the SIM could renew the allowance for as long as the checks fail
	case outcome.Review != nil:
		return !outcome.Review.AtTill
	default:
		return p.Assessment.Decision == payment.Approve && ShowsOwner(p.Assessment, p.Evidence)
	}
}

// confirmationTime is the moment of the sale, and not of the answer, which says nothing of what came between.
// A person who confirms it has seen its own findings, so it counts from just after them.
func confirmationTime(p payment.Payment) time.Time {
	if p.Assessment.Troubled() || p.Assessment.Decision == payment.Clarify {
		return p.Evidence.At.Add(time.Millisecond)
	}
	return p.Evidence.At
}

// ShowsOwner reports whether the network's answers alone confirm a card: the
// phone was at the shop, its SIM check answered, and nothing spoke against it.
func ShowsOwner(a payment.Assessment, evidence payment.Evidence) bool {
	return a.Present && !a.TownOnly && !a.Troubled() && evidence.Answered(payment.SIMSwap)
}

// presumedConfirmation is when a yes to the payment would have confirmed its card, or zero if it would not have.
func presumedConfirmation(p payment.Payment) time.Time {
	p.Outcome = &payment.Outcome{Decision: payment.Approve, By: payment.ByCustomer}
	if !Confirms(p) {
		return time.Time{}
	}
	return confirmationTime(p)
}

// Exposure is what has been approved on a card since it was last confirmed, at all shops together.
func (r *Record) Exposure(id payment.CardID) payment.Exposure { return r.exposure(r.Card(id), false) }

// exposure gives a monitored sale the one that enforcing would have led to, if trusted phones say yes.
func (r *Record) exposure(card *Card, monitored bool) payment.Exposure {
	exposure, sales := card.Earlier, card.Sales
	for i := range slices.Backward(sales) {
		confirmedAt := sales[i].ConfirmedAt
		if monitored {
			confirmedAt = later(confirmedAt, sales[i].PresumedAt)
		}
		if !confirmedAt.IsZero() {
			exposure, sales = payment.Exposure{ConfirmedAt: confirmedAt}, sales[i+1:]
			break
		}
	}
	exposure.Amounts = maps.Clone(exposure.Amounts)
	for i := range sales {
		sales[i].addTo(&exposure)
	}
	exposure.AdverseAt = later(r.AdverseAt, card.AdverseAt)
	return exposure
}

// lastDay gives Memory.Day and Memory.UnusualDay. It goes by when each sale was approved, which no till can backdate.
func (c *Card) lastDay(now time.Time) (all, unusual payment.Exposure) {
	if now.Sub(c.CrowdedAt) < day {
		return endless(), endless()
	}
	for i := range c.Sales {
		sale := &c.Sales[i]
		if sale.OutsideAllowance || now.Sub(sale.ApprovedAt) >= day {
			continue
		}
		all.Add(sale.Amount)
		if !sale.Usual {
			unusual.Add(sale.Amount)
		}
	}
	return all, unusual
}

// endless is an exposure that no limit holds, as no policy lists its currency.
func endless() payment.Exposure {
	return payment.Exposure{Amounts: map[payment.Currency]int64{"XXX": 1}}
}

// TotalExposure adds up the exposures of all the number's cards, for staff. Its times are the latest of any card.
func (r *Record) TotalExposure() (total payment.Exposure) {
	for id := range r.AllCards() {
		exposure := r.Exposure(id)
		sales := total.Sales + exposure.Sales
		for currency, minor := range exposure.Amounts {
			total.Add(payment.Money{Minor: minor, Currency: currency})
		}
		total.Sales = sales
		total.ConfirmedAt, total.AdverseAt = later(total.ConfirmedAt, exposure.ConfirmedAt), later(total.AdverseAt, exposure.AdverseAt)
	}
	return total
}

func (s *Sale) addTo(exposure *payment.Exposure) {
	switch {
	case !s.ConfirmedAt.IsZero():
		*exposure = payment.Exposure{ConfirmedAt: s.ConfirmedAt}
	case !s.ApprovedAt.IsZero() && !s.OutsideAllowance && !s.Usual:
		exposure.Add(s.Amount)
	}
}

// dropSales keeps the exposure of what it drops: a thief gains nothing by waiting.
func (c *Card) dropSales(cutoff time.Time) {
	for len(c.Sales) > maxSales || (len(c.Sales) > 0 && c.Sales[0].At.Before(cutoff)) {
		if len(c.Sales) > maxSales {
			c.CrowdedAt = later(c.CrowdedAt, c.Sales[0].ApprovedAt)
		}
		c.Sales[0].addTo(&c.Earlier)
		c.Sales = c.Sales[1:]
	}
}

// Share is the Assessment.UncheckedShare of one approval.
type Share struct {
	At    time.Time `json:"at"`
	Share float64   `json:"share"`
}

// maxShares keeps the list short. Past it, the oldest is counted with the next, and so for a little longer.
const maxShares = 20

func (c *Card) addUnchecked(share float64, now time.Time) {
	if share == 0 {
		return
	}
	c.Unchecked = append(c.Unchecked, Share{At: now, Share: share})
	if len(c.Unchecked) > maxShares {
		c.Unchecked[1].Share += c.Unchecked[0].Share
		c.Unchecked = c.Unchecked[1:]
	}
}

func (c *Card) uncheckedShare(now time.Time) (total float64) {
	for _, approval := range c.Unchecked {
		if now.Sub(approval.At) < day {
			total += approval.Share
		}
	}
	return total
}

// WithinUncheckedLimit reports whether a phone whose SIM and handset could not be checked
// may approve one more share of its daily limit. A sale that was checked has no share.
func WithinUncheckedLimit(used, share float64) bool {
	const rounding = 1e-9
	return share == 0 || used+share <= 1+rounding
}
