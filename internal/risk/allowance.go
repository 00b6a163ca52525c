package risk

import (
	"maps"
	"slices"
	"time"

	"simshield/internal/payment"
)

// Allowance is what may be approved on a number, at all merchants together,
// before its owner is confirmed again. A currency with no limit has none.
type Allowance struct {
	// A sale of up to Sale needs no check while the exposure, with it, is within
	// Exposure and Sales, and the number was confirmed within ConfirmedWithin.
	Sale            Limits        `json:"sale,omitempty"`
	Exposure        Limits        `json:"exposure,omitempty"`
	Sales           int           `json:"sales"`
	ConfirmedWithin time.Duration `json:"confirmedWithin"`
	// Unknown is the exposure up to which a sale is approved when the network cannot say.
	Unknown Limits `json:"unknown,omitempty"`
}

// IsZero reports whether it allows nothing.
func (a Allowance) IsZero() bool { return len(a.Sale)+len(a.Exposure)+len(a.Unknown) == 0 }

func (a Allowance) coversUnchecked(amount payment.Money, evidence payment.Evidence) bool {
	exposure := evidence.Memory.Exposure
	most, limited := a.Sale[amount.Currency]
	return limited && amount.Minor <= most && exposure.Sales < a.Sales && a.Exposure.hold(exposure.Plus(amount)) &&
		evidence.At.Sub(exposure.ConfirmedAt) <= a.ConfirmedWithin && exposure.AdverseAt.Before(exposure.ConfirmedAt)
}

// coversUnknown gives nothing to a thief who was seen far from the phone, and tries again once it cannot be located.
func (a Allowance) coversUnknown(amount payment.Money, evidence payment.Evidence) bool {
	exposure := evidence.Memory.Exposure
	quiet := exposure.AdverseAt.Before(exposure.ConfirmedAt) || evidence.At.Sub(exposure.AdverseAt) > a.ConfirmedWithin
	return len(a.Unknown) > 0 && quiet && a.Unknown.hold(exposure.Plus(amount))
}

// hold takes each currency as a share of its limit, so that spending in two gains nothing.
func (l Limits) hold(exposure payment.Exposure) bool {
	used := 0.0
	for _, currency := range slices.Sorted(maps.Keys(exposure.Amounts)) {
		limit, limited := l[currency]
		if !limited || exposure.Amounts[currency] > limit {
			return false
		}
		used += float64(exposure.Amounts[currency]) / float64(max(limit, 1))
	}
	return used <= 1
}
