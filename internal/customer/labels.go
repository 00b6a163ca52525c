package customer

import (
	"time"

	"simshield/internal/payment"
)

// Label records what a payment turned out to be, if its source may say so. A label with no time is dated now.
func (r *Record) Label(p *payment.Payment, label payment.Label, now time.Time) {
	if label.Source == payment.FromChargeback {
		if p.Disputed != nil && *p.Disputed == label.Fraud {
			return // a file that is imported again must not overrule what a person has said since
		}
		p.Disputed = new(label.Fraud)
	}
	disowns := label.Fraud && label.Source == payment.FromCustomer
	switch {
	case disowns && !p.Disowned():
		p.DisownedAt, p.Disownings = now, p.Disownings+1
		r.setLabel(p, label, now)
	case disowns:
	case label.ByStaff && label.Source == payment.FromReport && !label.Fraud:
		r.takeBackDisowning(p)
		fallthrough
	default:
		if replaces(label, p.Label) {
			r.setLabel(p, label, now)
		}
	}
}

// replaces says whose label stands. A source can take back its own, and only staff can take back another's.
func replaces(label payment.Label, old *payment.Label) bool {
	switch {
	case old == nil:
		return true
	case old.Fraud == label.Fraud && old.Source == label.Source:
		return label.ByStaff && !old.ByStaff // a mere repeat must not make old fraud recent
	case old.Reported() && !label.Reported(): // what an answer or a review only implies
		return false
	case label.ByStaff, label.Source == payment.FromChargeback:
		return true
	case old.Source == payment.FromChargeback, old.Source == payment.FromLink:
		return false
	default:
		// A caller may still report fraud on a sale that a reviewer approved.
		return !old.ByStaff || (!old.Fraud && !old.Reported())
	}
}

func (r *Record) setLabel(p *payment.Payment, label payment.Label, now time.Time) {
	if label.At.IsZero() {
		label.At = now
	}
	p.Label = &label
	report := Report{Sale: p.Purchase.ID, Caller: p.Purchase.Caller, At: label.At}
	r.Card(p.Purchase.Card).dropReport(report)
	if label.Source == payment.FromCustomer {
		report.Caller = ""
	}
	if label.Fraud {
		r.reportFraud(p.Purchase, report, now)
	}
}

// Disown takes a customer's "this wasn't me", whatever the payment's outcome.
func (r *Record) Disown(p *payment.Payment, now time.Time) {
	r.Settle(p, payment.Outcome{Decision: payment.Deny, By: payment.ByCustomer, SuggestBlock: true}, nil, now)
	r.Label(p, payment.Label{Fraud: true, Source: payment.FromCustomer}, now)
}

func (r *Record) takeBackDisowning(p *payment.Payment) {
	p.DisownedAt = time.Time{}
	r.Card(p.Purchase.Card).dropReport(Report{Sale: p.Purchase.ID})
}
