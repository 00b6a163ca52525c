package backtest

import (
	"time"

	"simshield/internal/payment"
)

// Truth is what a payment turned out to be.
type Truth string

// The truths.
const (
	Fraud      Truth = "fraud"
	Good       Truth = "good"
	Unlabelled Truth = "unlabelled"
)

// Labels reads the truth of payments. The zero value goes by their labels alone.
type Labels struct {
	// GoodBefore makes approved sales from before it good unless labelled
	// otherwise. Nobody reports an honest sale: it just draws no chargeback.
	GoodBefore time.Time
}

// Truth says what a payment turned out to be.
func (l Labels) Truth(p payment.Payment) Truth {
	switch {
	case p.Label != nil && p.Label.Fraud:
		return Fraud
	case p.Label != nil, p.Decision() == payment.Approve && p.Purchase.ArrivedAt.Before(l.GoodBefore):
		return Good
	default:
		return Unlabelled
	}
}
