package ledger

import (
	"context"
	"time"

	"simshield/internal/ledger/db"
)

// Budget shares the daily limit on operator calls between processes.
type Budget struct{ *store }

// ClaimCalls takes up to n operator calls from a day's limit, which all processes share, and returns how many it got.
func (s Budget) ClaimCalls(ctx context.Context, day time.Time, n, limit int) (granted int, err error) {
	err = s.db.Transact(ctx, func(tx db.Querier) error {
		claimed, err := db.One(ctx, tx, db.Column[int], `
			INSERT INTO budget (day, claimed) VALUES ($1, 0) ON CONFLICT (day) DO UPDATE SET claimed = budget.claimed RETURNING claimed`, db.Millis(day))
		granted = max(min(n, limit-claimed), 0)
		if err != nil {
			return err
		}
		return db.Exec(ctx, tx, `UPDATE budget SET claimed = $2 WHERE day = $1`, db.Millis(day), claimed+granted)
	})
	return granted, err
}
