package payment

import "time"

// Measure is one of a manager's figures. The names are stored.
type Measure string

// The measures.
const (
	AllSales      Measure = "sales"
	ApprovedSales Measure = "approved"
	// FraudMissed is the part of ApprovedSales that has been called fraud.
	FraudMissed  Measure = "fraud_missed"
	FraudStopped Measure = "fraud_stopped"
	// HonestStopped is the declines that the customer or staff have since called good.
	HonestStopped Measure = "honest_stopped"
	// OtherStopped is the declines of which nobody has said either.
	OtherStopped Measure = "other_stopped"
)

// Answered reports whether the caller has had an answer: from the score, or because time ran out before it.
func (p Payment) Answered() bool { return p.Scored() || !p.Open() }

// Measures lists the figures in which a payment counts, as it now stands.
func (p Payment) Measures() []Measure {
	confirmed := p.Label != nil || (!p.Open() && p.Outcome.Decision == Approve)
	switch {
	case !p.Answered():
		return nil
	case p.Decision() == Clarify:
		return []Measure{AllSales}
	case p.Decision() == Approve && p.Fraud():
		return []Measure{AllSales, ApprovedSales, FraudMissed}
	case p.Decision() == Approve:
		return []Measure{AllSales, ApprovedSales}
	case p.Fraud():
		return []Measure{AllSales, FraudStopped}
	case confirmed:
		return []Measure{AllSales, HonestStopped}
	default:
		return []Measure{AllSales, OtherStopped}
	}
}

// FraudReportedAt is when the payment was called fraud, or zero if no such word stands.
func (p Payment) FraudReportedAt() time.Time {
	if p.Disowned() || !p.Fraud() {
		return p.DisownedAt
	}
	return p.Label.At
}

// ShopActivity is a shop's sales before this one, with every card together.
type ShopActivity struct {
	Hour ShopVolume `json:"hour,omitzero"`
	Day  ShopVolume `json:"day,omitzero"`
	Week ShopVolume `json:"week,omitzero"`
}

// ShopVolume counts one period at a shop. Frauds go by when they were reported, and Cards counts each card once.
type ShopVolume struct {
	Sales    int `json:"sales,omitempty"`
	Declines int `json:"declines,omitempty"`
	Frauds   int `json:"frauds,omitempty"`
	Cards    int `json:"cards,omitempty"`
}

// CardActivity counts one card's sales before this one.
type CardActivity struct {
	All Counts `json:"all,omitzero"`
	// ByKind leaves out the sales that named no entry.
	ByKind map[Entry]Counts `json:"byKind,omitempty"`
}

// Counts is a number of sales in each period.
type Counts struct {
	TenMinutes int `json:"tenMinutes,omitempty"`
	Hour       int `json:"hour,omitempty"`
	Day        int `json:"day,omitempty"`
	Week       int `json:"week,omitempty"`
}

// Plus counts one more sale, in each period that its age is within.
func (c Counts) Plus(age time.Duration) Counts {
	if age < 10*time.Minute {
		c.TenMinutes++
	}
	if age < time.Hour {
		c.Hour++
	}
	if age < 24*time.Hour {
		c.Day++
	}
	if age < 7*24*time.Hour {
		c.Week++
	}
	return c
}
