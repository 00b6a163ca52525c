package customer

import (
	"slices"
	"time"

	"simshield/internal/payment"
)

// How long a pass lasts, by who gave it.
const (
	lateYesLifetime = 15 * time.Minute
	appealLifetime  = 24 * time.Hour
)

// Pass lets one repeat of a denied purchase through.
type Pass struct {
	payment.Pass
	Sale     payment.ID     `json:"sale"`
	Card     payment.CardID `json:"card,omitempty"`
	Merchant string         `json:"merchant"`
	Amount   payment.Money  `json:"amount"`
	Until    time.Time      `json:"until"`
	Ended    bool           `json:"ended,omitempty"`
}

// Usable reports whether the pass has neither ended nor run out.
func (p Pass) Usable(now time.Time) bool { return !p.Ended && now.Before(p.Until) }

func (p Pass) repeats(purchase payment.Purchase) bool {
	return p.Merchant == purchase.Caller && p.Amount == purchase.Amount
}

// LateYes takes a yes to a payment that timed out, and reports whether its
// purchase can now be made again. A payment gives one such pass ever.
func (r *Record) LateYes(p payment.Payment, now time.Time) bool {
	if p.Open() || p.Outcome.By != payment.ByTimeout || !r.Trust(p, now).Chat || !r.reportedAt(p.Purchase.Caller).Before(p.Purchase.ArrivedAt) {
		return false
	}
	return r.grant(p, payment.Pass{ID: string(p.Purchase.ID) + "/late-yes"}, now.Add(lateYesLifetime)).Usable(now)
}

// Uphold takes staff's word that a denial was wrong. They have spoken to the
// customer, so it takes back even the customer's own "no".
func (r *Record) Uphold(p *payment.Payment, review payment.Review, now time.Time) {
	r.takeBackDisowning(p)
	r.Label(p, *review.Label(), now)
	if !p.Fraud() {
		r.clearShown(*p, review, now)
		r.grant(*p, payment.Pass{ID: string(p.Purchase.ID) + "/appeal", FromStaff: true}, now.Add(appealLifetime))
	}
}

func (r *Record) grant(p payment.Payment, terms payment.Pass, until time.Time) Pass {
	if i := slices.IndexFunc(r.Passes, func(given Pass) bool { return given.ID == terms.ID }); i >= 0 {
		return r.Passes[i]
	}
	terms.Covers = p.Assessment.Adverse
	for _, rule := range p.Assessment.Rules {
		terms.Rules = append(terms.Rules, rule.Name)
	}
	pass := Pass{Pass: terms, Sale: p.Purchase.ID, Card: p.Purchase.Card, Merchant: p.Purchase.Caller, Amount: p.Purchase.Amount, Until: until}
	pass.Ended = p.Fraud() || slices.ContainsFunc(r.Sales, func(s Sale) bool {
		return s.Merchant == pass.Merchant && s.Amount == pass.Amount && !s.ApprovedAt.Before(p.Purchase.ArrivedAt)
	})
	r.Passes = append(r.Passes, pass)
	return pass
}

// UsablePasses lists the purchases that may be made once more.
func (r *Record) UsablePasses(now time.Time) []Pass {
	return slices.DeleteFunc(slices.Clone(r.Passes), func(p Pass) bool { return !p.Usable(now) })
}

// passFor prefers staff's latest pass, which holds even for a phone in doubt.
func (r *Record) passFor(purchase payment.Purchase, now time.Time) (found *payment.Pass) {
	for _, pass := range r.UsablePasses(now) {
		if pass.repeats(purchase) && pass.Card == purchase.Card && (found == nil || pass.FromStaff) {
			found = &pass.Pass
		}
	}
	return found
}

func (r *Record) endPasses(ends func(Pass) bool) {
	for i, pass := range r.Passes {
		r.Passes[i].Ended = pass.Ended || ends(pass)
	}
}
