package api

import (
	"cmp"
	"errors"
	"time"

	"simshield/internal/payment"
	"simshield/internal/store"
)

type erasure struct {
	Erased bool `json:"erased" doc:"False if nothing was held about the number"`
}

func (s *Server) eraseCustomer(c call, in numberRequest) (erasure, error) {
	customer, err := s.findCustomer(c, in.PhoneNumber)
	if errors.Is(err, store.ErrNotFound) {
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
	return erasure{Erased: true}, s.Ledger.Erase(c, customer.ID, c.caller.name)
}

type revealRequest struct {
	ID     string `json:"id" doc:"A payment's id, or an alert's"`
	Reason string `json:"reason" maxLength:"2000" doc:"For the audit trail"`
}

type revealed struct {
	PhoneNumber string `json:"phoneNumber"`
}

func (s *Server) revealNumber(c call, in revealRequest) (revealed, error) {
	alert, err := s.Ledger.Alert(c, in.ID)
	id := alert.Customer
	if isNotFound(err) {
		var p payment.Payment
		p, err = s.payment(c, in.ID)
		id = p.Purchase.Customer
	}
	if err != nil {
		return revealed{}, err
	}
	customer, err := s.Ledger.Customer(c, id)
	if err != nil {
		return revealed{}, err
	}
	entry := store.AuditEntry{Actor: c.caller.name, Action: "number.revealed", Subject: in.ID, Customer: id, Reason: customer.Key.Seal(in.Reason)}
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

func (s *Server) getAuditTrail(c call, in auditRequest) (auditTrail, error) {
	var f faults
	before := f.time("before", in.Before)
	if len(f) > 0 {
		return auditTrail{}, f.err()
	}
	entries, err := s.Ledger.AuditTrail(c, in.Subject, before, cmp.Or(in.Limit, 100))
	trail := auditTrail{Entries: []auditEntry{}}
	for _, e := range entries {
		trail.Entries = append(trail.Entries, auditEntry{At: e.At, Actor: e.Actor, Action: e.Action, Subject: e.Subject, Reason: e.Reason})
	}
	return trail, err
}
