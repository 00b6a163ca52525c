package operator

import (
	"encoding/json"
	"errors"
	"maps"
	"net/http"
	"slices"
	"time"

	"github.com/google/uuid"

	"simshield/internal/payment"
)

const (
	maxSubscriptions = 100_000
	// defaultLifetime is for a subscription that names no end.
	defaultLifetime = 24 * time.Hour
)

// feed is one of the operator's subscription APIs.
type feed struct {
	api   payment.Check
	path  string
	admit gate
	types []string
	// ended is the type of a subscription's last event.
	ended string
}

func (f feed) isGeofence() bool { return slices.Contains(f.types, areaLeft) }

func (s *Simulator) feeds() []feed {
	crossings := []string{areaEntered, areaLeft}
	return []feed{
		{"geofencing_subscriptions", "/geofencing-subscriptions/v0.3/subscriptions", s.byKey, crossings, geofenceEvents + "subscription-ends"},
		{"geofencing_subscriptions", "/geofencing-subscriptions/v0.5/subscriptions", s.byToken, crossings, geofenceEvents + "subscription-ended"},
		// Nokia has no such API. The key opens it so that the default sandbox can show a watch.
		{
			"sim_swap_subscriptions",
			"/sim-swap-subscriptions/v0.3/subscriptions",
			s.byEither,
			[]string{simSwapped},
			swapEvents + "subscription-ended",
		},
	}
}

// subscription never changes. Its exported fields are what the control lists.
type subscription struct {
	ID        string    `json:"id"`
	Type      string    `json:"type"`
	Sink      string    `json:"sink"`
	Token     string    `json:"token"`
	ExpiresAt time.Time `json:"expiresAt"`

	feed     feed
	phone    payment.Phone
	startsAt time.Time
	// detail is the number and the area, as the subscriber wrote them.
	detail object
}

func (s subscription) expired() bool { return !time.Now().Before(s.ExpiresAt) }

type subscriptions struct {
	byID map[string]subscription
	// longest, when set, caps the life of new ones.
	longest time.Duration
}

// of lists the live subscriptions to a number, or to all for the empty one, oldest first.
func (s *subscriptions) of(phone payment.Phone) []subscription {
	found := []subscription{}
	for _, sub := range s.byID {
		if !sub.expired() && (phone == "" || sub.phone == phone) {
			found = append(found, sub)
		}
	}
	slices.SortFunc(found, func(a, b subscription) int { return a.startsAt.Compare(b.startsAt) })
	return found
}

// add gives the subscription as granted, or false when there is no room.
func (s *subscriptions) add(sub subscription) (subscription, bool) {
	if len(s.byID) >= maxSubscriptions {
		maps.DeleteFunc(s.byID, func(_ string, old subscription) bool { return old.expired() })
	}
	if len(s.byID) >= maxSubscriptions {
		return sub, false
	}
	if latest := sub.startsAt.Add(s.longest); s.longest > 0 && sub.ExpiresAt.After(latest) {
		sub.ExpiresAt = latest
	}
	s.byID[sub.ID] = sub
	return sub, true
}

func (s *Simulator) routeSubscriptions(latency time.Duration) {
	s.subscriptions.byID = map[string]subscription{}
	for _, feed := range s.feeds() {
		s.apis[feed.api] = &apiState{name: feed.api, latency: latency}
		s.handle("POST "+feed.path, feed.admit, s.whileUp(feed, s.subscribe))
		s.handle("DELETE "+feed.path+"/{id}", feed.admit, s.whileUp(feed, s.unsubscribe))
	}
}

// whileUp applies an API's latency and outage. These calls are not counted:
// they come in the background, and would blur the count of a payment's checks.
func (s *Simulator) whileUp(f feed, operation func(feed, *http.Request, caller) response) func(*http.Request, caller) response {
	return func(r *http.Request, who caller) response {
		s.mu.Lock()
		state := *s.apis[f.api]
		s.mu.Unlock()
		pause(r.Context(), state.latency, nil)
		if state.down {
			return failure(http.StatusServiceUnavailable)
		}
		return operation(f, r, who)
	}
}

