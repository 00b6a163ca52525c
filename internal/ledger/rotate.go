package ledger

import (
	"context"

	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

// Rewrap puts every key under the current master key, after which the old one
// opens nothing. It can be stopped and run again, and returns how many it moved.
// Sealed data and hashes do not change.
func (l *Ledger) Rewrap(ctx context.Context, actor string) (moved int, err error) {
	for after := payment.CustomerID(""); ; {
		rows, err := db.All(ctx, l.db.Reader, (*customerRow).fields, selectCustomer+`WHERE id > $1 ORDER BY id LIMIT $2`, after, batch)
		if err != nil {
			return moved, err
		}
		if len(rows) == 0 {
			break
		}
		n, err := l.rewrap(ctx, rows)
		moved += n
		if err != nil {
			return moved, err
		}
		after = rows[len(rows)-1].id
	}
	// This one goes last: until it does, a process with only the new key refuses to start.
	err = l.db.Transact(ctx, func(tx db.Querier) error {
		if err := db.Exec(ctx, tx, `UPDATE stamps SET value = $1 WHERE name = 'lookup_key'`, l.masters[0].Wrap(l.lookup)); err != nil {
			return err
		}
		return l.audit(ctx, tx, AuditEntry{Actor: actor, Action: "master_key.rotated", Subject: "ledger"})
	})
	if err != nil {
		return moved, err
	}
	return moved, l.dropOldPages(ctx)
}

func (s *store) rewrap(ctx context.Context, rows []customerRow) (moved int, err error) {
	err = s.db.Transact(ctx, func(tx db.Querier) error {
		for _, row := range rows {
			if _, err := s.masters[0].Unwrap(row.wrappedKey); err == nil {
				continue
			}
			key, err := s.unwrap(row.wrappedKey)
			if err != nil {
				return err
			}
			if err := db.Exec(ctx, tx, `UPDATE customers SET wrapped_key = $2 WHERE id = $1`, row.id, s.masters[0].Wrap(key)); err != nil {
				return err
			}
			moved++
		}
		return nil
	})
	return moved, err
}
