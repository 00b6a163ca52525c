package camara

import (
	"encoding/json"
	"errors"
	"strings"
	"time"
	"unicode"

	"simshield/internal/payment"
)

// EventKind says what a network event is about.
type EventKind string

// The kinds. Only the first three can be subscribed to.
const (
	EventSIMSwapped  EventKind = "sim_swapped"
	EventAreaEntered EventKind = "area_entered"
	EventAreaLeft    EventKind = "area_left"
	// EventEnded is a subscription's last.
	EventEnded EventKind = "ended"
	// EventOther needs no action, such as the news that a subscription has started.
	EventOther EventKind = "other"
)

func eventTypes() map[EventKind]string {
	return map[EventKind]string{
		EventSIMSwapped:  "org.camaraproject.sim-swap-subscriptions.v0.swapped",
		EventAreaEntered: "org.camaraproject.geofencing-subscriptions.v0.area-entered",
		EventAreaLeft:    "org.camaraproject.geofencing-subscriptions.v0.area-left",
	}
}

// Event is a callback from an operator, without the number and the place that it may name.
type Event struct {
	// Source and ID together tell a repeat.
	Source string    `json:"source"`
	ID     string    `json:"id"`
	Kind   EventKind `json:"kind"`
	// Subscription is the operator's id for it, and At the event's time. Either
	// may be missing: a swap is not to be dropped for want of them.
	Subscription string    `json:"subscription,omitempty"`
	At           time.Time `json:"at,omitzero"`
}

var errNotAnEvent = errors.New("the body must be a CloudEvent in JSON, with an id, a source and a type")

// ParseEvent reads a callback's body. Its error never quotes the body.
func ParseEvent(body []byte) (Event, error) {
	var in struct {
		ID     string          `json:"id"`
		Source string          `json:"source"`
		Type   string          `json:"type"`
		Data   json.RawMessage `json:"data"`
	}
	if json.Unmarshal(body, &in) != nil || !isIdentifier(in.ID) || !isIdentifier(in.Source) || in.Type == "" {
		return Event{}, errNotAnEvent
	}
	event := Event{Source: in.Source, ID: in.ID, Kind: kindOf(in.Type), Subscription: identifierIn(in.Data, "subscriptionId")}
	if at, err := field[timestamp](body, "time"); err == nil {
		event.At = time.Time(at)
	}
	return event, nil
}

// kindOf goes by the type's last part, as the version before it changes with each release.
func kindOf(eventType string) EventKind {
	switch eventType[strings.LastIndex(eventType, ".")+1:] {
	case "swapped":
		return EventSIMSwapped
	case "area-entered":
		return EventAreaEntered
	case "area-left":
		return EventAreaLeft
	case "subscription-ended", "subscription-ends": // the second is Nokia's
		return EventEnded
	default:
		return EventOther
	}
}

// identifierIn also takes a number, as CAMARA's own examples have. It is empty when there is none.
func identifierIn(body []byte, name string) string {
	id, err := field[string](body, name)
	if err != nil {
		number, _ := field[json.Number](body, name)
		id = number.String()
	}
	if !isIdentifier(id) {
		return ""
	}
	return id
}

// isIdentifier reports whether an operator's name for something is fit to store and to put in a path.
func isIdentifier(text string) bool {
	return strings.Trim(text, ".") != "" && len(text) <= 1024 && !strings.ContainsFunc(text, unicode.IsControl)
}

// EventsOf lists the kinds of event that a watch subscribes to.
func EventsOf(watch payment.WatchKind) []EventKind {
	if watch == payment.GeofenceWatch {
		return []EventKind{EventAreaEntered, EventAreaLeft}
	}
	return []EventKind{EventSIMSwapped}
}
