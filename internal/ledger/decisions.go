package ledger

import (
	"context"
	"slices"
	"strings"
	"time"

	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

// The dashboard's shortest period is counted by the minute, and the others by the hour.
var (
	byMinute        = window{2 * time.Hour, time.Minute}
	byHour          = window{31 * oneDay, time.Hour}
	decisionWindows = []window{byMinute, byHour}
)

// decided is how a scored payment was decided, and what that took. Payments that agree in all of it share a count.
type decided struct {
	Caller string           `json:"caller"`
	First  payment.Decision `json:"first"`
	Shadow payment.Decision `json:"shadow,omitempty"`
	// Final and By are set only for a payment that was first told to clarify.
	Final payment.Decision `json:"final,omitempty"`
	By    payment.Resolver `json:"by,omitempty"`
	// Calls names the check of each operator call, in order, with spaces between.
	Calls string `json:"calls,omitempty"`
}

// howDecided is zero for a payment with no score.
func howDecided(p payment.Payment) decided {
	if !p.Scored() {
		return decided{}
	}
	var calls []string
	for _, answer := range p.Evidence.Answers {
		calls = append(calls, slices.Repeat([]string{string(answer.Check)}, answer.Calls())...)
	}
	slices.Sort(calls)
	d := decided{Caller: p.Purchase.Caller, First: p.Assessment.Decision, Calls: strings.Join(calls, " ")}
	if p.Shadow != nil {
		d.Shadow = p.Shadow.Decision
	}
	if d.First == payment.Clarify {
		d.Final = p.Decision()
		if final := p.Final(); final != nil {
			d.By = final.By
		}
	}
	return d
}

// count adds n payments that arrived at one time to each window that still holds that time.
func (d decided) count(into sums, n int64, arrived, now time.Time) {
	for _, w := range decisionWindows {
		if d != (decided{}) && !arrived.Before(w.start(now)) {
			into.add([]any{w.step.Milliseconds(), db.Millis(arrived.Truncate(w.step)), d.Caller, d.First, d.Shadow, d.Final, d.By, d.Calls}, n)
		}
	}
}

// finestSince gives the step of the finest counts that reach back to a time, in milliseconds.
func (s *store) finestSince(from time.Time) int64 {
	if from.Before(byMinute.start(s.now())) {
		return byHour.step.Milliseconds()
	}
	return byMinute.step.Milliseconds()
}

// Usage is what checking one merchant's sales took.
type Usage struct {
	Caller string
	// Stopped counts the sales that the score did not approve, whatever a till in monitor mode was told.
	Sales, Stopped int
	Calls          payment.Calls
}

// Usage adds up each merchant's scored payments since a time, by the merchant's name.
func (s Stats) Usage(ctx context.Context, from time.Time) (usage []Usage, _ error) {
	if err := s.fold(ctx); err != nil {
		return nil, err
	}
	type row struct {
		decided
		sales int
	}
	rows, err := db.All(ctx, s.db.Reader, func(r *row) []any { return []any{&r.Caller, &r.First, &r.Calls, &r.sales} }, `
		SELECT merchant, initial_decision, calls, CAST(SUM(sales) AS BIGINT) FROM decision_tallies
		WHERE step = $1 AND slot >= $2 GROUP BY 1, 2, 3 ORDER BY 1`, s.finestSince(from), db.Millis(from))
	for _, r := range rows {
		if len(usage) == 0 || usage[len(usage)-1].Caller != r.Caller {
			usage = append(usage, Usage{Caller: r.Caller, Calls: payment.Calls{}})
		}
		u := &usage[len(usage)-1]
		u.Sales += r.sales
		if r.First != payment.Approve {
			u.Stopped += r.sales
		}
		for check := range strings.FieldsSeq(r.Calls) {
			u.Calls[payment.Check(check)] += r.sales
		}
	}
	return usage, err
}
