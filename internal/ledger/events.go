package ledger

import (
	"context"
	"fmt"
	"strings"
	"time"

	"simshield/internal/ledger/db"
)

// Events holds what has happened. An event is written in the transaction that
// causes it, so it is never lost, and never tells of a change that was undone.
type Events struct{ *store }

// EventType says what happened. Types are stored, so they never change.
type EventType string

// The event types. Each names the kind of its subject.
const (
	AlertRaised     EventType = "alert.raised"
	PaymentResolved EventType = "payment.resolved"
	WatchEnded      EventType = "watch.ended"
)

// Event is one thing that happened to a payment, an alert or a watch.
type Event struct {
	ID      string
	Type    EventType
	Subject string
	At      time.Time
	// Pending means that Temporal has still to be told, as no workflow made the change.
	Pending bool
}

const (
	// EventsTopic is what to Follow to hear of pending events.
	EventsTopic = "events"
	// eventsKept is how long an event is kept once it has been handed on.
	eventsKept = 30 * 24 * time.Hour
	relayBatch = 100
)

// addEvent stores an event, once for each type and subject.
func (s *store) addEvent(ctx context.Context, tx db.Querier, e Event) error {
	id := "evt_" + strings.ReplaceAll(string(e.Type), ".", "_") + "_" + e.Subject
	return db.Exec(ctx, tx, `INSERT INTO events (id, type, subject, at, pending) VALUES ($1, $2, $3, $4, $5) ON CONFLICT DO NOTHING`,
		id, e.Type, e.Subject, db.Millis(s.now()), e.Pending)
}

// Relay gives the oldest pending events to handle, each at least once, and reports whether more are waiting.
func (s Events) Relay(ctx context.Context, handle func(context.Context, Event) error) (more bool, err error) {
	pending, err := db.All(ctx, s.db.Reader, func(e *Event) []any { return []any{&e.ID, &e.Type, &e.Subject, db.Time(&e.At), &e.Pending} },
		`SELECT id, type, subject, at, pending FROM events WHERE pending ORDER BY at LIMIT $1`, relayBatch)
	if err != nil {
		return false, err
	}
	for _, event := range pending {
		if err := handle(ctx, event); err != nil {
			return false, fmt.Errorf("hand on %s: %w", event.ID, err)
		}
		if err := db.Exec(ctx, s.db.Writer, `UPDATE events SET pending = FALSE WHERE id = $1`, event.ID); err != nil {
			return false, err
		}
	}
	return len(pending) == relayBatch, nil
}
