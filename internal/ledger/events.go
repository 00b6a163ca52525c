package ledger

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

// Events holds what has happened. An event is written in the transaction that
// causes it, so it is never lost, and never tells of a change that was undone.
type Events struct{ *store }

// EventType says what happened. Types are stored, so they never change.
type EventType string

// The event types.
const (
	AlertRaised     EventType = "alert.raised"
	AuditRecorded   EventType = "audit.recorded"
	BlockAdvised    EventType = "card.block_advised"
	PaymentLabelled EventType = "payment.labelled"
	PaymentResolved EventType = "payment.resolved"
	QuestionAsked   EventType = "question.asked"
	QuestionClosed  EventType = "question.closed"
	// An account check's question has types of its own, so that a receiver which knows only purchases is not sent one.
	AccountQuestionAsked  EventType = "account_question.asked"
	AccountQuestionClosed EventType = "account_question.closed"
	// WatchEnded is the only one that the issuer is not told of.
	WatchEnded EventType = "watch.ended"
)

// Event is one thing that happened to a payment, an account check, an alert, a watch or the audit trail.
type Event struct {
	ID      string
	Type    EventType
	Subject string
	At      time.Time
	Detail  EventDetail
	// Pending means that Temporal has still to be told, as no workflow made the change.
	Pending bool
	// Position is its place in the feed, from 1.
	Position int64

	// occasion sets it apart from other events of its type about its subject.
	occasion string
	// runDue is set when its payment joins the backlog.
	runDue time.Time
}

// EventDetail holds what an event must remember, because its subject may change afterwards.
type EventDetail struct {
	Label     *payment.Label `json:"label,omitempty"`
	ExpiresAt time.Time      `json:"expiresAt,omitzero"`
	// Reason is why a block is advised.
	Reason string `json:"reason,omitempty"`
}

// The reasons for advice to block a card.
const (
	blockForScore    = "score"
	blockForReview   = "review"
	blockForDisowned = "disowned"
	blockForLoss     = "card_lost"
	blockForStop     = "stopped"
)

const (
	// EventsTopic is what to Follow to hear of pending events.
	EventsTopic = "events"
	// eventsKept is how long an event is kept once it has been handed on.
	eventsKept = 30 * 24 * time.Hour
	relayBatch = 100

	eventPrefix       = "evt_"
	issuerEventPrefix = "evt_issuer_"
)

// IssuerID is the event's id in the issuer's feed and webhook. A merchant's copy of it has another.
func (e Event) IssuerID() string { return issuerEventPrefix + strings.TrimPrefix(e.ID, eventPrefix) }

func (e Event) makeID() string {
	return eventPrefix + strings.ReplaceAll(string(e.Type), ".", "_") + "_" + e.Subject + e.occasion
}

func (e *Event) fields() []any {
	return []any{&e.ID, &e.Type, &e.Subject, db.Time(&e.At), db.JSON(&e.Detail), &e.Pending, &e.Position}
}

const selectEvent = `SELECT id, type, subject, at, detail, pending, position FROM events `

// addEvent stores events, each once. It takes no lock that another payment needs.
func (s *store) addEvent(ctx context.Context, tx db.Querier, events ...Event) error {
	rows, written := make([][]any, len(events)), time.Now().UnixNano()
	for i, e := range events {
		rows[i] = []any{
			e.makeID(), e.Type, e.Subject, db.Millis(s.now()), e.Pending, written + int64(i), db.JSON(e.Detail),
			s.turnToSend(e.Type), db.Millis(e.runDue),
		}
	}
	return db.Insert(ctx, tx, `events (id, type, subject, at, pending, written, detail, unsent, run_due)`, rows,
		`ON CONFLICT (id) DO UPDATE SET pending = TRUE WHERE excluded.pending`)
}

// turnToSend is 0 for an event that SendToIssuer is to leave alone, and otherwise its priority.
func (s *store) turnToSend(kind EventType) int {
	switch {
	case kind == QuestionClosed, kind == AccountQuestionClosed: // only a question that went to a receiver is closed
		return 1
	case !s.issuerWebhook, kind == WatchEnded, kind == QuestionAsked, kind == AccountQuestionAsked: // the app's channel posts these itself
		return 0
	case kind == AuditRecorded: // an import makes many, and they must not hold up advice to block
		return 2
	default:
		return 1
	}
}

