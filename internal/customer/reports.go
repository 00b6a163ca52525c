package customer

import (
	"slices"
	"time"

	"simshield/internal/payment"
)

// Report is someone's word that a sale was fraud, or the customer's that the card is lost.
type Report struct {
	// Sale is empty for a lost card.
	Sale payment.ID `json:"sale,omitempty"`
	// Merchant is where it counts. It is empty for the customer's own word, which counts everywhere.
	Merchant string `json:"merchant,omitempty"`
	// Card is the card that it is about, if that is known.
	Card payment.CardID `json:"card,omitempty"`
	At   time.Time      `json:"at"`
}

// Label records what a payment turned out to be. Reports and chargebacks outrank
// what an answer or a review only implies, except that a customer's "no" always
// counts. A label with no time is dated now.
func (r *Record) Label(p *payment.Payment, label payment.Label, now time.Time) {
	disowns := label.Fraud && label.Source == payment.FromCustomer
	switch old := p.Label; {
	case disowns && p.Disowned():
		return
	case disowns || old == nil:
	case old.Fraud == label.Fraud && old.Source == label.Source: // a repeat must not make old fraud recent
		return
	case old.Reported() && !label.Reported():
		return
	}
	if label.At.IsZero() {
		label.At = now
	}
	p.Label = &label
	r.dropReport(Report{Sale: p.Purchase.ID, Merchant: p.Purchase.Caller})
	switch {
	case disowns:
		p.DisownedAt, p.Disownings = now, p.Disownings+1
		r.report(Report{Sale: p.Purchase.ID, Card: p.Purchase.Card, At: now}, now)
	case label.Fraud:
		r.report(Report{Sale: p.Purchase.ID, Merchant: p.Purchase.Caller, Card: p.Purchase.Card, At: label.At}, now)
	}
}

// LabelAsStaff is Label for someone who may overrule the customer. A merchant may not.
func (r *Record) LabelAsStaff(p *payment.Payment, label payment.Label, now time.Time) {
	if !label.Fraud {
		r.takeBackDisowning(p)
	}
	r.Label(p, label, now)
}

// Disown takes a customer's "this wasn't me", whatever the payment's outcome.
func (r *Record) Disown(p *payment.Payment, now time.Time) {
	r.Settle(p, payment.Outcome{Decision: payment.Deny, By: payment.ByCustomer, SuggestBlock: true}, nil, now)
	r.Label(p, payment.Label{Fraud: true, Source: payment.FromCustomer}, now)
}

func (r *Record) takeBackDisowning(p *payment.Payment) {
	p.DisownedAt = time.Time{}
	r.dropReport(Report{Sale: p.Purchase.ID})
}

// ReportLoss takes a customer's word that their card, their phone or both are gone.
func (r *Record) ReportLoss(loss payment.Loss, now time.Time) {
	if loss.Card {
		r.dropReport(Report{})
		r.report(Report{At: now}, now)
	}
	if loss.Phone {
		r.PhoneLostAt, r.AdverseAt = now, now
		r.endPasses(func(Pass) bool { return true })
	}
}

// report ends every pass, and takes back all that the sale earned.
func (r *Record) report(report Report, now time.Time) {
	r.Reports, r.AdverseAt = append(r.Reports, report), now
	r.endPasses(func(Pass) bool { return true })
	if report.Sale == "" {
		return
	}
	r.Clearances = slices.DeleteFunc(r.Clearances, func(c Clearance) bool { return c.Sale == report.Sale })
	if i := slices.IndexFunc(r.Sales, func(s Sale) bool { return s.ID == report.Sale }); i >= 0 {
		r.Sales[i].PresentAt, r.Sales[i].Confirms = nil, false
	}
}

func (r *Record) dropReport(like Report) {
	r.Reports = slices.DeleteFunc(r.Reports, func(p Report) bool {
		return p.Sale == like.Sale && p.Merchant == like.Merchant && (p.Sale != "" || p.Card == like.Card)
	})
}

// reportedAt is the time of the latest report that counts at a merchant, whichever card it is about.
func (r *Record) reportedAt(merchant string) time.Time {
	return r.reportedFor(payment.Purchase{Caller: merchant})
}

// reportedFor leaves out the reports that stopping another card has dealt with.
func (r *Record) reportedFor(purchase payment.Purchase) (latest time.Time) {
	for _, report := range r.Reports {
		dealtWith := purchase.Card != "" && purchase.Card != report.Card && r.Stopped(report.Card)
		if !dealtWith && (report.Merchant == "" || report.Merchant == purchase.Caller) {
			latest = later(latest, report.At)
		}
	}
	return latest
}
