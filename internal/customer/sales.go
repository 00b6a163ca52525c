package customer

import (
	"slices"
	"time"

	"simshield/internal/payment"
)

// Sale is what is remembered of one scored payment.
type Sale struct {
	ID       payment.ID    `json:"id"`
	Merchant string        `json:"merchant"`
	Amount   payment.Money `json:"amount"`
	At       time.Time     `json:"at"`
	// PresentAt is the shop, if the network confirmed the phone there.
	PresentAt  *payment.Point `json:"presentAt,omitempty"`
	ApprovedAt time.Time      `json:"approvedAt,omitzero"`
	// Confirms means that the approval showed the card to be with its owner.
	Confirms bool `json:"confirms,omitempty"`
}

// Scored takes a payment's first answer, and settles it unless it must wait.
func (r *Record) Scored(p *payment.Payment, now time.Time) {
	a := p.Assessment
	if a.Troubled() {
		r.AdverseAt = now
	}
	r.remember(*p)
	switch {
	case a.ByPass:
		r.Settle(p, payment.Outcome{Decision: a.Decision, By: payment.ByRetryPass}, nil, now)
	case a.Decision != payment.Clarify || p.Purchase.Monitored:
		r.Settle(p, payment.Outcome{Decision: a.Decision, By: payment.ByScore, SuggestBlock: a.SuggestBlock}, nil, now)
	}
}

// Settle gives an open payment its final decision, with the label that follows
// from it. The first decision wins. A phone's word that has lost its trust
// since it was weighed changes nothing, and leaves the payment open.
func (r *Record) Settle(p *payment.Payment, outcome payment.Outcome, label *payment.Label, now time.Time) {
	switch {
	case !p.Open():
		return
	case p.Purchase.Monitored:
		outcome, label = payment.Outcome{Decision: payment.Approve, By: payment.ByMonitor}, nil
	case outcome.Decision != payment.Approve:
	case r.denies(p.Purchase, now):
		outcome, label = payment.Outcome{Decision: payment.Deny, By: payment.ByScore, SuggestBlock: true}, nil
	case !r.MovedAway[p.Purchase.Card].IsZero(): // this record would not know if its new holder had stopped it
		outcome, label = payment.Outcome{Decision: payment.Deny, By: payment.ByScore}, nil
	case outcome.By == payment.ByCustomer && !r.Trust(*p, now).Chat, outcome.By == payment.ByNumberCheck && !r.Trust(*p, now).NumberCheck():
		return
	}
	outcome.At = now
	p.Resolve(outcome)
	if label != nil {
		r.Label(p, *label, now)
	}
	if outcome.Decision != payment.Approve {
		return
	}
	r.remember(*p)
	r.endPasses(func(pass Pass) bool { return pass.repeats(p.Purchase) })
	if outcome.Review != nil && !p.Fraud() {
		r.clearShown(*p, *outcome.Review, now)
	}
}

// remember enters a payment as it now stands, as the latest of Sales.
func (r *Record) remember(p payment.Payment) {
	sale := Sale{ID: p.Purchase.ID, Merchant: p.Purchase.Caller, Amount: p.Purchase.Amount, At: p.Purchase.At()}
	if p.Decision() == payment.Approve {
		sale.ApprovedAt, sale.Confirms = p.Outcome.At, Confirms(p)
	}
	if showsPresence(p) {
		sale.PresentAt = new(p.Purchase.Place.Point)
	}
	r.Sales = append(slices.DeleteFunc(r.Sales, func(s Sale) bool { return s.ID == sale.ID }), sale)
}

// confirmsFor is how late a sale may be sent, and still say who holds the card now.
const confirmsFor = 15 * time.Minute

