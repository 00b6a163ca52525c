package ledger

import (
	"context"
	"fmt"
	"time"

	"simshield/internal/customer"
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

// Record writes what a check's calls found, unless it has moved on from those, and returns it as it stands.
func (s AccountChecks) Record(ctx context.Context, c payment.AccountCheck) (payment.AccountCheck, error) {
	return s.Change(ctx, c.ID, func(stored payment.AccountCheck, r *customer.Record, now time.Time) payment.AccountCheck {
		if !stored.WaitsForPhone() {
			return stored
		}
		return r.SettleAccount(c, now)
	})
}

// Change applies an event to a check that has no result yet, and returns the check as it stands.
// It holds the customer's lock, so a block or a report that is on record first counts, and only one event can end the check.
func (s AccountChecks) Change(
	ctx context.Context, id string, event func(payment.AccountCheck, *customer.Record, time.Time) payment.AccountCheck,
) (payment.AccountCheck, error) {
	c, err := accountCheck(ctx, s.db.Reader, id)
	if err != nil || !c.Open() {
		return c, err
	}
	err = s.db.Transact(ctx, func(tx db.Querier) error {
		record, err := loadRecord(ctx, tx, c.Customer, "", s.db.ForUpdate())
		if err != nil {
			return fmt.Errorf("read the customer's record: %w", err)
		}
		c, err = accountCheck(ctx, tx, id) // an erasure has removed it with its customer
		if err != nil || !c.Open() {
			return err
		}
		c = event(c, &record.Record, s.Now())
		if err := db.Exec(ctx, tx, `UPDATE account_checks SET result = $2, document = $3 WHERE id = $1`, id, c.Result, db.JSON(c)); err != nil {
			return err
		}
		if c.Open() || c.Question == "" || c.Question == payment.QuestionUnreachable {
			return nil
		}
		return s.addEvent(ctx, tx, Event{Type: AccountQuestionClosed, Subject: id})
	})
	if err != nil {
		return payment.AccountCheck{}, err
	}
	s.db.Announce(ctx, id)
	if c.Question != "" {
		s.db.Announce(ctx, EventsTopic)
	}
	return c, nil
}

// Get reads a check. One that is overdue reads as step_up, for good.
func (s AccountChecks) Get(ctx context.Context, id string) (payment.AccountCheck, error) {
	c, err := accountCheck(ctx, s.db.Reader, id)
	if err != nil || !c.Overdue(s.now()) {
		return c, err
	}
	return s.Change(ctx, id, func(c payment.AccountCheck, _ *customer.Record, now time.Time) payment.AccountCheck {
		if !c.Overdue(now) { // its question has just been asked
			return c
		}
		return c.Expire()
	})
}

func accountCheck(ctx context.Context, q db.Querier, id string) (payment.AccountCheck, error) {
	return db.One(ctx, q, func(c *payment.AccountCheck) []any { return []any{db.JSON(c)} },
		`SELECT document FROM account_checks WHERE id = $1`, id)
}
