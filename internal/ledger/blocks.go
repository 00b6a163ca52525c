package ledger

import (
	"context"
	"time"

	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

// Block denies every payment on a number, at every merchant.
type Block struct {
	By     string
	Reason payment.Sealed
	At     time.Time
	// Until is zero for a block that lasts until it is lifted.
	Until time.Time
}

// Block puts a block on a number, in place of any earlier one.
func (l *Ledger) Block(ctx context.Context, customer payment.CustomerID, b Block) error {
	return l.db.Transact(ctx, func(tx db.Querier) error {
		if err := db.Exec(ctx, tx, `
			INSERT INTO blocks (customer_id, blocked_by, sealed_reason, blocked_at, expires_at) VALUES ($1, $2, $3, $4, $5)
			ON CONFLICT (customer_id) DO UPDATE SET
				blocked_by = excluded.blocked_by, sealed_reason = excluded.sealed_reason,
				blocked_at = excluded.blocked_at, expires_at = excluded.expires_at`,
			customer, b.By, b.Reason, db.Millis(l.now()), db.Millis(b.Until)); err != nil {
			return err
		}
		return l.audit(ctx, tx, AuditEntry{Actor: b.By, Action: "number.blocked", Subject: string(customer), Customer: customer, Reason: b.Reason})
	})
}

// BlockOn returns the block that is in force on a number, or ErrNotFound.
func (l *Ledger) BlockOn(ctx context.Context, customer payment.CustomerID) (Block, error) {
	return l.blockOn(ctx, l.db.Reader, customer)
}

func (l *Ledger) blockOn(ctx context.Context, q db.Querier, customer payment.CustomerID) (Block, error) {
	return db.One(ctx, q, func(b *Block) []any { return []any{&b.By, &b.Reason, db.Time(&b.At), db.Time(&b.Until)} },
		`SELECT blocked_by, sealed_reason, blocked_at, expires_at FROM blocks WHERE customer_id = $1 AND (expires_at = 0 OR expires_at > $2)`,
		customer, db.Millis(l.now()))
}

// LiftBlock ends a number's block. With none, it returns ErrNotFound.
func (l *Ledger) LiftBlock(ctx context.Context, customer payment.CustomerID, actor string, reason payment.Sealed) error {
	return l.db.Transact(ctx, func(tx db.Querier) error {
		if _, err := db.One(ctx, tx, db.Column[string], `DELETE FROM blocks WHERE customer_id = $1 RETURNING blocked_by`, customer); err != nil {
			return err
		}
		return l.audit(ctx, tx, AuditEntry{Actor: actor, Action: "number.unblocked", Subject: string(customer), Customer: customer, Reason: reason})
	})
}
