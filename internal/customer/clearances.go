package customer

import (
	"time"

	"simshield/internal/payment"
)

// vouchedFor is how long a reviewer's acceptance of a number in another name lasts.
const vouchedFor = 365 * day

// Clearance is a person's statement that one thing which they were shown is honest:
// a swap, or an identity that differs from the subscriber's.
type Clearance struct {
	// Kind is a swap's check, or payment.KYCMatch.
	Kind payment.Check `json:"kind"`
	At   time.Time     `json:"at"`
	// Sale and Shop are empty for one given on the customer's page, which counts everywhere.
	Sale payment.ID `json:"sale,omitempty"`
	payment.Shop
	// Card is the card whose move it clears.
	Card payment.CardID `json:"card,omitempty"`
	// AtTill marks a cashier's ID check, which under no policy counts at another shop.
	AtTill bool              `json:"atTill,omitempty"`
	Swap   payment.Clearance `json:"swap,omitzero"`
	// Mismatch is an Assessment.Mismatch.
	Mismatch string `json:"mismatch,omitempty"`
}

func (c Clearance) ends() time.Time {
	if c.Kind == payment.KYCMatch {
		return c.At.Add(vouchedFor)
	}
	return c.At.Add(swapsKept + day)
}

// clearShown clears what an approving review saw in the payment's own evidence, and
// nothing that happened after the sale. A cashier can see who holds the card,
// but not whose name the number is in, so only staff vouch for that.
func (r *Record) clearShown(p payment.Payment, review payment.Review, now time.Time) {
	given := Clearance{At: now, Sale: p.Purchase.ID, Shop: p.Purchase.Shop(), AtTill: review.AtTill}
	for _, kind := range p.Assessment.Swapped {
		if cameAfterSale(p, kind) {
			continue
		}
		c := given
		c.Kind, c.Swap = kind, Shown(p.Evidence, kind)
		if kind == payment.CardMove {
			c.Card = p.Purchase.Card
		}
		r.Clearances = append(r.Clearances, c)
	}
	if p.Assessment.Mismatch != "" && !review.AtTill {
		given.Kind, given.Mismatch = payment.KYCMatch, p.Assessment.Mismatch
		r.Clearances = append(r.Clearances, given)
	}
}

// cameAfterSale reports whether a change may have happened between a sale that was sent late and its checks.
func cameAfterSale(p payment.Payment, kind payment.Check) bool {
	sentLate := p.Purchase.ArrivedAt.Sub(p.Purchase.At()) > payment.ClockSkew
	return sentLate && learn(p.Evidence.Memory.Swaps[kind], p.Evidence, kind, p.Evidence.Scope.SwapWindow).Since(p.Purchase.At())
}

// Shown covers the changes of one kind that a payment's evidence holds.
func Shown(evidence payment.Evidence, kind payment.Check) payment.Clearance {
	shown := clearing(learn(evidence.Memory.Swaps[kind], evidence, kind, evidence.Scope.SwapWindow))
	if seen, reported := Sighting(evidence, kind, evidence.Scope.SwapWindow); reported {
		// The operator answered, so the evidence holds all that had changed until then.
		shown.Through, shown.DatedBefore = later(shown.Through, evidence.At), later(shown.DatedBefore, seen.UndatedAt)
	}
	return shown
}

// clearing covers a known swap, and no later one.
func clearing(known payment.Swap) payment.Clearance {
	last := later(known.ChangedAt, known.UndatedAt)
	return payment.Clearance{DatedBefore: last.Add(time.Nanosecond), Through: last}
}

// clearedAt joins the clearances that count for a purchase. A move is cleared only for its own card.
func (r *Record) clearedAt(
	purchase payment.Purchase, scope payment.Scope, now time.Time,
) (swaps map[payment.Check]payment.Clearance, mismatches []string) {
	for _, c := range r.Clearances {
		counts := c.Caller == "" || c.Shop == purchase.Shop() || (scope.ReviewsEverywhere && !c.AtTill)
		otherCard := c.Kind == payment.CardMove && c.Card != purchase.Card
		switch {
		case !counts || otherCard || !now.Before(c.ends()):
		case c.Kind == payment.KYCMatch:
			mismatches = append(mismatches, c.Mismatch)
		default:
			if swaps == nil {
				swaps = map[payment.Check]payment.Clearance{}
			}
			swaps[c.Kind] = payment.Clearance{
				DatedBefore: later(swaps[c.Kind].DatedBefore, c.Swap.DatedBefore), Through: later(swaps[c.Kind].Through, c.Swap.Through),
			}
		}
	}
	return swaps, mismatches
}

func (r *Record) hasUnclearedSwap(purchase payment.Purchase, scope payment.Scope, now time.Time) bool {
	cleared, _ := r.clearedAt(purchase, scope, now)
	for kind, known := range r.swapsOf(r.Card(purchase.Card)) {
		if uncleared(known, cleared[kind], scope.SwapWindow, now).Suspect {
			return true
		}
	}
	return false
}
