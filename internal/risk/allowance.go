package risk

import (
	"maps"
	"slices"
	"time"

	"simshield/internal/payment"
)

// Allowance is what may be approved on a card, at all shops together,
// before its owner is confirmed again. A currency with no limit has none.
type Allowance struct {
	// A sale of up to Sale needs no check while the exposure, with it, is within
	// Exposure and Sales, and the card was confirmed within ConfirmedWithin.
	Sale            Limits        `json:"sale,omitempty"`
	Exposure        Limits        `json:"exposure,omitempty"`
	Sales           int           `json:"sales"`
	ConfirmedWithin time.Duration `json:"confirmedWithin"`
	// Unknown is the exposure up to which a sale is approved when the network cannot say.
	Unknown Limits `json:"unknown,omitempty"`
	// TownRenews lets a phone in the shop's town confirm the card, as one at the till does.
	TownRenews bool `json:"townRenews,omitempty"`
}

// IsZero reports whether it allows nothing.
func (a Allowance) IsZero() bool { return len(a.Sale)+len(a.Exposure)+len(a.Unknown) == 0 }

func (a Allowance) coversUnchecked(amount payment.Money, evidence payment.Evidence) bool {
	exposure := evidence.Memory.Exposure
	confirmed := evidence.At.Sub(exposure.ConfirmedAt) <= a.ConfirmedWithin && exposure.AdverseAt.Before(exposure.ConfirmedAt)
	return confirmed && a.isSmall(amount, exposure)
}

// coversRemote needs no confirmation, which a card that is used only online would never get.
func (a Allowance) coversRemote(amount payment.Money, evidence payment.Evidence) bool {
	return a.isQuiet(evidence) && a.isSmall(amount, evidence.Memory.Exposure)
}

func (a Allowance) coversUnknown(amount payment.Money, evidence payment.Evidence) bool {
	return len(a.Unknown) > 0 && a.isQuiet(evidence) && a.Unknown.hold(evidence.Memory.Exposure.Plus(amount))
}

func (a Allowance) isSmall(amount payment.Money, exposure payment.Exposure) bool {
	most, limited := a.Sale[amount.Currency]
	return limited && amount.Minor <= most && exposure.Sales < a.Sales && a.Exposure.hold(exposure.Plus(amount))
}

// isQuiet is false for a thief who was seen far from the phone, and tries again where it cannot be located.
func (a Allowance) isQuiet(evidence payment.Evidence) bool {
	exposure := evidence.Memory.Exposure
	return exposure.AdverseAt.Before(exposure.ConfirmedAt) || evidence.At.Sub(exposure.AdverseAt) > a.ConfirmedWithin
}

// limitForUnknown is the exposure up to which a sale may be approved before its customer answers.
func (p Policy) limitForUnknown() Limits {
	if len(p.Allowance.Unknown) > 0 {
		return p.Allowance.Unknown
	}
	return p.UncheckedLimit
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
