package api

import (
	"cmp"
	"net/http"
	"time"

	"simshield/activities"
	"simshield/api/request"
	"simshield/internal/ledger"
	"simshield/internal/wire"
)

type deliveriesRequest struct {
	Merchant string `json:"merchant,omitempty"`
	Before   string `json:"before,omitempty" doc:"Exclusive; page with the timestamp of the last event"`
	Limit    int    `json:"limit,omitempty" minimum:"1" maximum:"1000" doc:"100 if absent"`
}

type failedDeliveries struct {
	Deliveries []failedDelivery `json:"deliveries" nullable:"false"`
}

type failedDelivery struct {
	ID        string    `json:"id" doc:"The event's webhook-id"`
	Type      string    `json:"type"`
	Subject   string    `json:"subject" doc:"The id of a payment, an alert or an account check"`
	Timestamp time.Time `json:"timestamp" doc:"When the event happened"`
	Merchant  string    `json:"merchant,omitempty" doc:"Absent for an event that goes to operations or to the issuer"`
	Status    string    `json:"status" enum:"retrying,stopped"`
	Attempts  int       `json:"attempts"`
	Failure   string    `json:"failure" doc:"Why the last attempt failed"`
	TriedAt   time.Time `json:"triedAt"`
}

func (s *Server) listDeliveries(c request.Call, in deliveriesRequest) (failedDeliveries, error) {
	var f request.Faults
	before := f.Time("before", in.Before)
	if len(f) > 0 {
		return failedDeliveries{}, f.Err()
	}
	found, err := s.Ledger.Deliveries.List(c, in.Merchant, before, cmp.Or(in.Limit, 100))
	out := failedDeliveries{Deliveries: make([]failedDelivery, len(found))}
	for i, d := range found {
		out.Deliveries[i] = failedDelivery{
			ID: d.ID, Type: d.Type, Subject: d.Subject, Timestamp: d.At, Merchant: d.Caller,
			Status: "stopped", Attempts: d.Attempts, Failure: d.Failure, TriedAt: d.TriedAt,
		}
		if d.Retrying(c.Arrived) {
			out.Deliveries[i].Status = "retrying"
		}
	}
	return out, err
}

func (s *Server) resendDelivery(c request.Call, _ request.None) (request.None, error) {
	d, err := s.Ledger.Deliveries.Get(c, c.ID())
	if err != nil {
		return request.None{}, err
	}
	in := activities.WebhookInput{Type: wire.EventType(d.Type), Subject: d.Subject, At: d.At, Repeat: d.Repeat}
	if d.ToIssuer() {
		in.IssuerEvent = d.ID
	}
	if in.Receiver(s.Config.Webhooks, d.Caller).URL == "" {
		return request.None{}, request.Problemf(http.StatusConflict, "This event's receiver no longer has a webhook URL in the settings.")
	}
	if err := s.Ledger.Audit.Add(c, ledger.AuditEntry{Actor: c.Caller.Name, Action: "webhook.resent", Subject: d.ID}); err != nil {
		return request.None{}, err
	}
	return request.None{}, s.Workflows.Resend(c, in)
}
