package ledger

import (
	"context"
	"database/sql"

	"simshield/internal/ledger/db"
)

// RespellNumbers runs that migration again, on numbers that a test has stored as format 1 did.
func (l *Ledger) RespellNumbers(ctx context.Context) error {
	return l.db.Transact(ctx, func(tx db.Querier) error { return l.respellNumbers(ctx, tx.(*sql.Tx)) })
}
