package api

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"slices"
	"time"

	"simshield/internal/camara"
	"simshield/internal/payment"
	"simshield/internal/store"
)

type watchRequest struct {
	PhoneNumber string            `json:"phoneNumber"`
	Type        payment.WatchKind `json:"type" enum:"sim_swap,geofence"`
	Latitude    *float64          `json:"latitude,omitempty" minimum:"-90" maximum:"90" doc:"A geofence's centre"`
	Longitude   *float64          `json:"longitude,omitempty" minimum:"-180" maximum:"180"`
	RadiusM     int               `json:"radiusM,omitempty" minimum:"2000" maximum:"200000" doc:"2000 if absent"`
}

type watch struct {
	ID        string            `json:"id"`
	Type      payment.WatchKind `json:"type" enum:"sim_swap,geofence"`
	Status    string            `json:"status" enum:"starting,active,failing"`
	Failure   payment.Reason    `json:"failure,omitempty" doc:"Why the operator last refused; it is tried again"`
	ExpiresAt time.Time         `json:"expiresAt,omitzero" doc:"The end of the current subscription, which is renewed before then"`
}

func presentWatch(w payment.Watch) watch {
	out := watch{ID: w.ID, Type: w.Kind, Status: "active", Failure: w.Failure, ExpiresAt: w.ExpiresAt}
	switch {
	case w.Failure != "":
		out.Status = "failing"
	case w.ExpiresAt.IsZero():
		out.Status = "starting"
	}
	return out
}

func (s *Server) createWatch(c call, in watchRequest) (watch, error) {
	area, err := in.area()
	if err != nil {
		return watch{}, err
	}
	customer, err := s.ensureCustomer(c, in.PhoneNumber)
	if err != nil {
		return watch{}, err
	}
	if !s.Operator.CanSubscribe(customer.Phone, camara.EventsOf(in.Type)[0]) {
		return watch{}, problemf(http.StatusConflict, "This number's provider has no %s subscriptions.", in.Type)
	}
	w, err := s.Ledger.AddWatch(c, payment.Watch{Customer: customer.ID, Kind: in.Type, ByStaff: true, Area: customer.Key.Seal(area)})
	if err != nil {
		return watch{}, err
	}
	if err := s.Ledger.Audit(c, store.AuditEntry{Actor: c.caller.name, Action: "watch.created", Subject: w.ID, Customer: w.Customer}); err != nil {
		return watch{}, err
	}
	if err = s.Workflows.StartWatch(c, w); err != nil && w.Kind == payment.GeofenceWatch {
		// A resend makes another, and nobody has been given this one's id.
		ctx, cancel := context.WithTimeout(context.WithoutCancel(c), time.Second)
		defer cancel()
		err = errors.Join(err, s.Ledger.RemoveWatch(ctx, w.ID))
	}
	return presentWatch(w), err
}

// area is the geofence as JSON, and empty for a swap watch.
func (in watchRequest) area() (string, error) {
	var f faults
	check := func(field string, value *float64) {
		if (value != nil) != (in.Type == payment.GeofenceWatch) {
			f.add(field, errors.New("is required for a geofence, and only for one"))
		}
	}
	check("latitude", in.Latitude)
	check("longitude", in.Longitude)
	if len(f) > 0 || in.Type != payment.GeofenceWatch {
		return "", f.err()
	}
	area, err := json.Marshal(payment.Geofence{Centre: payment.Point{Latitude: *in.Latitude, Longitude: *in.Longitude}, RadiusM: cmp.Or(in.RadiusM, 2000)})
	return string(area), err
}

func (s *Server) getWatch(c call, _ none) (watch, error) {
	w, err := s.Ledger.Watch(c, c.id())
	return presentWatch(w), err
}

func (s *Server) deleteWatch(c call, _ none) (none, error) {
	w, err := s.Ledger.Watch(c, c.id())
	if err != nil {
		return none{}, err
	}
	if err := s.Workflows.StopWatch(c, w.ID); err != nil {
		return none{}, err
	}
	if err := s.Ledger.RemoveWatch(c, w.ID); err != nil {
		return none{}, err
	}
	return none{}, s.Ledger.Audit(c, store.AuditEntry{Actor: c.caller.name, Action: "watch.removed", Subject: w.ID, Customer: w.Customer})
}

// receiveEvent is the operator's callback. It answers 204 only once the event cannot be lost.
func (s *Server) receiveEvent(c call, _ none) (none, error) {
	if token, _ := bearer(c.gin.Request); !sameSecret(token, s.Ledger.WatchToken(c.id())) {
		return none{}, problemf(http.StatusUnauthorized, "Send the access token that came with the subscription.")
	}
	body, err := readBody(c.gin)
	if err != nil {
		return none{}, err
	}
	event, err := camara.ParseEvent(body)
	if err != nil {
		return none{}, problemf(http.StatusBadRequest, "The event cannot be read: %v.", err)
	}
	w, err := s.Ledger.Watch(c, c.id())
	switch {
	case event.Kind == camara.EventEnded:
		return none{}, s.Workflows.SubscriptionEnded(c, c.id(), event.Subscription)
	case isNotFound(err):
		return none{}, problemf(http.StatusGone, "This watch has been removed.")
	case err != nil || !slices.Contains(camara.EventsOf(w.Kind), event.Kind):
		return none{}, err
	default:
		return none{}, s.raise(c, w, event)
	}
}

func (s *Server) raise(c call, w payment.Watch, event camara.Event) error {
	alert := payment.Alert{
		ID: "alr_" + s.Ledger.Hash("event", w.ID, event.Source, event.ID), At: event.At.UTC(), Customer: w.Customer, Watch: w.ID,
		Kind: map[camara.EventKind]payment.AlertKind{
			camara.EventSIMSwapped: payment.SIMChanged, camara.EventAreaEntered: payment.AreaEntered, camara.EventAreaLeft: payment.AreaLeft,
		}[event.Kind],
	}
	if _, err := s.Ledger.Alert(c, alert.ID); !isNotFound(err) {
		return err // a repeat, unless the ledger failed
	}
	if alert.At.IsZero() || alert.At.After(c.arrived) {
		alert.At = c.arrived
	}
	if alert.Kind == payment.SIMChanged {
		// Written here, not in the workflow, so that the very next payment sees it.
		if err := s.Ledger.RememberSwap(c, w.Customer, payment.SIMSwap, payment.Swap{ChangedAt: alert.At}); err != nil {
			return err
		}
	}
	return s.Workflows.Alert(c, alert)
}
