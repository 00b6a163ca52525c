package ledger

import (
	"context"
	"time"

	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

const watchColumns = `id, customer_id, kind, by_staff, sealed_area, failure, expires_at`

func watchFields(w *payment.Watch) []any {
	return []any{&w.ID, &w.Customer, &w.Kind, &w.ByStaff, &w.Area, &w.Failure, db.Time(&w.ExpiresAt)}
}

// AddWatch enters a watch under a new id. A number has one for swaps, so asking
// for another returns that one.
func (l *Ledger) AddWatch(ctx context.Context, w payment.Watch) (payment.Watch, error) {
	return db.One(ctx, l.db.Writer, watchFields, `
		INSERT INTO watches (id, customer_id, kind, by_staff, sealed_area) VALUES ($1, $2, $3, $4, $5)
		ON CONFLICT (customer_id) WHERE kind = 'sim_swap' DO UPDATE SET by_staff = watches.by_staff OR excluded.by_staff
		RETURNING `+watchColumns,
		NewID("wch"), w.Customer, w.Kind, w.ByStaff, w.Area)
}

// Watch reads one watch.
func (l *Ledger) Watch(ctx context.Context, id string) (payment.Watch, error) {
	return db.One(ctx, l.db.Reader, watchFields, `SELECT `+watchColumns+` FROM watches WHERE id = $1`, id)
}

// Watches lists a customer's watches.
func (l *Ledger) Watches(ctx context.Context, customer payment.CustomerID) ([]payment.Watch, error) {
	return db.All(ctx, l.db.Reader, watchFields, `SELECT `+watchColumns+` FROM watches WHERE customer_id IN `+everySpelling+` ORDER BY id`, customer)
}

// NoteSubscription records how an attempt to subscribe went, and until when the watch is covered.
func (l *Ledger) NoteSubscription(ctx context.Context, id string, until time.Time, failure payment.Reason) error {
	defer l.db.Announce(ctx, id)
	return db.Exec(ctx, l.db.Writer, `UPDATE watches SET expires_at = $2, failure = $3 WHERE id = $1`, id, db.Millis(until), failure)
}

// RemoveWatch forgets a watch, after which its events are refused.
func (l *Ledger) RemoveWatch(ctx context.Context, id string) error {
	return db.Exec(ctx, l.db.Writer, `DELETE FROM watches WHERE id = $1`, id)
}

// RelayEndedWatches hands on, at least once each, the watches that a withdrawal of consent has removed.
func (l *Ledger) RelayEndedWatches(ctx context.Context, stop func(context.Context, ...string) error) error {
	ended, err := db.All(ctx, l.db.Reader, db.Column[string], `SELECT id FROM ended_watches LIMIT $1`, 20)
	for _, id := range ended {
		if err := stop(ctx, id); err != nil {
			return err
		}
		if err := db.Exec(ctx, l.db.Writer, `DELETE FROM ended_watches WHERE id = $1`, id); err != nil {
			return err
		}
	}
	return err
}

// WatchToken is the bearer token of a watch's callbacks. It is derived, so it is stored nowhere.
func (l *Ledger) WatchToken(id string) string { return l.Hash("watch", id) }
