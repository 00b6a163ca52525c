package api

import (
	"cmp"
	"errors"
	"time"

	"simshield/api/request"
	"simshield/internal/ledger"
	"simshield/internal/payment"
)

type erasure struct {
	Erased bool `json:"erased" doc:"False if nothing was held about the number"`
}

func (s *Server) eraseCustomer(c request.Call, in numberRequest) (erasure, error) {
	customer, err := s.Find.Customer(c, in.PhoneNumber)
	if errors.Is(err, ledger.ErrNotFound) {
		return erasure{}, nil
	}
	if err != nil {
		return erasure{}, err
	}
	// The watches go first, so that a request that fails halfway can find them again.
	watches, err := s.Ledger.Watches(c, customer.ID)
	if err != nil {
		return erasure{}, err
	}
	for _, w := range watches {
		if err := s.Workflows.StopWatch(c, w.ID); err != nil {
			return erasure{}, err
		}
	}
	return erasure{Erased: true}, s.Ledger.Erase(c, customer.ID, c.Caller.Name)
}

type revealRequest struct {
	ID     string `json:"id" doc:"A payment's id, or an alert's"`
	Reason string `json:"reason" maxLength:"2000" doc:"For the audit trail"`
}

type revealed struct {
	PhoneNumber string `json:"phoneNumber"`
}

func (s *Server) revealNumber(c request.Call, in revealRequest) (revealed, error) {
	alert, err := s.Ledger.Alert(c, in.ID)
	id := alert.Customer
	if request.IsNotFound(err) {
		var p payment.Payment
		p, err = s.Find.Payment(c, in.ID)
		id = p.Purchase.Customer
	}
	if err != nil {
		return revealed{}, err
	}
	customer, err := s.Ledger.Customer(c, id)
	if err != nil {
		return revealed{}, err
	}
	entry := ledger.AuditEntry{Actor: c.Caller.Name, Action: "number.revealed", Subject: in.ID, Customer: id, Reason: customer.Key.Seal(in.Reason)}
	return revealed{PhoneNumber: string(customer.Phone)}, s.Ledger.Audit(c, entry)
}

type auditRequest struct {
	Subject string `json:"subject,omitempty" doc:"A payment's, a customer's or a watch's id"`
	Before  string `json:"before,omitempty" doc:"Exclusive; page with the time of the last entry"`
	Limit   int    `json:"limit,omitempty" minimum:"1" maximum:"1000" doc:"100 if absent"`
}

type auditTrail struct {
	Entries []auditEntry `json:"entries" nullable:"false"`
}

type auditEntry struct {
	At      time.Time `json:"at"`
	Actor   string    `json:"actor"`
	Action  string    `json:"action"`
	Subject string    `json:"subject"`
	Reason  string    `json:"reason,omitempty" doc:"Gone once its customer is erased"`
}

func (s *Server) getAuditTrail(c request.Call, in auditRequest) (auditTrail, error) {
	var f request.Faults
	before := f.Time("before", in.Before)
	if len(f) > 0 {
		return auditTrail{}, f.Err()
	}
	entries, err := s.Ledger.AuditTrail(c, in.Subject, before, cmp.Or(in.Limit, 100))
	trail := auditTrail{Entries: []auditEntry{}}
	for _, e := range entries {
		trail.Entries = append(trail.Entries, auditEntry{At: e.At, Actor: e.Actor, Action: e.Action, Subject: e.Subject, Reason: e.Reason})
	}
	return trail, err
}
