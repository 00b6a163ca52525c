package payment

import (
	"errors"
	"reflect"
	"slices"
)

// MovementType says what became of an authorisation's money.
type MovementType string

// The types of movement.
const (
	Capture  MovementType = "capture"
	Reversal MovementType = "reversal"
	Refund   MovementType = "refund"
	// Release is a reversal of only what is not captured, so its order among the captures does not matter.
	Release MovementType = "release"
)

// Movement is something that happened to a payment after its decision, which it never changes.
type Movement struct {
	ID   string       `json:"eventId"`
	Type MovementType `json:"type" enum:"capture,reversal,refund,release"`
	// Minor is in the billing currency. Nil is the whole amount.
	Minor *int64 `json:"amountCents,omitempty"`
}

// maxMovements bounds what one payment stores.
const maxMovements = 100

// The reasons for which a movement is refused.
var (
	ErrOtherMovement    = errors.New("was used for an event with other contents")
	ErrTooManyMovements = errors.New("is one too many: a payment takes up to 100 events")
)

// AddMovement adds a movement, unless it is a repeat.
func (p *Payment) AddMovement(m Movement) error {
	i := slices.IndexFunc(p.Movements, func(known Movement) bool { return known.ID == m.ID })
	switch {
	case i >= 0 && !reflect.DeepEqual(p.Movements[i], m):
		return ErrOtherMovement
	case i >= 0:
		return nil
	case len(p.Movements) >= maxMovements:
		return ErrTooManyMovements
	}
	p.Movements = append(slices.Clone(p.Movements), m)
	return nil
}

// Held is what the payment costs the cardholder, if it was approved: the amount
// authorised, or else the sum of its captures, less what has been reversed.
func (p Payment) Held() Money {
	billed := p.Purchase.Billed()
	var captured, reversed, released int64
	hasCapture := false
	for _, m := range p.Movements {
		amount := max(billed.Minor, captured)
		if m.Minor != nil {
			amount = *m.Minor
		}
		switch m.Type {
		case Capture:
			if m.Minor == nil {
				amount = max(billed.Minor-captured, 0)
			}
			hasCapture, captured, reversed = true, captured+amount, 0 // money that is taken after a reversal is gone
		case Reversal:
			reversed += amount
		case Release:
			released += amount
		case Refund:
		}
	}
	held := billed.Minor - reversed - released
	if hasCapture {
		// A reversal frees the part that was never captured first.
		held = min(captured, max(billed.Minor, captured)-reversed)
	}
	return Money{Minor: max(held, 0), Currency: billed.Currency}
}