func (s *Simulator) subscribe(f feed, r *http.Request, who caller) response {
	asked, refusal := f.read(r, who)
	if refusal != nil {
		return *refusal
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	sub, ok := s.subscriptions.add(asked)
	if !ok {
		return problem(http.StatusTooManyRequests, "QUOTA_EXCEEDED", "There are too many subscriptions.")
	}
	return response{http.StatusCreated, object{
		"id": sub.ID, "protocol": "HTTP", "sink": sub.Sink, "types": []string{sub.Type}, "status": "ACTIVE",
		"startsAt": sub.startsAt, "expiresAt": sub.ExpiresAt, "config": object{"subscriptionDetail": sub.detail},
	}}
}

func (f feed) read(r *http.Request, who caller) (sub subscription, refusal *response) {
	var (
		in struct {
			Protocol, Sink string
			SinkCredential struct{ AccessToken string }
			Types          []string
			Config         struct {
				SubscriptionDetail     json.RawMessage
				SubscriptionExpireTime time.Time
			}
		}
		about request
	)
	if json.NewDecoder(r.Body).Decode(&in) != nil ||
		json.Unmarshal(in.Config.SubscriptionDetail, &about) != nil || json.Unmarshal(in.Config.SubscriptionDetail, &sub.detail) != nil {
		return sub, new(invalid("The body must be a JSON object with config.subscriptionDetail."))
	}
	sub.feed, sub.startsAt, sub.ExpiresAt = f, time.Now().UTC(), in.Config.SubscriptionExpireTime
	if sub.ExpiresAt.IsZero() {
		sub.ExpiresAt = sub.startsAt.Add(defaultLifetime)
	}
	_, isURL := parseHTTPURL(in.Sink)
	_, isCircle := about.Area.center()
	switch {
	case in.Protocol != "HTTP" || !isURL:
		return sub, new(invalid("protocol must be HTTP, and sink a URL."))
	case len(in.Types) != 1 || !slices.Contains(f.types, in.Types[0]):
		return sub, new(invalid("types must hold one of this API's event types."))
	case f.isGeofence() && !isCircle:
		return sub, new(invalid("area must be a CIRCLE with a center, and a radius from 2000 to 200000 metres."))
	case sub.expired():
		return sub, new(invalid("subscriptionExpireTime must be in the future."))
	}
	sub.ID, sub.Type, sub.Sink, sub.Token = uuid.NewString(), in.Types[0], in.Sink, in.SinkCredential.AccessToken
	at := topLevel
	if f.isGeofence() {
		at = inDevice
	}
	sub.phone, refusal = who.identify(about.number(at))
	return sub, refusal
}

func (s *Simulator) unsubscribe(f feed, r *http.Request, _ caller) response {
	s.mu.Lock()
	defer s.mu.Unlock()
	sub := s.subscriptions.byID[r.PathValue("id")]
	if sub.feed.path != f.path || sub.expired() {
		return problem(http.StatusNotFound, "NOT_FOUND", "There is no such subscription.")
	}
	delete(s.subscriptions.byID, sub.ID)
	return response{status: http.StatusNoContent}
}

func (s *Simulator) listSubscriptions(r *http.Request) (any, error) {
	phone, err := phoneInQuery(r)
	s.mu.Lock()
	defer s.mu.Unlock()
	return object{"subscriptions": s.subscriptions.of(phone)}, err
}

func (s *Simulator) capSubscriptions(r *http.Request) (any, error) {
	var in struct {
		Lifetime string `json:"lifetime"`
	}
	if err := decode(r, &in, `{"lifetime": "30s"}`); err != nil {
		return nil, err
	}
	lifetime, err := time.ParseDuration(in.Lifetime)
	if err != nil || lifetime < 0 {
		return nil, errors.New(`lifetime must be a duration such as "30s", or "0" for no cap`)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.subscriptions.longest = lifetime
	return in, nil
}
