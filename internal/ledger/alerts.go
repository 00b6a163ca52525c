package ledger

import (
	"context"
	"time"

	"simshield/internal/customer"
	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

// Alerts holds what operations have been told of.
type Alerts struct{ *store }

// Raise stores an alert, once for each id. Its event then starts the workflow that tells of it.
func (s Alerts) Raise(ctx context.Context, a payment.Alert) error { return s.RaiseWith(ctx, a, nil) }

// Keep is Raise for a workflow, which tells of the alert itself.
func (s Alerts) Keep(ctx context.Context, a payment.Alert) error {
	defer s.db.Announce(ctx, a.ID)
	return s.db.Transact(ctx, func(tx db.Querier) error {
		_, err := s.insertAlert(ctx, tx, a, false)
		return err
	})
}

// RaiseWith is Raise together with a change to the customer's record. If the change names an action,
// that is audited as the customer's. A repeat changes nothing, so it cannot undo what staff have done since.
func (s Alerts) RaiseWith(ctx context.Context, a payment.Alert, change func(r *customer.Record, now time.Time) (action string)) error {
	defer s.db.Announce(ctx, EventsTopic)
	defer s.db.Announce(ctx, a.ID)
	return s.db.Transact(ctx, func(tx db.Querier) error {
		fresh, err := s.insertAlert(ctx, tx, a, true)
		if err != nil || !fresh || change == nil {
			return err
		}
		return s.changeRecordWith(ctx, tx, a.Customer, a.Card, func(r *customer.Record, now time.Time) error {
			action := change(r, now)
			if action == "" {
				return nil
			}
			return s.audit(ctx, tx, AuditEntry{
				Actor: payment.CustomerActor, Action: action, Subject: string(a.Customer), Customer: a.Customer, Card: a.Card,
			})
		})
	})
}

func (s *store) insertAlert(ctx context.Context, tx db.Querier, a payment.Alert, pending bool) (fresh bool, err error) {
	fresh, err = db.Changed(ctx, tx, `
		INSERT INTO alerts (id, kind, raised_at, customer_id, payment_id, watch_id, card_id)
		VALUES ($1, $2, $3, $4, $5, $6, $7) ON CONFLICT DO NOTHING`,
		a.ID, a.Kind, db.Millis(a.At), a.Customer, a.Payment, a.Watch, a.Card)
	if err != nil || !fresh {
		return false, err
	}
	events := []Event{{Type: AlertRaised, Subject: a.ID, Pending: pending}}
	if a.Kind == payment.CardLost && a.Card != "" {
		events = append(events, Event{Type: BlockAdvised, Subject: a.ID, Detail: EventDetail{Reason: blockForLoss}})
	}
	return true, s.addEvent(ctx, tx, events...)
}

// Get reads one alert.
func (s Alerts) Get(ctx context.Context, id string) (payment.Alert, error) {
	return db.First(s.alerts(ctx, `WHERE id = $1`, id))
}

// LatestWarning returns the newest alert that a customer was warned of.
func (s Alerts) LatestWarning(ctx context.Context, id payment.CustomerID) (payment.Alert, error) {
	return db.First(
		s.alerts(ctx, `WHERE customer_id = $1 AND kind IN ($2, $3) ORDER BY raised_at DESC LIMIT 1`, id, payment.SIMChanged, payment.CardMoved),
	)
}

func (s *store) alerts(ctx context.Context, rest string, args ...any) ([]payment.Alert, error) {
	return db.All(ctx, s.db.Reader, func(a *payment.Alert) []any {
		return []any{&a.ID, &a.Kind, db.Time(&a.At), &a.Customer, &a.Payment, &a.Watch, &a.Card}
	}, `SELECT id, kind, raised_at, customer_id, payment_id, watch_id, card_id FROM alerts `+rest, args...)
}
