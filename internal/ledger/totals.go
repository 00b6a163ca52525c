package ledger

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"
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

// Totals counts the payments of a number of steps, the first of which begins at
// from. It reads only the index payments_by_time.
func (s Stats) Totals(ctx context.Context, from time.Time, step time.Duration, steps int) (t Totals, err error) {
	// Each of the two reads the whole period, so they go side by side.
	var counting sync.WaitGroup
	var stepsErr error
	counting.Go(func() { t.Steps, stepsErr = s.countSteps(ctx, from, step, steps) })
	t.Clarifies, t.Disagreements, err = s.countExceptions(ctx, from, from.Add(time.Duration(steps)*step))
	counting.Wait()
	return t, errors.Join(err, stepsErr)
}

// countSteps makes a query for each step, which spares the sort of every row that GROUP BY would need.
func (s *store) countSteps(ctx context.Context, from time.Time, step time.Duration, steps int) ([]Step, error) {
	counted := make([]Step, steps)
	for i := range counted {
		counts, err := db.One(ctx, s.db.Reader, func(s *Step) []any { return []any{&s.Approve, &s.Clarify, &s.Deny, &s.Shadowed} }, `
			SELECT COUNT(*) FILTER (WHERE initial_decision = 'approve'), COUNT(*) FILTER (WHERE initial_decision = 'clarify'),
				COUNT(*) FILTER (WHERE initial_decision = 'deny'), COUNT(*) FILTER (WHERE shadow_decision <> '')
			FROM payments WHERE arrived_at >= $1 AND arrived_at < $2`, db.Millis(from), db.Millis(from.Add(step)))
		if err != nil {
			return nil, err
		}
		counts.From = from
		counted[i], from = counts, from.Add(step)
	}
	return counted, nil
}

// countExceptions groups the few payments that were clarified or that the shadow disputes, the commonest first.
func (s *store) countExceptions(ctx context.Context, from, to time.Time) (endings []Ending, disagreements []Disagreement, err error) {
	type group struct {
		given, shadow, final payment.Decision
		by                   payment.Resolver
		count                int
	}
	groups, err := db.All(ctx, s.db.Reader, func(g *group) []any { return []any{&g.given, &g.shadow, &g.final, &g.by, &g.count} }, `
		SELECT initial_decision, shadow_decision, decision, resolved_by, COUNT(*) FROM payments
		WHERE arrived_at >= $1 AND arrived_at < $2
			AND (initial_decision = 'clarify' OR (shadow_decision <> '' AND shadow_decision <> initial_decision))
		GROUP BY 1, 2, 3, 4`, db.Millis(from), db.Millis(to))

	ended, disputed := map[Ending]int{}, map[Disagreement]int{}
	for _, g := range groups {
		if g.given == payment.Clarify {
			ended[Ending{Decision: g.final, By: g.by}] += g.count
		}
		if g.shadow != "" && g.shadow != g.given {
			disputed[Disagreement{Given: g.given, Shadow: g.shadow}] += g.count
		}
	}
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
	return endings, disagreements, err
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
