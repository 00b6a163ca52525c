package ledger

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"time"

	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

// Erase destroys a customer's key, and all that hangs on it: the number, the
// chat link, transcripts, watches, cards, consent, and the record of swaps and blocks. What was
// sealed under it elsewhere, as in workflow histories, can never be opened
// again. Decisions and amounts stay, with nothing that ties them to the customer.
func (s Customers) Erase(ctx context.Context, id payment.CustomerID, actor string) error {
	err := s.db.Transact(ctx, func(tx db.Querier) error {
		spellings, err := db.All(ctx, tx, db.Column[payment.CustomerID], `SELECT id FROM customers WHERE id IN `+everySpelling, id)
		if err != nil || len(spellings) == 0 {
			return err
		}
		// Payments are always locked before their customer. One that arrives meanwhile is found by the second pass.
		if err := s.detachCustomers(ctx, tx, spellings); err != nil {
			return err
		}
		if err := s.returnStrandedCards(ctx, tx, id); err != nil {
			return err
		}
		if err := db.Exec(ctx, tx, `DELETE FROM customers WHERE id = $1`, id); err != nil {
			return err
		}
		if err := s.detachCustomers(ctx, tx, spellings); err != nil {
			return err
		}
		return s.audit(ctx, tx, AuditEntry{Actor: actor, Action: "customer.erased", Subject: string(id)})
	})
	if err != nil {
		return err
	}
	return s.dropOldPages(ctx)
}

func (s *store) detachCustomers(ctx context.Context, tx db.Querier, ids []payment.CustomerID) error {
	for _, id := range ids {
		if _, err := detachPayments(ctx, tx, `WHERE customer_id = $1`+s.db.ForUpdate(), id); err != nil {
			return err
		}
		if err := db.Exec(ctx, tx, `UPDATE alerts SET customer_id = '', card_id = '', watch_id = '' WHERE customer_id = $1`, id); err != nil {
			return fmt.Errorf("detach a customer's alerts: %w", err)
		}
	}
	return nil
}

// dropOldPages empties SQLite's write-ahead log, which still holds rows that have been overwritten.
func (s *store) dropOldPages(ctx context.Context) error {
	if s.db.Postgres {
		return nil
	}
	return db.Exec(ctx, s.db.Writer, `PRAGMA wal_checkpoint(TRUNCATE)`)
}

// batch bounds one transaction of housekeeping, so that payments never wait long behind it.
const batch = 500

// Forget applies the retention period to one batch, and reports whether there
// is more to do. Payments from before the cutoff lose their customer, transcript
// and notes. A customer with nothing since is erased, unless a chat link, a
// watch, a card, a word on consent or their record still needs the number.
func (l *Ledger) Forget(ctx context.Context, cutoff time.Time) (more bool, err error) {
	err = l.db.Transact(ctx, func(tx db.Querier) error {
		detached, err := l.detachOld(ctx, tx, cutoff)
		if err != nil {
			return err
		}
		erased, err := db.All(ctx, tx, db.Column[string], `
			DELETE FROM customers WHERE active_at < $1 AND id IN (
				SELECT id FROM customers c WHERE active_at < $1
				AND NOT EXISTS (SELECT 1 FROM links WHERE customer_id = c.id)
				AND NOT EXISTS (SELECT 1 FROM watches WHERE customer_id = c.id)
				AND NOT EXISTS (SELECT 1 FROM cards WHERE customer_id = c.id)
				AND needed_until <= $2 AND consent = 'null'
				LIMIT $3)
			RETURNING id`, db.Millis(cutoff), db.Millis(l.now()), batch)
		more = detached == batch || len(erased) == batch
		if err != nil || detached+len(erased) == 0 {
			return err
		}
		return l.audit(ctx, tx, AuditEntry{
			Actor: "retention", Action: "retention.applied",
			Subject: strconv.Itoa(detached) + " payments, " + strconv.Itoa(len(erased)) + " customers",
		})
	})
	if err != nil || more {
		return more, err
	}
	return false, errors.Join(
		db.Exec(ctx, l.db.Writer, `DELETE FROM account_checks WHERE created_at < $1`, db.Millis(cutoff)),
		db.Exec(ctx, l.db.Writer, `DELETE FROM alerts WHERE raised_at < $1`, db.Millis(cutoff)),
		l.dropOldPages(ctx))
}

