package store

import (
	"context"
	"time"

	"simshield/internal/payment"
)

// AuditEntry says who saw or changed what, and why.
type AuditEntry struct {
	At      time.Time
	Actor   string
	Action  string
	Subject string
	// Customer's key opens Reason.
	Customer payment.CustomerID
	Reason   payment.Sealed
}

// Audit appends to the audit trail.
func (l *Ledger) Audit(ctx context.Context, entry AuditEntry) error {
	return l.audit(ctx, l.writer, entry)
}

func (l *Ledger) audit(ctx context.Context, q querier, e AuditEntry) error {
	return exec(ctx, q, `INSERT INTO audit (id, at, actor, action, subject, customer_id, sealed_reason) VALUES ($1, $2, $3, $4, $5, $6, $7)`,
		NewID("aud"), millis(l.now()), e.Actor, e.Action, e.Subject, e.Customer, e.Reason)
}

// AuditTrail lists entries older than a time, newest first. The empty subject
// stands for all, and the zero time for now.
func (l *Ledger) AuditTrail(ctx context.Context, subject string, before time.Time, limit int) ([]AuditEntry, error) {
	var w where
	w.andIf(subject != "", "subject = ?", subject)
	w.andIf(!before.IsZero(), "at < ?", millis(before))
	return all(ctx, l.reader, func(e *AuditEntry) []any {
		return []any{timeColumn{&e.At}, &e.Actor, &e.Action, &e.Subject, &e.Customer, &e.Reason}
	}, `SELECT at, actor, action, subject, customer_id, sealed_reason FROM audit `+w.clause("ORDER BY at DESC", limit), w.args...)
}
