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
}

// Add appends to the audit trail.
func (s Audit) Add(ctx context.Context, entry AuditEntry) error {
	return s.db.Transact(ctx, func(tx db.Querier) error { return s.audit(ctx, tx, entry) })
}

func (s *store) audit(ctx context.Context, q db.Querier, entries ...AuditEntry) error {
	events, err := s.insertAudit(ctx, q, entries...)
	if err != nil {
		return err
	}
	return s.addEvent(ctx, q, events...)
}

// insertAudit returns the entries' events without storing them, as a migration from before there were events needs.
func (s *store) insertAudit(ctx context.Context, q db.Querier, entries ...AuditEntry) ([]Event, error) {
	rows, events := make([][]any, len(entries)), make([]Event, len(entries))
	for i, e := range entries {
		events[i] = Event{Type: AuditRecorded, Subject: NewID("aud")}
		rows[i] = []any{events[i].Subject, db.Millis(s.now()), e.Actor, e.Action, e.Subject, e.Customer, e.Reason}
	}
	return events, db.Insert(ctx, q, `audit (id, at, actor, action, subject, customer_id, sealed_reason)`, rows, "")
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

// AuditLine is an entry of the audit trail, with its reason opened if its customer has not been erased.
type AuditLine struct {
	At                             time.Time
	Actor, Action, Subject, Reason string
}

// Trail lists entries older than a time, newest first. The empty subject
// stands for all, and the zero time for now.
func (s Audit) Trail(ctx context.Context, subject string, before time.Time, limit int) ([]AuditLine, error) {
	type row struct {
		AuditLine
		wrappedKey, reason payment.Sealed
	}
	var w db.Where
	w.AndIf(subject != "", "subject = ?", subject)
	w.AndIf(!before.IsZero(), "at < ?", db.Millis(before))
	rows, err := db.All(ctx, s.db.Reader, func(r *row) []any {
		return []any{db.Time(&r.At), &r.Actor, &r.Action, &r.Subject, &r.wrappedKey, &r.reason}
	}, `SELECT at, actor, action, subject, COALESCE((SELECT wrapped_key FROM customers WHERE id = audit.customer_id), ''), sealed_reason
		FROM audit `+w.Clause("ORDER BY at DESC", limit), w.Args...)

	lines := make([]AuditLine, len(rows))
	for i, r := range rows {
		if lines[i] = r.AuditLine; r.reason == "" || r.wrappedKey == "" {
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
	return lines, err
}
