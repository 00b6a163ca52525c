package ledger

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"simshield/internal/customer"
	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

// A stored record remembers how it was read, so that what has not changed is not written.
type storedRecord struct {
	customer.Record
	id        payment.CustomerID
	holder    customerRow
	text      string
	cardTexts map[payment.CardID]string
	erased    bool
}

// loadRecord reads a number's record with all its cards, and with one more card, which may have moved to another number.
// An erased customer gets an empty record, which is never saved.
func loadRecord(ctx context.Context, q db.Querier, id payment.CustomerID, also payment.CardID, lock string) (storedRecord, error) {
	r, err := loadNumber(ctx, q, id, lock)
	if err != nil || r.erased {
		return r, err
	}
	err = r.loadCards(ctx, q, also, lock)
	return r, err
}

func loadNumber(ctx context.Context, q db.Querier, id payment.CustomerID, lock string) (storedRecord, error) {
	r, err := db.One(ctx, q, func(r *storedRecord) []any { return append(r.holder.fields(), &r.id, &r.text) },
		`SELECT `+customerColumns+`, COALESCE(merged_into, id), record FROM customers WHERE id = $1`+lock, id)
	if errors.Is(err, ErrNotFound) {
		return storedRecord{erased: true}, nil
	}
	if err != nil {
		return r, err
	}
	if r.id != id {
		return loadNumber(ctx, q, r.id, lock)
	}
	// This is a statement of its own, so that it sees a link made while it waited for the lock.
	_, err = db.All(ctx, q, func(*struct{}) []any { return []any{db.Time(&r.LinkedAt), &r.ChatBlocked} },
		`SELECT linked_at, blocked FROM links WHERE customer_id = $1`, id)
	if err != nil {
		return r, err
	}
	if err := db.ReadJSON(r.text, &r.Record); err != nil {
		return r, fmt.Errorf("read the record of %s: %w", id, err)
	}
	return r, nil
}

func (r *storedRecord) loadCards(ctx context.Context, q db.Querier, also payment.CardID, lock string) error {
	type row struct {
		id        payment.CardID
		holder    payment.CustomerID
		addedAt   time.Time
		removedAt int64
		text      string
	}
	rows, err := db.All(ctx, q, func(c *row) []any { return []any{&c.id, &c.holder, db.Time(&c.addedAt), &c.removedAt, &c.text} },
		`SELECT id, customer_id, added_at, removed_at, record FROM cards WHERE customer_id = $1 OR id = $2 ORDER BY id`+lock, r.id, also)
	if err != nil {
		return err
	}
	if r.cardTexts == nil {
		r.cardTexts = map[payment.CardID]string{}
	}
	for _, stored := range rows {
		card := r.Card(stored.id)
		*card = customer.Card{TiedAt: stored.addedAt, Elsewhere: stored.holder != r.id, Removed: stored.removedAt != 0}
		if err := db.ReadJSON(stored.text, card); err != nil {
			return fmt.Errorf("read the record of %s: %w", stored.id, err)
		}
		r.cardTexts[stored.id] = stored.text
	}
	if _, found := r.cardTexts[also]; also != "" && !found { // it was erased with its next number
		r.Card(also).Elsewhere = true
	}
	return nil
}

func (r *storedRecord) save(ctx context.Context, tx db.Querier, now time.Time) error {
	if r.erased {
		return nil
	}
	r.Tidy(now)
	for id, card := range r.Cards {
		before, loaded := r.cardTexts[id] // a card that was not loaded must not be overwritten
		text, err := json.Marshal(card)
		if err == nil && loaded && string(text) != before {
			err = db.Exec(ctx, tx, `UPDATE cards SET record = $2 WHERE id = $1`, id, string(text))
		}
		if err != nil {
			return err
		}
	}
	text, err := json.Marshal(r.Record)
	if err != nil || string(text) == r.text {
		return err
	}
	return db.Exec(ctx, tx, `UPDATE customers SET record = $2, needed_until = $3 WHERE id = $1`,
		r.id, string(text), db.Millis(r.NeededUntil()))
}

// RecordFor is Record as one purchase needs it: with its card, even if that has since moved.
func (s Customers) RecordFor(ctx context.Context, purchase payment.Purchase) (*customer.Record, error) {
	r, err := loadRecord(ctx, s.db.Reader, purchase.Customer, purchase.Card, "")
	return &r.Record, err
}

// Record reads what is remembered about a customer. An erased customer's is empty.
func (s Customers) Record(ctx context.Context, id payment.CustomerID) (*customer.Record, error) {
	r, err := loadRecord(ctx, s.db.Reader, id, "", "")
	return &r.Record, err
}

// Change applies an event to a customer's record, under its lock. If the event
// returns an entry with an action, that goes to the audit trail with the change.
func (s Customers) Change(
	ctx context.Context, id payment.CustomerID, event func(r *customer.Record, now time.Time) (AuditEntry, error),
) error {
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

func (s *store) changeRecord(
	ctx context.Context, tx db.Querier, id payment.CustomerID, event func(*customer.Record, time.Time) error,
) error {
	return s.changeRecordWith(ctx, tx, id, "", event)
}

// changeRecordWith also loads one card, in case it has just moved to another number.
func (s *store) changeRecordWith(
	ctx context.Context, tx db.Querier, id payment.CustomerID, card payment.CardID, event func(*customer.Record, time.Time) error,
) error {
	r, err := loadRecord(ctx, tx, id, card, s.db.ForUpdate())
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

// Trust says whose answer can approve a scored payment at this moment.
func (s Customers) Trust(ctx context.Context, p payment.Payment) (customer.Trust, error) {
	r, err := s.RecordFor(ctx, p.Purchase)
	return r.Trust(p, s.Now()), err
}

// RememberSwap keeps a change that was seen outside a payment, by a check with this window if it has no date.
func (s Customers) RememberSwap(
	ctx context.Context, id payment.CustomerID, kind payment.Check, seen payment.Swap, window time.Duration,
) error {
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
