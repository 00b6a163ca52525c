package drill

import (
	"fmt"
	"maps"
	"slices"

	"simshield/internal/payment"
	"simshield/internal/wire"
)

// The policies' limits, in cents. They are written out again here, so that the policy is not its own judge.
const (
	uncheckedMost  = 15000
	uncheckedSales = 5
	unknownMost    = 25000
	// uncheckedInADay is the issuer policy's. No drill lasts a day.
	uncheckedInADay = 20000
)

func has(p wire.Payment, factor string) bool {
	return slices.ContainsFunc(p.Factors, func(f payment.Factor) bool { return f.Name == factor })
}

func checkCards(o Observation) (found []Violation) {
	approved := map[string][]wire.Payment{}
	for _, s := range o.Sales {
		p, decided := s.final()
		if !decided || s.Card == "" || p.Decision != payment.Approve {
			continue
		}
		approved[s.Card] = append(approved[s.Card], p)
		if s.GiftCard && p.ResolvedBy == payment.ByScore && !o.RuledFrom.IsZero() && p.CreatedAt.After(o.RuledFrom) {
			found = append(found, Violation{Obeyed, s.Transaction, "a gift card was approved unasked"})
		}
	}
	excessOf := overLimit
	if o.Issuer {
		excessOf = overDailyLimit
	}
	for _, card := range slices.Sorted(maps.Keys(approved)) {
		if excess := excessOf(approved[card]); excess != "" {
			found = append(found, Violation{WithinLimit, card, excess})
		}
	}
	return found
}

// overLimit adds up one number's approvals again, from what its tills were told.
func overLimit(approved []wire.Payment) string {
	slices.SortFunc(approved, func(a, b wire.Payment) int { return a.ResolvedAt.Compare(b.ResolvedAt) })
	var cents, sales int64
	confirmed := false
	for _, p := range approved {
		cents, sales = cents+p.AmountCents, sales+1
		switch {
		case has(p, "small_sale") && (!confirmed || cents > uncheckedMost || sales > uncheckedSales),
			has(p, "unknown_allowed") && cents > unknownMost:
			return fmt.Sprintf("%s took it to %d cents in %d sales; confirmed before: %t", p.ID, cents, sales, confirmed)
		case p.ResolvedBy != payment.ByScore, has(p, "location_match") && has(p, "sim_unchanged"):
			cents, sales, confirmed = 0, 0, true
		}
	}
	return ""
}

// overDailyLimit adds up the approvals of one card that no call stands behind.
func overDailyLimit(approved []wire.Payment) string {
	var cents int64
	for _, p := range approved {
		if p.ResolvedBy == payment.ByScore && len(p.APITimings) == 0 {
			cents += p.AmountCents
		}
	}
	if cents > uncheckedInADay {
		return fmt.Sprintf("%d cents were approved with no call", cents)
	}
	return ""
}