// paymentEvents lists what a change to a payment tells the issuer.
func paymentEvents(before, after payment.Payment, runDue time.Time) (events []Event) {
	id := string(after.Purchase.ID)
	if before.Decision() == payment.Clarify && after.Decision() != payment.Clarify {
		events = append(events, Event{Type: PaymentResolved, Subject: id, runDue: runDue})
	}
	if label := after.Label; label != nil && !reflect.DeepEqual(label, before.Label) {
		occasion := "_" + strconv.FormatInt(time.Now().UnixNano(), 36)
		events = append(events, Event{Type: PaymentLabelled, Subject: id, occasion: occasion, Detail: EventDetail{Label: label}})
	}
	advice := Event{Type: BlockAdvised, Subject: id}
	switch {
	case after.Disownings > before.Disownings:
		advice.Detail.Reason, advice.occasion = blockForDisowned, "_"+strconv.Itoa(after.Disownings)
	case !before.Open() || after.Open() || !after.Outcome.SuggestBlock:
		return events
	case after.Outcome.Review != nil:
		advice.Detail.Reason = blockForReview
	default:
		advice.Detail.Reason = blockForScore
	}
	return append(events, advice)
}

// Add stores an event that comes with no other change, unless it is there, and returns it as stored.
func (s Events) Add(ctx context.Context, e Event) (Event, error) {
	defer s.db.Announce(ctx, EventsTopic)
	if err := s.addEvent(ctx, s.db.Writer, e); err != nil {
		return Event{}, err
	}
	return db.One(ctx, s.db.Reader, (*Event).fields, selectEvent+`WHERE id = $1`, e.makeID())
}

// Get reads an event by its IssuerID.
func (s Events) Get(ctx context.Context, issuerID string) (Event, error) {
	return db.One(ctx, s.db.Reader, (*Event).fields, selectEvent+`WHERE id = $1`, eventPrefix+strings.TrimPrefix(issuerID, issuerEventPrefix))
}

// Relay gives the oldest pending events to handle, each at least once, and reports whether more are waiting.
func (s Events) Relay(ctx context.Context, handle func(context.Context, Event) error) (more bool, err error) {
	return s.handOn(ctx, `WHERE pending ORDER BY at`, `pending = FALSE`, handle)
}

// SendToIssuer is Relay for the events that the issuer's webhook is to get.
func (s Events) SendToIssuer(ctx context.Context, handle func(context.Context, Event) error) (more bool, err error) {
	return s.handOn(ctx, `WHERE unsent > 0 ORDER BY unsent, written`, `unsent = 0`, handle)
}

func (s Events) handOn(ctx context.Context, waiting, done string, handle func(context.Context, Event) error) (more bool, err error) {
	events, err := db.All(ctx, s.db.Reader, (*Event).fields, selectEvent+waiting+` LIMIT $1`, relayBatch)
	if err != nil {
		return false, err
	}
	for _, event := range events {
		if err := handle(ctx, event); err != nil {
			return false, fmt.Errorf("hand on %s: %w", event.ID, err)
		}
		if err := db.Exec(ctx, s.db.Writer, `UPDATE events SET `+done+` WHERE id = $1`, event.ID); err != nil {
			return false, err
		}
	}
	return len(events) == relayBatch, nil
}

// ErrUnknownCursor means that the feed has never reached a position.
var ErrUnknownCursor = errors.New("is past the end of the feed, so it is from another ledger or from after its backup")

// After reads the feed from behind a position.
func (s Events) After(ctx context.Context, position int64, limit int) ([]Event, error) {
	last, err := s.number(ctx, limit)
	if err != nil {
		return nil, fmt.Errorf("number the new events: %w", err)
	}
	if position > last {
		return nil, ErrUnknownCursor
	}
	return db.All(ctx, s.db.Reader, (*Event).fields, selectEvent+`WHERE position > $1 ORDER BY position LIMIT $2`, position, limit)
}

// number gives committed events their positions, and returns the last one given. A number given
// at the insert could be committed after a higher one had been read, and a reader would skip it.
func (s Events) number(ctx context.Context, limit int) (last int64, err error) {
	err = s.db.Transact(ctx, func(tx db.Querier) error {
		// Readers of the feed take turns at this row.
		last, err = db.One(ctx, tx, db.Column[int64], `
			INSERT INTO stamps (name, value) VALUES ('feed_position', '0')
			ON CONFLICT (name) DO UPDATE SET value = stamps.value RETURNING CAST(value AS BIGINT)`)
		if err != nil {
			return err
		}
		numbered, err := db.All(ctx, tx, db.Column[int64], `
			UPDATE events SET position = $1 + fresh.n FROM (
				SELECT id AS event, ROW_NUMBER() OVER (ORDER BY written, id) AS n
				FROM (SELECT id, written FROM events WHERE position = 0 AND type <> $2 ORDER BY written LIMIT $3) AS oldest
			) AS fresh WHERE id = fresh.event RETURNING position`, last, WatchEnded, limit)
		if err != nil || len(numbered) == 0 {
			return err
		}
		last = slices.Max(numbered)
		return db.Exec(ctx, tx, `UPDATE stamps SET value = $1 WHERE name = 'feed_position'`, strconv.FormatInt(last, 10))
	})
	return last, err
}
