package ledger

import (
	"context"
	"encoding/json"
	"errors"
	"time"

	"simshield/internal/customer"
	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

// A stored record remembers how it was read, so that one which has not changed is not written.
type storedRecord struct {
	customer.Record
	id     payment.CustomerID
	text   string
	erased bool
	holder customerRow
}

// loadRecord gives an erased customer an empty record, which is never saved.
func loadRecord(ctx context.Context, q db.Querier, id payment.CustomerID, lock string) (storedRecord, error) {
	r, err := db.One(ctx, q, func(r *storedRecord) []any { return append(r.holder.fields(), &r.id, &r.text) },
		`SELECT `+customerColumns+`, COALESCE(merged_into, id), record FROM customers WHERE id = $1`+lock, id)
	if errors.Is(err, ErrNotFound) {
		return storedRecord{erased: true}, nil
	}
	if err != nil {
		return r, err
	}
	if r.id != id {
		return loadRecord(ctx, q, r.id, lock)
	}
	// This is a statement of its own, so that it sees a link made while it waited for the lock.
	_, err = db.All(ctx, q, func(*struct{}) []any { return []any{db.Time(&r.LinkedAt), &r.ChatBlocked} },
		`SELECT linked_at, blocked FROM links WHERE customer_id = $1`, id)
	if err != nil {
		return r, err
	}
	return r, json.Unmarshal([]byte(r.text), &r.Record)
}

func (r *storedRecord) save(ctx context.Context, tx db.Querier, now time.Time) error {
	r.Tidy(now)
	text, err := json.Marshal(r.Record)
	if err != nil || r.erased || string(text) == r.text {
		return err
	}
	return db.Exec(ctx, tx, `UPDATE customers SET record = $2, needed_until = $3 WHERE id = $1`, r.id, string(text), db.Millis(r.NeededUntil()))
}

// Record reads what is remembered about a customer. An erased customer's is empty.
func (s Customers) Record(ctx context.Context, id payment.CustomerID) (*customer.Record, error) {
	r, err := loadRecord(ctx, s.db.Reader, id, "")
	return &r.Record, err
}

// Change applies an event to a customer's record, under its lock. If the event
// returns an entry with an action, that goes to the audit trail with the change.
func (s Customers) Change(ctx context.Context, id payment.CustomerID, event func(r *customer.Record, now time.Time) (AuditEntry, error)) error {
	return s.db.Transact(ctx, func(tx db.Querier) error {
		return s.changeRecord(ctx, tx, id, func(r *customer.Record, now time.Time) error {
			entry, err := event(r, now)
			if err != nil || entry.Action == "" {
				return err
			}
			entry.Subject, entry.Customer = string(id), id
			return s.audit(ctx, tx, entry)
		})
	})
}

func (s *store) changeRecord(ctx context.Context, tx db.Querier, id payment.CustomerID, event func(*customer.Record, time.Time) error) error {
	r, err := loadRecord(ctx, tx, id, s.db.ForUpdate())
	if err != nil {
		return err
	}
	now := s.Now()
	if err := event(&r.Record, now); err != nil {
		return err
	}
	return r.save(ctx, tx, now)
}

// Now is the ledger's clock, as exact as the times that it stores.
func (s *store) Now() time.Time { return s.now().UTC().Truncate(time.Millisecond) }

// Trust says whose word can approve a scored payment at this moment.
func (s Customers) Trust(ctx context.Context, p payment.Payment) (customer.Trust, error) {
	r, err := s.Record(ctx, p.Purchase.Customer)
	return r.Trust(p, s.Now()), err
}

// RememberSwap keeps a change that was seen outside a payment, by a check with this window if it has no date.
func (s Customers) RememberSwap(ctx context.Context, id payment.CustomerID, kind payment.Check, seen payment.Swap, window time.Duration) error {
	return s.Change(ctx, id, func(r *customer.Record, now time.Time) (AuditEntry, error) {
		r.SawSwap(kind, seen, window, now)
		return AuditEntry{}, nil
	})
}

// Block puts a block on a number, in place of any earlier one.
func (s Customers) Block(ctx context.Context, id payment.CustomerID, block customer.Block) error {
	return s.Change(ctx, id, func(r *customer.Record, now time.Time) (AuditEntry, error) {
		r.SetBlock(block, now)
		return AuditEntry{Actor: block.By, Action: "number.blocked", Reason: block.Reason}, nil
	})
}
