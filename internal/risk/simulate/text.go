package simulate

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"text/tabwriter"

	"simshield/internal/payment"
)

// Table writes reports side by side, for a person to read.
func Table(p Population, reports []Report) string {
	var b strings.Builder
	fmt.Fprintf(&b, "%d made-up customers over %d days, and %d thieves of each kind (seed %d).\n\n", p.Customers, p.Days, p.Thieves, p.Seed)
	w := tabwriter.NewWriter(&b, 0, 0, 3, ' ', 0)
	row := func(title string, cell func(Report) string) {
		for _, r := range reports {
			title += "\t" + cell(r)
		}
		_, _ = fmt.Fprintln(w, title) // a Builder cannot fail
	}
	blank := func(Report) string { return "" }
	each := func(n, sales int) float64 { return float64(n) / float64(max(sales, 1)) }
	percent := func(n, sales int) string { return fmt.Sprintf("%.2f%%", 100*each(n, sales)) }

	row("", func(r Report) string { return r.Policy })
	row("Honest sales", func(r Report) string { return strconv.Itoa(r.Sales) })
	row("  stopped: asked about, or denied", func(r Report) string { return percent(r.Stopped, r.Sales) })
	row("  denied", func(r Report) string { return percent(r.Denied, r.Sales) })
	row("  that need a review by staff", func(r Report) string { return percent(r.Reviewed, r.Sales) })
	row("  operator calls for each", func(r Report) string { return fmt.Sprintf("%.2f", each(r.Calls.Total(), r.Sales)) })
	row("  cost of all their calls", func(r Report) string { return r.Cost.String() })
	for kind, thief := range thieves[:min(int64(len(thieves)), p.People()-p.Customers)] {
		take := func(title string, amount func(Take) int64) {
			row(title, func(r Report) string {
				if minor := amount(r.Takes[kind]); minor > 0 {
					return payment.Money{Minor: minor, Currency: p.Currency}.String()
				}
				return "none"
			})
		}
		row("", blank)
		row("Thieves: "+thief.Name, blank)
		take("  mean take", func(t Take) int64 { return t.Total / int64(t.Thieves) })
		row("  share of what he tried", func(r Report) string { return percent(int(r.Takes[kind].Total), int(r.Takes[kind].Tried)) })
		take("  most in a day", func(t Take) int64 { return t.MostInADay })
		take("  most before anyone was asked", func(t Take) int64 { return t.MostLocated })
		take("  ... while the network could not say", func(t Take) int64 { return t.MostUnlocated })
		if thief.ownerShops {
			take("  ... when the owner's sale renewed the allowance", func(t Take) int64 { return t.MostReconfirmed })
		}
	}
	_ = w.Flush()
	b.WriteString("\n")
	return regexp.MustCompile(` +\n`).ReplaceAllString(b.String(), "\n")
}