// detachOld goes on from where it last stopped, so its cost does not grow with the ledger.
func (s *store) detachOld(ctx context.Context, tx db.Querier, cutoff time.Time) (int, error) {
	old, err := detachPayments(ctx, tx, `
		WHERE arrived_at >= COALESCE((SELECT CAST(value AS BIGINT) FROM stamps WHERE name = 'detached_until'), 0)
			AND arrived_at < $1 AND customer_id <> ''
		ORDER BY arrived_at LIMIT $2`+s.db.ForUpdate(), db.Millis(cutoff), batch)
	if err != nil || len(old) == 0 {
		return 0, err
	}
	// Every payment's lock is held by now, as it is wherever a record's is taken after one.
	for _, p := range old {
		record, err := loadRecord(ctx, tx, p.Customer, p.Card, s.db.ForUpdate())
		if err != nil {
			return 0, err
		}
		record.Forget(cutoff)
		if err := record.save(ctx, tx, s.Now()); err != nil {
			return 0, err
		}
	}
	return len(old), db.Exec(ctx, tx, `
		INSERT INTO stamps (name, value) VALUES ('detached_until', $1) ON CONFLICT (name) DO UPDATE SET value = excluded.value`,
		strconv.FormatInt(db.Millis(old[len(old)-1].ArrivedAt), 10))
}

// Tidy drops the rows that have outlived their use, and ends overdue payments.
func (l *Ledger) Tidy(ctx context.Context) error {
	now := l.now()
	longAgo := db.Millis(now.Add(-2 * payment.QuestionLifetime))
	return errors.Join(
		l.Payments.ExpireOverdue(ctx),
		l.tidyDesk(ctx),
		db.Exec(ctx, l.db.Writer, `DELETE FROM notices WHERE at < $1`, db.Millis(now.Add(-noticesKept))),
		db.Exec(ctx, l.db.Writer, `DELETE FROM nonces WHERE expires_at < $1`, db.Millis(now)),
		db.Exec(ctx, l.db.Writer, `DELETE FROM invitations WHERE expires_at < $1`, db.Millis(now)),
		db.Exec(ctx, l.db.Writer, `DELETE FROM cards WHERE removed_at > 0 AND removed_at < $1`, db.Millis(now.Add(-removedCardsKept))),
		db.Exec(ctx, l.db.Writer, `DELETE FROM rule_matches WHERE arrived_at < $1`, db.Millis(now.Add(-RuleMatchesKept))),
		db.Exec(ctx, l.db.Writer, `DELETE FROM failed_deliveries WHERE tried_at < $1`, db.Millis(now.Add(-failedDeliveriesKept))),
		db.Exec(ctx, l.db.Writer, `DELETE FROM events WHERE NOT pending AND at < $1`, db.Millis(now.Add(-eventsKept))),
		db.Exec(ctx, l.db.Writer, `DELETE FROM texts WHERE sent_at < $1`, longAgo),
		db.Exec(ctx, l.db.Writer, `DELETE FROM text_replies WHERE received_at < $1`, db.Millis(byHour.start(now))),
		db.Exec(ctx, l.db.Writer, `DELETE FROM sessions WHERE expires_at < $1`, db.Millis(now)),
		db.Exec(ctx, l.db.Writer, `DELETE FROM trips WHERE began_at < $1`, longAgo),
		db.Exec(ctx, l.db.Writer, `DELETE FROM budget WHERE day < $1`, longAgo))
}
