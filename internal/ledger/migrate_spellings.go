package ledger

import (
	"context"
	"database/sql"
	"errors"

	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

// respellNumbers is migration 11: it files each customer under the one spelling
// of their line. Where a line was stored twice, the two become one customer.
func (s *store) respellNumbers(ctx context.Context, tx *sql.Tx) error {
	wrapped, err := db.One(ctx, tx, db.Column[payment.Sealed], `SELECT value FROM stamps WHERE name = 'lookup_key'`)
	if errors.Is(err, ErrNotFound) {
		return nil // a new ledger
	}
	if err != nil {
		return err
	}
	if s.lookup, err = s.unwrap(wrapped); err != nil {
		return err
	}
	for after := payment.CustomerID(""); ; {
		rows, err := db.All(ctx, tx, func(r *customerRow) []any { return []any{&r.id, &r.wrappedKey, &r.sealedPhone} },
			`SELECT id, wrapped_key, sealed_phone FROM customers WHERE id > $1 AND merged_into IS NULL ORDER BY id LIMIT $2`, after, batch)
		if err != nil || len(rows) == 0 {
			return err
		}
		for _, row := range rows {
			holder, err := s.openCustomer(row, nil)
			if err == nil && holder.Phone.Respelled() != holder.Phone {
				err = s.respell(ctx, tx, holder)
			}
			after = row.id
			if err != nil {
				return err
			}
		}
	}
}

func (s *store) respell(ctx context.Context, tx db.Querier, holder Customer) error {
	phone := holder.Phone.Respelled()
	if err := db.Exec(ctx, tx, `UPDATE customers SET sealed_phone = $2 WHERE id = $1`, holder.ID, holder.Key.Seal(string(phone))); err != nil {
		return err
	}
	kept := holder.ID
	twin, err := db.One(ctx, tx, db.Column[payment.CustomerID], `SELECT id FROM customers WHERE phone_hash = $1`, s.phoneHash(phone))
	if err == nil {
		kept, err = s.merge(ctx, tx, twin, holder.ID)
	}
	if err != nil && !errors.Is(err, ErrNotFound) {
		return err
	}
	return db.Exec(ctx, tx, `UPDATE customers SET phone_hash = $2 WHERE id = $1`, kept, s.phoneHash(phone))
}

// merge keeps the customer with the newer chat link. The other's row stays, under
// no number, so that its key still opens its transcripts, notes and running workflows.
func (s *store) merge(ctx context.Context, tx db.Querier, a, b payment.CustomerID) (payment.CustomerID, error) {
	kept, errA := loadNumber(ctx, tx, a, "")
	other, errB := loadNumber(ctx, tx, b, "")
	if err := errors.Join(errA, errB); err != nil {
		return "", err
	}
	if other.LinkedAt.After(kept.LinkedAt) {
		kept, other = other, kept
	}
	kept.Absorb(other.Record, s.Now())
	auditErr := db.Insert(ctx, tx, `audit (id, at, actor, action, subject, customer_id, sealed_reason)`,
		[][]any{{NewID("aud"), db.Millis(s.now()), "upgrade", "customer.merged", kept.id, kept.id, ""}}, "")
	return kept.id, errors.Join(
		kept.save(ctx, tx, s.Now()),
		db.Exec(ctx, tx, `DELETE FROM links WHERE customer_id = $1`, other.id),
		db.Exec(ctx, tx, `DELETE FROM invitations WHERE customer_id = $1`, other.id),
		db.Exec(ctx, tx, `UPDATE customers SET active_at = (SELECT MAX(active_at) FROM customers WHERE id IN ($1, $2)) WHERE id = $1`,
			kept.id, other.id),
		db.Exec(ctx, tx, `UPDATE customers SET phone_hash = id, merged_into = $2, record = '{}', needed_until = 0 WHERE id = $1`, other.id,
			kept.id),
		auditErr,
	)
}
