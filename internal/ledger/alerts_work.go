package ledger

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

// AlertFilter picks alerts. A zero field picks all.
type AlertFilter struct {
	Open     *bool
	ID       string
	Customer payment.CustomerID
	// After is the last alert of the page before.
	After string
}

// AlertCase is an alert as work for staff.
type AlertCase struct {
	payment.Alert
	// Held is the card of the alert or of its payment, if there is one.
	Held           HeldCard
	TakenBy        string
	ClosedAt       time.Time
	ClosedBy, Note string
}

// Open reports whether the alert still waits for staff.
func (a AlertCase) Open() bool { return a.ClosedAt.IsZero() }

const alertClosed = "alert.closed"

// List lists alerts, newest first.
func (s Alerts) List(ctx context.Context, f AlertFilter, limit int) ([]AlertCase, error) {
	var w db.Where
	w.AndIf(f.Open != nil && *f.Open, "closed_at = 0")
	w.AndIf(f.Open != nil && !*f.Open, "closed_at > 0")
	w.AndIf(f.ID != "", "id = ?", f.ID)
	w.AndIf(f.Customer != "", "customer_id = ?", f.Customer)
	w.AndIf(f.After != "", "(raised_at, id) < (SELECT raised_at, id FROM alerts WHERE id = ?)", f.After)
	alerts, err := db.All(ctx, s.db.Reader, func(a *AlertCase) []any {
		return []any{&a.ID, &a.Kind, db.Time(&a.At), &a.Customer, &a.Payment, &a.Watch, db.Time(&a.ClosedAt), &a.ClosedBy, &a.Card}
	}, `SELECT id, kind, raised_at, customer_id, payment_id, watch_id, closed_at, closed_by,
			COALESCE(NULLIF(card_id, ''), (SELECT `+s.jsonText("purchase", "card")+` FROM payments WHERE id = alerts.payment_id), '')
		FROM alerts `+w.Clause("ORDER BY raised_at DESC, id DESC", limit), w.Args...)
	if err != nil {
		return nil, err
	}
	ids := make([]payment.CardID, len(alerts))
	for i, a := range alerts {
		ids[i] = a.Card
	}
	cards, cardsErr := s.ledger.Cards.Held(ctx, ids)
	holders, holdersErr := s.ledger.Claims.Holders(ctx)
	for i := range alerts {
		a := &alerts[i]
		a.Held = cards[a.Card]
		if a.Open() {
			a.TakenBy = holders[a.ID]
			continue
		}
		closing, err := db.First(s.auditLines(ctx, `WHERE subject = $1 AND action = $2`, a.ID, alertClosed))
		if err != nil {
			return nil, fmt.Errorf("read the note on an alert: %w", err)
		}
		a.Note = closing.Reason
	}
	return alerts, errors.Join(cardsErr, holdersErr)
}

// Case reads one alert as work.
func (s Alerts) Case(ctx context.Context, id string) (AlertCase, error) {
	return db.First(s.List(ctx, AlertFilter{ID: id}, 1))
}

// CountOpen counts the alerts that nobody has closed.
func (s Alerts) CountOpen(ctx context.Context) (int, error) {
	return db.One(ctx, s.db.Reader, db.Column[int], `SELECT COUNT(*) FROM alerts WHERE closed_at = 0`)
}

// Close ends the work on an alert. Its note is kept in the audit trail. It is ErrConflict if the alert is closed already.
func (s Alerts) Close(ctx context.Context, a AlertCase, actor, note string) error {
	entry := AuditEntry{Actor: actor, Action: alertClosed, Subject: a.ID, Customer: a.Customer, Card: a.Card}
	switch holder, err := s.ledger.Customers.Get(ctx, a.Customer); {
	case err == nil:
		entry.Reason = holder.Key.Seal(note)
	case !errors.Is(err, ErrErased):
		return err
	case a.Kind == payment.BudgetReached: // any other is about someone who has been erased, and its note is dropped
		entry.Detail = note
	}
	defer s.db.Announce(ctx, a.ID)
	return s.db.Transact(ctx, func(tx db.Querier) error {
		closed, err := db.Changed(ctx, tx, `UPDATE alerts SET closed_at = $2, closed_by = $3 WHERE id = $1 AND closed_at = 0`,
			a.ID, db.Millis(s.now()), actor)
		if err != nil || !closed {
			return cmp.Or(err, ErrConflict)
		}
		return s.audit(ctx, tx, entry)
	})
}
