package store

import (
	"context"
	"time"

	"simshield/internal/payment"
)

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
func (l *Ledger) Totals(ctx context.Context, from time.Time, step time.Duration, steps int) (t Totals, err error) {
	// A query for each step spares the sort of every row that GROUP BY would need.
	to := from
	for range steps {
		counted, err := one(ctx, l.reader, func(s *Step) []any { return []any{&s.Approve, &s.Clarify, &s.Deny, &s.Shadowed} }, `
			SELECT COUNT(*) FILTER (WHERE initial_decision = 'approve'), COUNT(*) FILTER (WHERE initial_decision = 'clarify'),
				COUNT(*) FILTER (WHERE initial_decision = 'deny'), COUNT(*) FILTER (WHERE shadow_decision <> '')
			FROM payments WHERE arrived_at >= $1 AND arrived_at < $2`, millis(to), millis(to.Add(step)))
		if err != nil {
			return Totals{}, err
		}
		counted.From, to = to, to.Add(step)
		t.Steps = append(t.Steps, counted)
	}
	t.Clarifies, err = all(ctx, l.reader, func(e *Ending) []any { return []any{&e.Decision, &e.By, &e.Count} }, `
		SELECT decision, resolved_by, COUNT(*) FROM payments
		WHERE arrived_at >= $1 AND arrived_at < $2 AND initial_decision = 'clarify'
		GROUP BY 1, 2 ORDER BY 3 DESC, 1, 2`, millis(from), millis(to))
	if err != nil {
		return Totals{}, err
	}
	t.Disagreements, err = all(ctx, l.reader, func(d *Disagreement) []any { return []any{&d.Given, &d.Shadow, &d.Count} }, `
		SELECT initial_decision, shadow_decision, COUNT(*) FROM payments
		WHERE arrived_at >= $1 AND arrived_at < $2 AND shadow_decision <> '' AND shadow_decision <> initial_decision
		GROUP BY 1, 2 ORDER BY 3 DESC, 1, 2`, millis(from), millis(to))
	return t, err
}
