package ledger

import (
	"context"

	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

// OpenAccountCheck enters a check that has no result yet.
func (l *Ledger) OpenAccountCheck(ctx context.Context, c payment.AccountCheck) error {
	return db.Exec(ctx, l.db.Writer, `INSERT INTO account_checks (id, customer_id, created_at, result, document) VALUES ($1, $2, $3, $4, $5)`,
		c.ID, c.Customer, db.Millis(c.CreatedAt), c.Result, db.JSON(c))
}

// RecordAccountCheck writes a check unless it has its result, and returns it as it stands.
func (l *Ledger) RecordAccountCheck(ctx context.Context, c payment.AccountCheck) (payment.AccountCheck, error) {
	if err := db.Exec(ctx, l.db.Writer, `UPDATE account_checks SET result = $2, document = $3 WHERE id = $1 AND result = 'pending'`,
		c.ID, c.Result, db.JSON(c)); err != nil {
		return c, err
	}
	l.db.Announce(ctx, c.ID)
	return l.accountCheck(ctx, c.ID)
}

// AccountCheck reads a check. One that is overdue reads as step_up, for good.
func (l *Ledger) AccountCheck(ctx context.Context, id string) (payment.AccountCheck, error) {
	c, err := l.accountCheck(ctx, id)
	if err == nil && c.Open() && l.now().Sub(c.ExpiresAt) > overdueAfter {
		c.Result, c.Number = payment.StepUp, payment.Answer{Check: payment.NumberVerification, Unknown: payment.Timeout}
		return l.RecordAccountCheck(ctx, c)
	}
	return c, err
}

func (l *Ledger) accountCheck(ctx context.Context, id string) (payment.AccountCheck, error) {
	return db.One(ctx, l.db.Reader, func(c *payment.AccountCheck) []any { return []any{db.JSON(c)} },
		`SELECT document FROM account_checks WHERE id = $1`, id)
}
