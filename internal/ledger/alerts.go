package ledger

import (
	"context"
	"time"

	"simshield/internal/customer"
	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

// RaiseAlert stores an alert, once for each id.
func (l *Ledger) RaiseAlert(ctx context.Context, a payment.Alert) error {
	fresh, err := insertAlert(ctx, l.db.Writer, a, false)
	if fresh {
		l.db.Announce(ctx, a.ID)
	}
	return err
}

// Alarm stores an alert together with what its customer's word changes in their
// record, and the action that the event names in the audit trail. It does so
// once for each id, so a second tap cannot undo what staff have done since.
func (l *Ledger) Alarm(ctx context.Context, a payment.Alert, event func(r *customer.Record, now time.Time) (action string)) (fresh bool, err error) {
	defer l.db.Announce(ctx, a.ID)
	err = l.db.Transact(ctx, func(tx db.Querier) error {
		if fresh, err = insertAlert(ctx, tx, a, false); err != nil || !fresh {
			return err
		}
		return l.changeRecord(ctx, tx, a.Customer, func(r *customer.Record, now time.Time) error {
			return l.audit(ctx, tx, AuditEntry{Actor: "customer", Action: event(r, now), Subject: string(a.Customer), Customer: a.Customer})
		})
	})
	return fresh, err
}

func insertAlert(ctx context.Context, q db.Querier, a payment.Alert, unsent bool) (fresh bool, err error) {
	return db.Changed(ctx, q, `
		INSERT INTO alerts (id, kind, raised_at, customer_id, payment_id, watch_id, card_id, unsent)
		VALUES ($1, $2, $3, $4, $5, $6, $7, $8) ON CONFLICT DO NOTHING`,
		a.ID, a.Kind, db.Millis(a.At), a.Customer, a.Payment, a.Watch, a.Card, unsent)
}

// RelayAlerts hands on the alerts that were stored by a process with no Temporal,
// such as an import. Each is handed on at least once.
func (l *Ledger) RelayAlerts(ctx context.Context, send func(context.Context, payment.Alert) error) error {
	unsent, err := l.alerts(ctx, `WHERE unsent ORDER BY raised_at LIMIT $1`, 20)
	for _, a := range unsent {
		if err := send(ctx, a); err != nil {
			return err
		}
		if err := db.Exec(ctx, l.db.Writer, `UPDATE alerts SET unsent = FALSE WHERE id = $1`, a.ID); err != nil {
			return err
		}
		l.db.Announce(ctx, a.ID)
	}
	return err
}

// Alert reads one alert.
func (l *Ledger) Alert(ctx context.Context, id string) (payment.Alert, error) {
	return db.First(l.alerts(ctx, `WHERE id = $1`, id))
}

// LatestWarning returns the newest alert that a customer was warned of.
func (l *Ledger) LatestWarning(ctx context.Context, id payment.CustomerID) (payment.Alert, error) {
	return db.First(l.alerts(ctx, `WHERE customer_id = $1 AND kind IN ($2, $3) ORDER BY raised_at DESC LIMIT 1`, id, payment.SIMChanged, payment.CardMoved))
}

// Alerts lists the latest alerts, newest first.
func (l *Ledger) Alerts(ctx context.Context, limit int) ([]payment.Alert, error) {
	return l.alerts(ctx, `ORDER BY raised_at DESC LIMIT $1`, limit)
}

func (l *Ledger) alerts(ctx context.Context, rest string, args ...any) ([]payment.Alert, error) {
	return db.All(ctx, l.db.Reader, func(a *payment.Alert) []any {
		return []any{&a.ID, &a.Kind, db.Time(&a.At), &a.Customer, &a.Payment, &a.Watch, &a.Card}
	}, `SELECT id, kind, raised_at, customer_id, payment_id, watch_id, card_id FROM alerts `+rest, args...)
}
