package store

import (
	"context"
	"time"

	"simshield/internal/payment"
)

// RecentEvidence gives what the latest payments since a time found, newest
// first. It reads no more than limit rows, however large the ledger.
func (l *Ledger) RecentEvidence(ctx context.Context, since time.Time, limit int) ([]payment.Evidence, error) {
	return all(ctx, l.reader, func(e *payment.Evidence) []any { return []any{jsonColumn{e}} },
		`SELECT evidence FROM payments WHERE arrived_at > $1 AND initial_decision <> '' ORDER BY arrived_at DESC LIMIT $2`,
		millis(since), limit)
}
