package ledger

import (
	"context"
	"database/sql"
	"errors"
	"fmt"

	"github.com/pressly/goose/v3"

	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

// detachPayments cuts the tie to their customer in the payments that the rest of a SELECT picks.
// It returns them as they were. A migration uses it, so it names only columns that format 2 had.
func detachPayments(ctx context.Context, tx db.Querier, rest string, args ...any) ([]payment.Purchase, error) {
	rows, err := db.All(ctx, tx, func(p *payment.Payment) []any {
		return []any{db.JSON(&p.Purchase), &p.Purchase.Customer, db.JSON(&p.Assessment), db.JSON(&p.Shadow), db.JSON(&p.Evidence)}
	}, `SELECT purchase, customer_id, assessment, shadow, evidence FROM payments `+rest, args...)
	if err != nil {
		return nil, fmt.Errorf("read the payments to detach: %w", err)
	}
	before := make([]payment.Purchase, len(rows))
	for i, p := range rows {
		before[i] = p.Purchase
		p.Detach()
		id := p.Purchase.ID
		err := errors.Join(
			db.Exec(ctx, tx, `
				UPDATE payments SET customer_id = '', sealed_note = '', purchase = $2, assessment = $3, shadow = $4, evidence = $5 WHERE id = $1`,
				id, db.JSON(p.Purchase), db.JSON(p.Assessment), db.JSON(p.Shadow), db.JSON(p.Evidence)),
			db.Exec(ctx, tx, `UPDATE appeals SET sealed_note = '' WHERE payment_id = $1`, id),
			db.Exec(ctx, tx, `UPDATE alerts SET payment_id = '' WHERE customer_id = $2 AND payment_id = $1`, id, before[i].Customer),
			db.Exec(ctx, tx, `DELETE FROM questions WHERE payment_id = $1`, id))
		if err != nil {
			return nil, fmt.Errorf("detach a payment: %w", err)
		}
	}
	return before, nil
}

// detachForgotten is migration 16. Earlier releases left a customer's id in the rows of one who was erased or past retention.
func detachForgotten() *goose.Migration {
	const gone = `NOT EXISTS (SELECT 1 FROM customers c WHERE c.id = customer_id)`
	return goose.NewGoMigration(16, &goose.GoFunc{RunTx: func(ctx context.Context, tx *sql.Tx) error {
		var after payment.ID
		for {
			detached, err := detachPayments(ctx, tx, `WHERE id > $1 AND `+gone+` ORDER BY id LIMIT $2`, after, batch)
			if err != nil {
				return err
			}
			if len(detached) == 0 {
				break
			}
			after = detached[len(detached)-1].ID
		}
		return errors.Join(
			db.Exec(ctx, tx, `UPDATE alerts SET payment_id = '' WHERE payment_id IN (SELECT id FROM payments WHERE customer_id = '')`),
			db.Exec(ctx, tx, `UPDATE alerts SET customer_id = '', card_id = '', watch_id = '' WHERE `+gone))
	}}, nil)
}
