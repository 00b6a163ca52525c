package ledger

import (
	"context"
	"strings"
	"time"

	"simshield/internal/ledger/db"
)

// Deliveries holds the webhooks whose last attempt failed.
type Deliveries struct{ *store }

// failedDeliveriesKept is how long after its last attempt an event can be sent again.
const failedDeliveriesKept = 30 * 24 * time.Hour

// FailedDelivery is a webhook event whose last attempt failed.
type FailedDelivery struct {
	// ID is the event's. Type, Subject, Repeat and At are enough to make the event again.
	ID, Type, Subject string
	Repeat            int
	At                time.Time
	// Caller is empty for an event that goes to operations or to the issuer.
	Caller   string
	Attempts int
	Failure  string
	TriedAt  time.Time
	// RetryUntil is zero when no attempt is to follow.
	RetryUntil time.Time
}

// ToIssuer reports whether the event was for the issuer's webhook.
func (d FailedDelivery) ToIssuer() bool { return strings.HasPrefix(d.ID, issuerEventPrefix) }

// Retrying reports whether another attempt may come unasked.
func (d FailedDelivery) Retrying(now time.Time) bool { return now.Before(d.RetryUntil) }

// NoteFailure records an attempt that has just failed, and counts it.
func (s Deliveries) NoteFailure(ctx context.Context, d FailedDelivery) error {
	return db.Exec(ctx, s.db.Writer, `
		INSERT INTO failed_deliveries (event_id, event_type, subject, repeats, happened_at, merchant, attempts, failure, tried_at, retry_until)
		VALUES ($1, $2, $3, $4, $5, $6, 1, $7, $8, $9)
		ON CONFLICT (event_id) DO UPDATE SET attempts = failed_deliveries.attempts + 1,
			failure = excluded.failure, tried_at = excluded.tried_at, retry_until = excluded.retry_until`,
		d.ID, d.Type, d.Subject, d.Repeat, db.Millis(d.At), d.Caller, d.Failure, db.Millis(s.now()), db.Millis(d.RetryUntil))
}

// NoteDelivered forgets an event's failures.
func (s Deliveries) NoteDelivered(ctx context.Context, id string) error {
	return db.Exec(ctx, s.db.Writer, `DELETE FROM failed_deliveries WHERE event_id = $1`, id)
}

// Get reads one, by its event's id.
func (s Deliveries) Get(ctx context.Context, id string) (FailedDelivery, error) {
	return db.First(s.failedDeliveries(ctx, `WHERE event_id = $1`, id))
}

// List lists the events that happened before a time, newest first.
// The empty merchant stands for every receiver, and the zero time for now.
func (s Deliveries) List(ctx context.Context, merchant string, before time.Time, limit int) ([]FailedDelivery, error) {
	var w db.Where
	w.AndIf(merchant != "", "merchant = ?", merchant)
	w.AndIf(!before.IsZero(), "happened_at < ?", db.Millis(before))
	return s.failedDeliveries(ctx, w.Clause("ORDER BY happened_at DESC, event_id DESC", limit), w.Args...)
}

func (s *store) failedDeliveries(ctx context.Context, rest string, args ...any) ([]FailedDelivery, error) {
	return db.All(ctx, s.db.Reader, func(d *FailedDelivery) []any {
		return []any{
			&d.ID,
			&d.Type,
			&d.Subject,
			&d.Repeat,
			db.Time(&d.At),
			&d.Caller,
			&d.Attempts,
			&d.Failure,
			db.Time(&d.TriedAt),
			db.Time(&d.RetryUntil),
		}
	}, `SELECT event_id, event_type, subject, repeats, happened_at, merchant, attempts, failure, tried_at, retry_until FROM failed_deliveries `+rest, args...)
}
