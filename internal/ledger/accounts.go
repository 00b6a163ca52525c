package ledger

import (
	"context"

	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

// AccountChecks holds the checks made at logins and transfers.
type AccountChecks struct{ *store }

// Open enters a check that has no result yet.
func (s AccountChecks) Open(ctx context.Context, c payment.AccountCheck) error {
	return db.Exec(ctx, s.db.Writer, `INSERT INTO account_checks (id, customer_id, created_at, result, document) VALUES ($1, $2, $3, $4, $5)`,
		c.ID, c.Customer, db.Millis(c.CreatedAt), c.Result, db.JSON(c))
}

// Record writes a check unless it has its result, and returns it as it stands.
func (s AccountChecks) Record(ctx context.Context, c payment.AccountCheck) (payment.AccountCheck, error) {
	if err := db.Exec(ctx, s.db.Writer, `UPDATE account_checks SET result = $2, document = $3 WHERE id = $1 AND result = 'pending'`,
		c.ID, c.Result, db.JSON(c)); err != nil {
		return c, err
	}
	s.db.Announce(ctx, c.ID)
	return s.accountCheck(ctx, c.ID)
}

// Get reads a check. One that is overdue reads as step_up, for good.
func (s AccountChecks) Get(ctx context.Context, id string) (payment.AccountCheck, error) {
	c, err := s.accountCheck(ctx, id)
	if err == nil && c.Open() && s.now().Sub(c.ExpiresAt) > payment.OverdueAfter {
		c.Result, c.Number = payment.StepUp, payment.Answer{Check: payment.NumberVerification, Unknown: payment.Timeout}
		return s.Record(ctx, c)
	}
	return c, err
}

func (s *store) accountCheck(ctx context.Context, id string) (payment.AccountCheck, error) {
	return db.One(ctx, s.db.Reader, func(c *payment.AccountCheck) []any { return []any{db.JSON(c)} },
		`SELECT document FROM account_checks WHERE id = $1`, id)
}
