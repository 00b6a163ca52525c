package ledger

import (
	"context"

	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

// RaiseAlert stores an alert, once for each id.
func (l *Ledger) RaiseAlert(ctx context.Context, a payment.Alert) error {
	fresh, err := db.Changed(ctx, l.db.Writer, `
		INSERT INTO alerts (id, kind, raised_at, customer_id, payment_id, watch_id) VALUES ($1, $2, $3, $4, $5, $6) ON CONFLICT DO NOTHING`,
		a.ID, a.Kind, db.Millis(a.At), a.Customer, a.Payment, a.Watch)
	if fresh {
		l.db.Announce(ctx, a.ID)
	}
	return err
}

// Alert reads one alert.
func (l *Ledger) Alert(ctx context.Context, id string) (payment.Alert, error) {
	return db.First(l.alerts(ctx, `WHERE id = $1`, id))
}

// LatestAlert returns a customer's newest alert of one kind.
func (l *Ledger) LatestAlert(ctx context.Context, customer payment.CustomerID, kind payment.AlertKind) (payment.Alert, error) {
	return db.First(l.alerts(ctx, `WHERE customer_id = $1 AND kind = $2 ORDER BY raised_at DESC LIMIT 1`, customer, kind))
}

// Alerts lists the latest alerts, newest first.
func (l *Ledger) Alerts(ctx context.Context, limit int) ([]payment.Alert, error) {
	return l.alerts(ctx, `ORDER BY raised_at DESC LIMIT $1`, limit)
}

func (l *Ledger) alerts(ctx context.Context, rest string, args ...any) ([]payment.Alert, error) {
	return db.All(ctx, l.db.Reader, func(a *payment.Alert) []any {
		return []any{&a.ID, &a.Kind, db.Time(&a.At), &a.Customer, &a.Payment, &a.Watch}
	}, `SELECT id, kind, raised_at, customer_id, payment_id, watch_id FROM alerts `+rest, args...)
}
