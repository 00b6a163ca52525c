package risk

import (
	"maps"
	"slices"
	"time"

	"simshield/internal/payment"
)

// Allowance is what may be approved on a card, at all shops together,
// before its owner is confirmed again. A currency that is not listed gets no allowance.
type Allowance struct {
	// A sale of up to Sale needs no check while the exposure, with it, is within
	// Exposure and Sales, and the card was confirmed within ConfirmedWithin.
	Sale            Limits        `json:"sale,omitempty"`
	Exposure        Limits        `json:"exposure,omitempty"`
	Sales           int           `json:"sales"`
	ConfirmedWithin time.Duration `json:"confirmedWithin"`
	// Unknown is the exposure up to which a sale is approved when the network cannot say.
	Unknown Limits `json:"unknown,omitempty"`

	// Usual is the amount up to which a sale at a familiar shop is usual, as is one up to twice the largest there.
	// A usual sale needs no check, and adds to no exposure.
	Usual         Limits        `json:"usual,omitempty"`
	FamiliarAfter time.Duration `json:"familiarAfter,omitempty"`
	// If they are set, these hold too, over any 24 hours. Day and UnusualDay are for sales with
	// no check, and UnknownDay for when the network cannot say.
	Day        Limits `json:"day,omitempty"`
	UnusualDay Limits `json:"unusualDay,omitempty"`
	UnknownDay Limits `json:"unknownDay,omitempty"`

	// TownRenews lets a phone in the shop's town confirm the card, as one at the till does.
	TownRenews bool `json:"townRenews,omitempty"`
}

// IsZero reports whether it allows nothing.
func (a Allowance) IsZero() bool {
	return len(a.Sale)+len(a.Exposure)+len(a.Unknown)+len(a.Usual)+len(a.UnknownDay) == 0
}

func (a Allowance) coversUnchecked(amount payment.Money, evidence payment.Evidence) bool {
	memory := evidence.Memory
	if a.isUsual(amount, memory) {
		return a.isQuiet(evidence) && a.Day.cover(memory.Day.Plus(amount))
	}
	exposure := memory.Exposure
	confirmed := evidence.At.Sub(exposure.ConfirmedAt) <= a.ConfirmedWithin && exposure.AdverseAt.Before(exposure.ConfirmedAt)
	return confirmed && a.isSmall(amount, memory)
}

// coversRemote needs no confirmation, which a card that is used only online would never get.
func (a Allowance) coversRemote(amount payment.Money, evidence payment.Evidence) bool {
	return a.coversUnchecked(amount, evidence) || (a.isQuiet(evidence) && a.isSmall(amount, evidence.Memory))
}

func (a Allowance) coversUnknown(amount payment.Money, evidence payment.Evidence) bool {
	return a.isQuiet(evidence) && a.holdsUnknown(amount, evidence.Memory)
}

func (a Allowance) hasUnknown() bool { return len(a.Unknown)+len(a.UnknownDay) > 0 }

func (a Allowance) holdsUnknown(amount payment.Money, memory payment.Memory) bool {
	return a.hasUnknown() && a.Unknown.coverIfSet(memory.Exposure, amount) && a.UnknownDay.coverIfSet(memory.Day, amount)
}

func (a Allowance) isUsual(amount payment.Money, memory payment.Memory) bool {
	least, limited := a.Usual[amount.Currency]
	return limited && memory.Familiar && amount.Minor <= max(least, 2*memory.Largest)
}

func (a Allowance) isSmall(amount payment.Money, memory payment.Memory) bool {
	most, limited := a.Sale[amount.Currency]
	return limited && amount.Minor <= most && memory.Exposure.Sales < a.Sales && a.Exposure.cover(memory.Exposure.Plus(amount)) &&
		a.Day.coverIfSet(memory.Day, amount) && a.UnusualDay.coverIfSet(memory.UnusualDay, amount)
}

// isQuiet is false for a thief who was seen far from the phone, and tries again where it cannot be located.
func (a Allowance) isQuiet(evidence payment.Evidence) bool {
	exposure := evidence.Memory.Exposure
	return exposure.AdverseAt.Before(exposure.ConfirmedAt) || evidence.At.Sub(exposure.AdverseAt) > a.ConfirmedWithin
}

// holdsBeforeAnswer reports whether a sale is within the limit for an unknown, and so may be approved before its customer answers.
func (p Policy) holdsBeforeAnswer(amount payment.Money, memory payment.Memory) bool {
	if p.Allowance.hasUnknown() {
		return p.Allowance.holdsUnknown(amount, memory)
	}
	return p.UncheckedLimit.cover(memory.Exposure.Plus(amount))
}

func (l Limits) coverIfSet(spent payment.Exposure, amount payment.Money) bool {
	return len(l) == 0 || l.cover(spent.Plus(amount))
}

// cover takes each currency as a share of its limit, so that spending in two gains nothing.
func (l Limits) cover(exposure payment.Exposure) bool {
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
