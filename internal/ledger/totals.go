package ledger

import (
	"cmp"
	"context"
	"slices"
	"time"

	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

// Stats adds payments up, for the dashboard and for health.
type Stats struct{ *store }

// Totals counts the scored payments of a period.
type Totals struct {
	Steps []Step
	// Clarifies says what became of the payments that were first told to clarify.
	Clarifies []Ending
	// Disagreements is where the shadow policy would have answered otherwise.
	Disagreements []Disagreement
}

// Step counts the first answers of one part of a period.
type Step struct {
	From                   time.Time
	Approve, Clarify, Deny int
	// Shadowed is how many of them a shadow policy also scored.
	Shadowed int
}

// Ending counts the payments that ended one way. By is empty for those still waiting.
type Ending struct {
	Decision payment.Decision
	By       payment.Resolver
	Count    int
}

// Disagreement counts the payments with one first answer and another in the shadow.
type Disagreement struct {
	Given, Shadow payment.Decision
	Count         int
}

// Totals counts the payments of a number of steps, the first of which begins at from. A period that began
// over two hours ago must be cut at whole hours. Its cost follows the period, and not the payments.
func (s Stats) Totals(ctx context.Context, from time.Time, step time.Duration, steps int) (t Totals, _ error) {
	if err := s.fold(ctx); err != nil {
		return t, err
	}
	type row struct {
		decided
		step, sales int
	}
	rows, err := db.All(ctx, s.db.Reader, func(r *row) []any { return []any{&r.step, &r.First, &r.Shadow, &r.Final, &r.By, &r.sales} }, `
		SELECT (slot - $2) / $4, initial_decision, shadow_decision, decision, resolved_by, CAST(SUM(sales) AS BIGINT)
		FROM decision_tallies WHERE step = $1 AND slot >= $2 AND slot < $3 AND sales <> 0 GROUP BY 1, 2, 3, 4, 5`,
		s.finestSince(from), db.Millis(from), db.Millis(from.Add(time.Duration(steps)*step)), step.Milliseconds())
	for i := range steps {
		t.Steps = append(t.Steps, Step{From: from.Add(time.Duration(i) * step)})
	}
	ended, disputed := map[Ending]int{}, map[Disagreement]int{}
	for _, r := range rows {
		counts := &t.Steps[r.step]
		switch r.First {
		case payment.Approve:
			counts.Approve += r.sales
		case payment.Deny:
			counts.Deny += r.sales
		default:
			counts.Clarify += r.sales
			ended[Ending{Decision: r.Final, By: r.By}] += r.sales
		}
		if r.Shadow != "" {
			counts.Shadowed += r.sales
		}
		if r.Shadow != "" && r.Shadow != r.First {
			disputed[Disagreement{Given: r.First, Shadow: r.Shadow}] += r.sales
		}
	}
	t.Clarifies, t.Disagreements = commonestFirst(ended, disputed)
	return t, err
}

func commonestFirst(ended map[Ending]int, disputed map[Disagreement]int) (endings []Ending, disagreements []Disagreement) {
	for e, count := range ended {
		endings = append(endings, Ending{Decision: e.Decision, By: e.By, Count: count})
	}
	for d, count := range disputed {
		disagreements = append(disagreements, Disagreement{Given: d.Given, Shadow: d.Shadow, Count: count})
	}
	slices.SortFunc(endings, func(a, b Ending) int {
		return cmp.Or(b.Count-a.Count, cmp.Compare(a.Decision, b.Decision), cmp.Compare(a.By, b.By))
	})
	slices.SortFunc(disagreements, func(a, b Disagreement) int {
		return cmp.Or(b.Count-a.Count, cmp.Compare(a.Given, b.Given), cmp.Compare(a.Shadow, b.Shadow))
	})
	return endings, disagreements
}

// RecentCurrencies counts the latest payments since a time, up to a limit, by the currency that they were billed in.
func (s Stats) RecentCurrencies(ctx context.Context, since time.Time, limit int) (map[payment.Currency]int, error) {
	purchases, err := db.All(ctx, s.db.Reader, func(p *payment.Purchase) []any { return []any{db.JSON(p)} },
		`SELECT purchase FROM payments WHERE arrived_at > $1 ORDER BY arrived_at DESC LIMIT $2`, db.Millis(since), limit)
	counts := map[payment.Currency]int{}
	for _, p := range purchases {
		counts[p.Billed().Currency]++
	}
	return counts, err
}

// RecentEvidence gives what the latest payments since a time found, newest
// first. It reads no more than limit rows, however large the ledger.
func (s Stats) RecentEvidence(ctx context.Context, since time.Time, limit int) ([]payment.Evidence, error) {
	return db.All(ctx, s.db.Reader, func(e *payment.Evidence) []any { return []any{db.JSON(e)} },
		`SELECT evidence FROM payments WHERE arrived_at > $1 AND initial_decision <> '' ORDER BY arrived_at DESC LIMIT $2`,
		db.Millis(since), limit)
}
