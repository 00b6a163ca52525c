package payment

import (
	"maps"
	"math"
	"slices"
)

// Calls counts operator calls by their API.
type Calls map[Check]int

// Total counts them all.
func (c Calls) Total() (total int) {
	for _, n := range c {
		total += n
	}
	return total
}

// Prices is what the operator bills for one call to each API. The zero value has none.
type Prices struct {
	Currency Currency
	// PerCall is in major units, as a call costs a fraction of a cent.
	PerCall map[Check]float64
	// PerSegment is the price of one segment of a text, also in major units.
	PerSegment float64
}

// Known reports whether any price was given.
func (p Prices) Known() bool { return len(p.PerCall) > 0 }

// Bill prices some calls, to the nearest minor unit. An API with no price is free.
func (p Prices) Bill(calls Calls) Money {
	total := 0.0
	for _, check := range slices.Sorted(maps.Keys(calls)) {
		total += float64(calls[check]) * p.PerCall[check]
	}
	return p.round(total)
}

// TextBill prices some segments of texts. It is nil if they have no price.
func (p Prices) TextBill(segments int) *Money {
	if p.PerSegment == 0 {
		return nil
	}
	return new(p.round(float64(segments) * p.PerSegment))
}

func (p Prices) round(total float64) Money {
	return Money{Minor: int64(math.Round(total * float64(p.Currency.MinorPerMajor()))), Currency: p.Currency}
}
