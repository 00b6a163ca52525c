package ledger

import (
	"context"
	"time"

	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

// Audit is the append-only trail of who saw or changed what.
type Audit struct{ *store }

// AuditEntry says who saw or changed what, and why.
type AuditEntry struct {
	Actor   string
	Action  string
	Subject string
	// Customer's key opens Reason.
	Customer payment.CustomerID
	Reason   payment.Sealed
	Card     payment.CardID
	// Detail takes the place of Reason in an entry about no customer.
	Detail string
}

// Add appends to the audit trail.
func (s Audit) Add(ctx context.Context, entry AuditEntry) error {
	return s.db.Transact(ctx, func(tx db.Querier) error { return s.audit(ctx, tx, entry) })
}

func (s *store) audit(ctx context.Context, q db.Querier, entries ...AuditEntry) error {
	rows, events := make([][]any, len(entries)), make([]Event, len(entries))
	for i, e := range entries {
		events[i] = Event{Type: AuditRecorded, Subject: NewID("aud")}
		rows[i] = []any{events[i].Subject, db.Millis(s.now()), e.Actor, e.Action, e.Subject, e.Customer, e.Reason, e.Card, e.Detail}
	}
	err := db.Insert(ctx, q, `audit (id, at, actor, action, subject, customer_id, sealed_reason, card_id, detail)`, rows, "")
	if err != nil {
		return err
	}
	return s.addEvent(ctx, q, events...)
}

// Get reads one entry, without its reason.
func (s Audit) Get(ctx context.Context, id string) (AuditLine, error) {
	return db.One(ctx, s.db.Reader, func(e *AuditLine) []any { return []any{db.Time(&e.At), &e.Actor, &e.Action, &e.Subject} },
		`SELECT at, actor, action, subject FROM audit WHERE id = $1`, id)
}

// auditEntry is the entry of something done to a customer.
func (c Customer) auditEntry(actor, action, reason string) AuditEntry {
	return AuditEntry{Actor: actor, Action: action, Subject: string(c.ID), Customer: c.ID, Reason: c.Key.Seal(reason)}
}

// cardEntry is auditEntry for one of the customer's cards.
func (c Customer) cardEntry(card payment.CardID, actor, action, reason string) AuditEntry {
	entry := c.auditEntry(actor, action, reason)
	entry.Card = card
	return entry
}

// paymentEntry is the entry of something done to a payment.
func paymentEntry(p payment.Payment, actor, action string, reason payment.Sealed) AuditEntry {
	sale := p.Purchase
	return AuditEntry{Actor: actor, Action: action, Subject: string(sale.ID), Customer: sale.Customer, Card: sale.Card, Reason: reason}
}

// AuditLine is an entry of the audit trail, with its reason opened if its customer has not been erased.
type AuditLine struct {
	At                             time.Time
	Actor, Action, Subject, Reason string
	// Card is the zero value if the entry is about no card, or its card has been erased.
	Card HeldCard
}

// Trail lists entries older than a time, newest first. The empty subject
// stands for all, and the zero time for now.
func (s Audit) Trail(ctx context.Context, subject string, before time.Time, limit int) ([]AuditLine, error) {
	var w db.Where
	w.AndIf(subject != "", "subject = ?", subject)
	w.AndIf(!before.IsZero(), "at < ?", db.Millis(before))
	return s.auditLines(ctx, w.Clause("ORDER BY at DESC", limit), w.Args...)
}

func (s *store) auditLines(ctx context.Context, rest string, args ...any) ([]AuditLine, error) {
	type row struct {
		AuditLine
		wrappedKey, reason payment.Sealed
	}
	rows, err := db.All(ctx, s.db.Reader, func(r *row) []any {
		return []any{db.Time(&r.At), &r.Actor, &r.Action, &r.Subject, &r.Card.ID, &r.Reason, &r.reason, &r.wrappedKey}
	}, `SELECT at, actor, action, subject, card_id, detail, sealed_reason,
			COALESCE((SELECT wrapped_key FROM customers WHERE id = audit.customer_id), '')
		FROM audit `+rest, args...)
	if err != nil {
		return nil, err
	}
	ids := make([]payment.CardID, len(rows))
	for i, r := range rows {
		ids[i] = r.Card.ID
	}
	cards, err := s.ledger.Cards.Held(ctx, ids)
	if err != nil {
		return nil, err
	}
	lines := make([]AuditLine, len(rows))
	for i, r := range rows {
		lines[i] = r.AuditLine
		lines[i].Card = cards[r.Card.ID]
		if r.reason == "" || r.wrappedKey == "" {
			continue
		}
		key, err := s.unwrap(r.wrappedKey)
		if err != nil {
			return nil, err
		}
		if lines[i].Reason, err = key.Open(r.reason); err != nil {
			return nil, err
		}
	}
	return lines, nil
}