// Confirms reports whether a payment showed the card to be with its owner. It
// leaves out the approvals that show nothing new: by an allowance, a pass or monitoring.
// A cashier's ID check counts only at its merchant, and exposure is counted across them all.
func Confirms(p payment.Payment) bool {
	switch o := p.Outcome; {
	case p.Fraud(), p.Decision() != payment.Approve, p.Purchase.ArrivedAt.Sub(p.Purchase.At()) > confirmsFor:
		return false
	case o.By == payment.ByCustomer, o.By == payment.ByNumberCheck:
		return true
	case o.Review != nil:
		return !o.Review.AtTill
	default:
		return p.Assessment.Decision == payment.Approve && ShowsOwner(p.Assessment, p.Evidence)
	}
}

// ShowsOwner reports whether the network's word alone confirms a number: the
// phone was present, its SIM check answered, and nothing spoke against it.
func ShowsOwner(a payment.Assessment, evidence payment.Evidence) bool {
	sim, _ := evidence.Answer(payment.SIMSwap)
	return a.Present && !a.Troubled() && sim.Unknown == "" && sim.Result != ""
}

// showsPresence reports whether later travel is measured from a payment. One
// that was itself too far counts only once approved, or trying twice would pass.
func showsPresence(p payment.Payment) bool {
	approved := p.Decision() == payment.Approve && !p.Purchase.Monitored
	return p.Assessment.Present && !p.Fraud() && (approved || !slices.Contains(p.Assessment.Adverse, payment.ImpossibleTravel))
}

// Exposure is what has been approved since the number was last confirmed, at all merchants together.
func (r *Record) Exposure() payment.Exposure {
	exposure, from := r.Earlier, 0
	for i, sale := range slices.Backward(r.Sales) {
		if sale.Confirms {
			from = i
			break
		}
	}
	for _, sale := range r.Sales[from:] {
		exposure = sale.addTo(exposure)
	}
	exposure.AdverseAt = r.AdverseAt
	return exposure
}

func (s Sale) addTo(exposure payment.Exposure) payment.Exposure {
	switch {
	case s.Confirms:
		return payment.Exposure{ConfirmedAt: s.ApprovedAt}
	case !s.ApprovedAt.IsZero():
		return exposure.Plus(s.Amount)
	default:
		return exposure
	}
}

// dropSales keeps the exposure of what it drops: a thief gains nothing by waiting.
func (r *Record) dropSales(cutoff time.Time) {
	for len(r.Sales) > maxSales || (len(r.Sales) > 0 && r.Sales[0].At.Before(cutoff)) {
		r.Earlier, r.Sales = r.Sales[0].addTo(r.Earlier), r.Sales[1:]
	}
}

// salesBefore gives Memory.Recent and Memory.LastPresence for a purchase.
func (r *Record) salesBefore(purchase payment.Purchase, now time.Time) (ages []int64, last *payment.Presence) {
	ages = []int64{int64(now.Sub(purchase.At()).Seconds())}
	for _, sale := range r.Sales {
		if sale.Merchant != purchase.Caller || sale.ID == purchase.ID {
			continue
		}
		if age := now.Sub(sale.At); age < day {
			ages = append(ages, int64(age.Seconds()))
		}
		if sale.PresentAt != nil && (last == nil || sale.At.After(last.At)) {
			last = &payment.Presence{Place: *sale.PresentAt, At: sale.At}
		}
	}
	slices.Sort(ages)
	return ages, last
}

func (r *Record) volume(purchase payment.Purchase, since time.Time) (v payment.Volume) {
	for _, sale := range r.Sales {
		if sale.ID == purchase.ID || !sale.At.After(since) {
			continue
		}
		if v.Sales++; sale.ApprovedAt.IsZero() {
			v.Unapproved++
		} else if sale.Amount.Currency == purchase.Amount.Currency {
			v.Amount += sale.Amount.Minor
		}
	}
	return v
}

// TimeOut denies a payment that nobody settled in time.
func (r *Record) TimeOut(p *payment.Payment, now time.Time) {
	r.Settle(p, payment.Outcome{Decision: payment.Deny, By: payment.ByTimeout}, nil, now)
}
