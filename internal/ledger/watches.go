package ledger

import (
	"context"
	"time"

	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

// Watches holds the standing requests for the network's events.
type Watches struct{ *store }

const watchColumns = `id, customer_id, kind, by_staff, sealed_area, failure, expires_at`

func watchFields(w *payment.Watch) []any {
	return []any{&w.ID, &w.Customer, &w.Kind, &w.ByStaff, &w.Area, &w.Failure, db.Time(&w.ExpiresAt)}
}

// Add enters a watch under a new id. A number has one for swaps, so asking
// for another returns that one.
func (s Watches) Add(ctx context.Context, w payment.Watch) (payment.Watch, error) {
	return db.One(ctx, s.db.Writer, watchFields, `
		INSERT INTO watches (id, customer_id, kind, by_staff, sealed_area) VALUES ($1, $2, $3, $4, $5)
		ON CONFLICT (customer_id) WHERE kind = 'sim_swap' DO UPDATE SET by_staff = watches.by_staff OR excluded.by_staff
		RETURNING `+watchColumns,
		NewID("wch"), w.Customer, w.Kind, w.ByStaff, w.Area)
}

// Get reads one watch.
func (s Watches) Get(ctx context.Context, id string) (payment.Watch, error) {
	return db.One(ctx, s.db.Reader, watchFields, `SELECT `+watchColumns+` FROM watches WHERE id = $1`, id)
}

// List lists a customer's watches.
func (s Watches) List(ctx context.Context, customer payment.CustomerID) ([]payment.Watch, error) {
	return db.All(ctx, s.db.Reader, watchFields, `SELECT `+watchColumns+` FROM watches WHERE customer_id IN `+everySpelling+` ORDER BY id`,
		customer)
}

// NoteSubscription records how an attempt to subscribe went, and until when the watch is covered.
func (s Watches) NoteSubscription(ctx context.Context, id string, until time.Time, failure payment.Reason) error {
	defer s.db.Announce(ctx, id)
	return db.Exec(ctx, s.db.Writer, `UPDATE watches SET expires_at = $2, failure = $3 WHERE id = $1`, id, db.Millis(until), failure)
}

// Remove forgets a watch, after which its events are refused.
func (s Watches) Remove(ctx context.Context, id string) error {
	return db.Exec(ctx, s.db.Writer, `DELETE FROM watches WHERE id = $1`, id)
}

// Token is the bearer token of a watch's callbacks. It is derived, so it is stored nowhere.
func (s Watches) Token(id string) string { return s.Hash("watch", id) }
