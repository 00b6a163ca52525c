package ledger

import (
	"context"
	"slices"
	"strings"
	"time"

	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

const (
	// usageSlot is the dashboard's shortest step, and usageKept its longest period.
	usageSlot = 2 * time.Minute
	usageKept = 31 * 24 * time.Hour
)

// Usage is what checking one merchant's sales took.
type Usage struct {
	Caller string
	// Stopped counts the sales that the score did not approve, whatever a till in monitor mode was told.
	Sales, Stopped int
	Calls          payment.Calls
}

// countUsage moves the slot on by a lane of a few milliseconds, so that one caller's sales do not queue for one row.
func countUsage(ctx context.Context, tx db.Querier, p payment.Payment, lane string) error {
	var calls []string
	for _, answer := range p.Evidence.Answers {
		calls = append(calls, slices.Repeat([]string{string(answer.Check)}, answer.Calls())...)
	}
	slices.Sort(calls)
	return db.Exec(
		ctx,
		tx,
		`
		INSERT INTO usage (slot, merchant, stopped, calls, sales) VALUES (CAST($1 AS BIGINT) + `+lane+`, $2, $3, $4, 1)
		ON CONFLICT (slot, merchant, stopped, calls) DO UPDATE SET sales = usage.sales + 1`,
		db.Millis(
			p.Purchase.ArrivedAt.Truncate(usageSlot),
		),
		p.Purchase.Caller,
		p.Assessment.Decision != payment.Approve,
		strings.Join(calls, " "),
	)
}

// Usage adds up each merchant's scored payments since a time, by the merchant's name.
func (s Stats) Usage(ctx context.Context, from time.Time) (usage []Usage, _ error) {
	type row struct {
		merchant, calls string
		stopped         bool
		sales           int
	}
	rows, err := db.All(ctx, s.db.Reader, func(r *row) []any { return []any{&r.merchant, &r.stopped, &r.calls, &r.sales} },
		`SELECT merchant, stopped, calls, CAST(SUM(sales) AS BIGINT) FROM usage WHERE slot >= $1 GROUP BY 1, 2, 3 ORDER BY 1`, db.Millis(from))
	for _, r := range rows {
		if len(usage) == 0 || usage[len(usage)-1].Caller != r.merchant {
			usage = append(usage, Usage{Caller: r.merchant, Calls: payment.Calls{}})
		}
		u := &usage[len(usage)-1]
		if u.Sales += r.sales; r.stopped {
			u.Stopped += r.sales
		}
		for check := range strings.FieldsSeq(r.calls) {
			u.Calls[payment.Check(check)] += r.sales
		}
	}
	return usage, err
}
