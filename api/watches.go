package api

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"slices"
	"time"

	"simshield/api/access"
	"simshield/api/request"
	"simshield/internal/customer"
	"simshield/internal/ledger"
	"simshield/internal/network/camara"
	"simshield/internal/payment"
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

func (s *Server) createWatch(c request.Call, in watchRequest) (watch, error) {
	area, err := in.area()
	if err != nil {
		return watch{}, err
	}
	customer, err := s.Find.EnsureCustomer(c, in.PhoneNumber)
	if err != nil {
		return watch{}, err
	}
	if in.Type == payment.GeofenceWatch && !customer.Locatable {
		return watch{}, request.Problemf(http.StatusConflict, "This phone may not be located: there is no consent. See POST /api/consents.")
	}
	if !s.Operator.CanSubscribe(customer.Phone, camara.EventsOf(in.Type)[0]) {
		return watch{}, request.Problemf(http.StatusConflict, "This number's provider has no %s subscriptions.", in.Type)
	}
	w, err := s.Ledger.Watches.Add(c, payment.Watch{Customer: customer.ID, Kind: in.Type, ByStaff: true, Area: customer.Key.Seal(area)})
	if err != nil {
		return watch{}, err
	}
	entry := ledger.AuditEntry{Actor: c.Caller.Name, Action: "watch.created", Subject: w.ID, Customer: w.Customer}
	if err := s.Ledger.Audit.Add(c, entry); err != nil {
		return watch{}, err
	}
	if err = s.Workflows.StartWatch(c, w); err != nil && w.Kind == payment.GeofenceWatch {
		// A resend makes another, and nobody has been given this one's id.
		ctx, cancel := context.WithTimeout(context.WithoutCancel(c), time.Second)
		defer cancel()
		err = errors.Join(err, s.Ledger.Watches.Remove(ctx, w.ID))
	}
	return presentWatch(w), err
}

// area is the geofence as JSON, and empty for a swap watch.
func (in watchRequest) area() (string, error) {
	var f request.Faults
	check := func(field string, value *float64) {
		if (value != nil) != (in.Type == payment.GeofenceWatch) {
			f.Add(field, errors.New("is required for a geofence, and only for one"))
		}
	}
	check("latitude", in.Latitude)
	check("longitude", in.Longitude)
	if len(f) > 0 || in.Type != payment.GeofenceWatch {
		return "", f.Err()
	}
	area, err := json.Marshal(
		payment.Geofence{Centre: payment.Point{Latitude: *in.Latitude, Longitude: *in.Longitude}, RadiusM: cmp.Or(in.RadiusM, 2000)},
	)
	return string(area), err
}

func (s *Server) getWatch(c request.Call, _ request.None) (watch, error) {
	w, err := s.Ledger.Watches.Get(c, c.ID())
	return presentWatch(w), err
}

func (s *Server) deleteWatch(c request.Call, _ request.None) (request.None, error) {
	w, err := s.Ledger.Watches.Get(c, c.ID())
	if err != nil {
		return request.None{}, err
	}
	if err := s.Workflows.StopWatch(c, w.ID); err != nil {
		return request.None{}, err
	}
	if err := s.Ledger.Watches.Remove(c, w.ID); err != nil {
		return request.None{}, err
	}
	return request.None{}, s.Ledger.Audit.Add(
		c, ledger.AuditEntry{Actor: c.Caller.Name, Action: "watch.removed", Subject: w.ID, Customer: w.Customer},
	)
}

// receiveEvent is the operator's callback. It answers 204 only once the event cannot be lost.
func (s *Server) receiveEvent(c request.Call, _ request.None) (request.None, error) {
	if token, _ := access.Bearer(c.Gin.Request); !access.SameSecret(token, s.Ledger.Watches.Token(c.ID())) {
		return request.None{}, request.Problemf(http.StatusUnauthorized, "Send the access token that came with the subscription.")
	}
	body, err := request.ReadBody(c.Gin)
	if err != nil {
		return request.None{}, err
	}
	event, err := camara.ParseEvent(body)
	if err != nil {
		return request.None{}, request.Problemf(http.StatusBadRequest, "The event cannot be read: %v.", err)
	}
	w, err := s.wantedWatch(c)
	switch {
	case event.Kind == camara.EventEnded:
		return request.None{}, s.Workflows.SubscriptionEnded(c, c.ID(), event.Subscription)
	case request.IsNotFound(err):
		return request.None{}, request.Problemf(http.StatusGone, "This watch has been removed.")
	case err != nil || !slices.Contains(camara.EventsOf(w.Kind), event.Kind):
		return request.None{}, err
	default:
		return request.None{}, s.raise(c, w, event)
	}
}

// wantedWatch also ends a run that outlived its watch, or its customer's consent: an import cannot reach it.
func (s *Server) wantedWatch(c request.Call) (payment.Watch, error) {
	w, err := s.Ledger.Watches.Get(c, c.ID())
	if err == nil && w.Kind == payment.GeofenceWatch {
		var holder ledger.Customer
		if holder, err = s.Ledger.Customers.Get(c, w.Customer); err == nil && !holder.Locatable {
			err = cmp.Or(s.Ledger.Watches.Remove(c, w.ID), ledger.ErrNotFound)
		}
	}
	if request.IsNotFound(err) {
		err = cmp.Or(s.Workflows.StopWatch(c, c.ID()), err)
	}
	return w, err
}

func (s *Server) raise(c request.Call, w payment.Watch, event camara.Event) error {
	alert := payment.Alert{
		ID: "alr_" + s.Ledger.Hash("event", w.ID, event.Source, event.ID), At: event.At.UTC(), Customer: w.Customer, Watch: w.ID,
		Kind: map[camara.EventKind]payment.AlertKind{
			camara.EventSIMSwapped: payment.SIMChanged, camara.EventAreaEntered: payment.AreaEntered, camara.EventAreaLeft: payment.AreaLeft,
		}[event.Kind],
	}
	if alert.At.IsZero() || alert.At.After(c.Arrived) {
		alert.At = c.Arrived
	}
	if alert.Kind != payment.SIMChanged {
		return s.Ledger.Alerts.Raise(c, alert)
	}
	// The swap is stored with the alert, so the very next payment sees it.
	return s.Ledger.Alerts.RaiseWith(c, alert, func(r *customer.Record, now time.Time) string {
		r.SawSwap(payment.SIMSwap, payment.Swap{ChangedAt: alert.At}, 0, now)
		return ""
	})
}
