package operator

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"maps"
	"net/http"
	"time"

	"github.com/google/uuid"
)

// The event types, and what each API's begin with.
const (
	swapEvents     = "org.camaraproject.sim-swap-subscriptions.v0."
	geofenceEvents = "org.camaraproject.geofencing-subscriptions.v0."

	simSwapped  = swapEvents + "swapped"
	areaEntered = geofenceEvents + "area-entered"
	areaLeft    = geofenceEvents + "area-left"
)

func newCallbackClient() *http.Client {
	return &http.Client{
		Timeout:       10 * time.Second,
		Transport:     &http.Transport{DisableKeepAlives: true},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
}

// delivery is how a sink took an event. Status is 0 when it did not answer.
type delivery struct {
	Subscription string `json:"subscription"`
	Status       int    `json:"status"`
}

func (s *Simulator) crossGeofence(r *http.Request) (any, error) {
	var in struct {
		PhoneNumber string `json:"phoneNumber"`
		Event       string `json:"event"`
	}
	if err := decode(r, &in, `{"phoneNumber": "+34600123456", "event": "left"}`); err != nil {
		return nil, err
	}
	eventType, known := map[string]string{"entered": areaEntered, "left": areaLeft}[in.Event]
	if !known {
		return nil, errors.New(`event must be "entered" or "left"`)
	}
	return s.announce(r.Context(), in.PhoneNumber, eventType)
}

// announce sends an event to those who subscribed to it.
func (s *Simulator) announce(ctx context.Context, number, eventType string) (any, error) {
	return s.notifySubscribers(number, func(sub subscription) (delivery, bool) {
		if sub.Type != eventType {
			return delivery{}, false
		}
		return s.deliver(ctx, sub, eventType, object{}), true
	})
}

func (s *Simulator) endSubscriptions(r *http.Request) (any, error) {
	var in struct {
		PhoneNumber string `json:"phoneNumber"`
	}
	if err := decode(r, &in, `{"phoneNumber": "+34600123456"}`); err != nil {
		return nil, err
	}
	return s.notifySubscribers(in.PhoneNumber, func(sub subscription) (delivery, bool) {
		s.mu.Lock()
		delete(s.subscriptions.byID, sub.ID)
		s.mu.Unlock()
		return s.deliver(r.Context(), sub, sub.feed.ended, object{"terminationReason": "NETWORK_TERMINATED"}), true
	})
}

// notifySubscribers returns once every sink has answered, so that a control's
// caller need not poll. It holds no lock meanwhile: a sink may call back.
func (s *Simulator) notifySubscribers(number string, notify func(subscription) (delivery, bool)) (any, error) {
	phone, err := parsePhone(number)
	if err != nil {
		return nil, err
	}
	s.mu.Lock()
	subscribers := s.subscriptions.of(phone)
	s.mu.Unlock()
	deliveries := []delivery{}
	for _, sub := range subscribers {
		if result, notified := notify(sub); notified {
			deliveries = append(deliveries, result)
		}
	}
	return object{"deliveries": deliveries}, nil
}

// deliver posts one CloudEvent, once.
func (s *Simulator) deliver(ctx context.Context, sub subscription, eventType string, data object) delivery {
	result := delivery{Subscription: sub.ID}
	data["subscriptionId"] = sub.ID
	if sub.feed.isGeofence() {
		maps.Copy(data, sub.detail)
	}
	body, err := json.Marshal(object{
		"specversion": "1.0", "id": uuid.NewString(), "source": "urn:simshield:sandbox", "type": eventType,
		"time": time.Now().UTC(), "datacontenttype": "application/json", "data": data,
	})
	if err != nil {
		return result
	}
	req, err := http.NewRequestWithContext(ctx, http.MethodPost, sub.Sink, bytes.NewReader(body))
	if err != nil {
		return result
	}
	req.Header.Set("Content-Type", "application/cloudevents+json")
	req.Header.Set("Authorization", "Bearer "+sub.Token)
	if res, err := s.callbacks.Do(req); err == nil {
		result.Status = res.StatusCode
		_ = res.Body.Close() // there is nothing in it to read
	}
	return result
}
