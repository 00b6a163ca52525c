package backtest

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"simshield/internal/payment"
	"simshield/internal/risk"
)

var causes = map[risk.Cause]string{
	risk.NotAsked:      "was not asked",
	risk.LongerWindow:  "was asked about a shorter window, and may have missed an older change",
	risk.ShorterWindow: "found a change with no date, which may lie outside the shorter window",
	risk.OtherRadius:   "was asked about another radius",
	risk.OtherFixAge:   "was asked with another limit on the age of a fix",
}

// String writes the report for a person to read.
func (r Report) String() string {
	var b strings.Builder
	w := tabwriter.NewWriter(&b, 0, 0, 3, ' ', 0)
	line := func(format string, args ...any) { _, _ = fmt.Fprintf(w, format+"\n", args...) } // a Builder cannot fail

	line("Backtest of %s", r.Policy)
	line("Payments covered: %d%s", r.Covered, r.period())
	if r.Unscored > 0 {
		line("Skipped, as never scored: %d", r.Unscored)
	}
	if r.Covered > 0 {
		line("First decisions that change: %d (%.1f%%)", r.Changed, 100*float64(r.Changed)/float64(r.Covered))
		r.writeMoves(line)
		r.writeRules(line)
		r.writeClasses(line)
		r.writeCalls(line)
		r.writeGaps(line)
		r.writeExamples(line)
	}
	_ = w.Flush()
	if len(r.Summary.Columns) > 0 {
		b.WriteString("\n" + r.Summary.String())
	}
	return b.String()
}

// printer writes one line, with tabs between its columns.
type printer func(format string, args ...any)

func (r Report) period() string {
	if r.Covered == 0 {
		return ""
	}
	return fmt.Sprintf(", from %s to %s UTC", r.First.UTC().Format(time.DateTime), r.Last.UTC().Format(time.DateTime))
}

func (r Report) writeMoves(line printer) {
	line("\nOn record\twould approve\twould clarify\twould deny")
	for _, before := range decisions {
		to := r.Moves[before]
		line("%s\t%d\t%d\t%d", before, to[payment.Approve], to[payment.Clarify], to[payment.Deny])
	}
}

func (r Report) writeRules(line printer) {
	if len(r.Rules) > 0 {
		line("\nRule\tmatched\tfraud\tgood\tcould not run")
	}
	for _, rule := range r.Rules {
		line("%s\t%d\t%d\t%d\t%d", rule.Name, rule.Matched, rule.Fraud, rule.Good, rule.Failed)
	}
}

func (r Report) writeClasses(line printer) {
	for _, c := range []struct {
		title string
		Class
	}{{"Fraud caught", r.Fraud}, {"Good sales stopped", r.Good}, {"Unlabelled payments stopped", r.Unlabelled}} {
		line("\n%s, of %s", c.title, c.All)
		if c.All.Count > 0 {
			line("\ton record\twith this policy")
			line("asked\t%s\t%s", c.Before.Asked, c.After.Asked)
			line("denied\t%s\t%s", c.Before.Denied, c.After.Denied)
		}
	}
}

func (r Report) writeCalls(line printer) {
	before, after := r.CallsBefore.Total(), r.CallsAfter.Total()
	line("\nOperator calls\ton record\twith this policy")
	line("in all\t%d\t%d", before, after)
	line("for each payment\t%.2f\t%.2f", float64(before)/float64(r.Covered), float64(after)/float64(r.Covered))
	if r.CostBefore != nil {
		line("cost\t%s\t%s", r.CostBefore, r.CostAfter)
	} else {
		line("Set SIMSHIELD_OPERATOR_PRICES to see their cost.")
	}
	line("\nThese counts cover only the fraud that was labelled, and a thief who is stopped acts differently. They are no detection rate.")
}

func (r Report) writeGaps(line printer) {
	if r.Estimated == 0 {
		return
	}
	line("\nThis policy wants evidence that was not gathered, so %d of the %d results are estimates:", r.Estimated, r.Covered)
	for _, gap := range r.Gaps {
		line("%d\t%s %s", gap.Payments, gap.Check, causes[gap.Cause])
	}
}

func (r Report) writeExamples(line printer) {
	if len(r.Examples) > 0 {
		line("\nExamples")
	}
	for _, e := range r.Examples {
		factors := make([]string, len(e.Factors))
		for i, factor := range e.Factors {
			factors[i] = fmt.Sprintf("%s %+d", factor.Name, factor.Points)
		}
		line("%s: %s, %s; %s (%d) becomes %s (%d)", e.ID, e.Amount, e.Truth, e.Before, e.ScoreBefore, e.After, e.ScoreAfter)
		line("    %s", strings.Join(factors, ", "))
	}
}

// String never adds one currency to another: 3 (€120.00, £15.00).
func (t Tally) String() string {
	if t.Count == 0 {
		return "0"
	}
	var sums []string
	for _, currency := range slices.Sorted(maps.Keys(t.Amounts)) {
		sums = append(sums, payment.Money{Minor: t.Amounts[currency], Currency: currency}.String())
	}
	return fmt.Sprintf("%d (%s)", t.Count, strings.Join(sums, ", "))
}
