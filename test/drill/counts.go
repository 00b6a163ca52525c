package drill

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"simshield/internal/payment"
)

// Counts says how often each thing happened, by name.
type Counts map[string]int

// Count sums an observation up.
func Count(o Observation) Counts {
	c := Counts{"sales": len(o.Sales)}
	for name, n := range o.Faults {
		c["fault: "+name] = n
	}
	for _, s := range o.Sales {
		c["answers"] += len(s.Answers)
		c["retries"] += s.Retries
		c["replies"] += len(s.Replies)
		c["replies handled late"] += len(s.LateReplies)
		c["webhooks"] += len(s.Webhooks)
		if len(s.Answers)+len(s.Verdicts) > 0 {
			c["sales accepted"]++
		}
		if s.Door != "" && len(s.Ledger) > 0 {
			c["door: "+s.Door]++
		}
		if s.Channel != "" {
			c["replies: by "+string(s.Channel)] += len(s.Replies)
		}
		if s.stoodIn() {
			c["stand-in answers: "+s.Verdicts[0].StandIn]++
		}
		if s.stoodIn() && len(s.Ledger) == 0 {
			c["stand-in answers not on record"]++
		}
		if s.inDoubt() && s.said(payment.SaysYes) {
			c["replies: yes from a phone in doubt"]++
		}
		if s.Run != nil && s.Run.ModelReadNo {
			c["replies: no, read by the model"]++
		}
		if p, decided := s.final(); decided {
			c["outcome: "+outcome(p)]++
			if p.Question != nil {
				c["question: "+outcome(asked(p))]++
			}
			for _, factor := range []string{"small_sale", "usual_sale", "unknown_allowed", "gift_cards"} {
				if has(p, factor) {
					c["factor: "+factor]++
				}
			}
		}
	}
	return c
}

func (c Counts) String() string {
	var table strings.Builder
	for _, name := range slices.Sorted(maps.Keys(c)) {
		fmt.Fprintf(&table, "%6d  %s\n", c[name], name)
	}
	return table.String()
}
