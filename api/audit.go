package api

import (
	"cmp"
	"time"

	"simshield/api/request"
	"simshield/internal/ledger"
	"simshield/internal/payment"
)

type auditRequest struct {
	Subject string `json:"subject,omitempty" doc:"A payment's, a customer's or a watch's id"`
	Before  string `json:"before,omitempty" doc:"Exclusive; page with the time of the last entry"`
	Limit   int    `json:"limit,omitempty" minimum:"1" maximum:"1000" doc:"100 if absent"`
}

type auditTrail struct {
	Entries []auditEntry `json:"entries" nullable:"false"`
}

type auditEntry struct {
	At      time.Time      `json:"at"`
	Actor   string         `json:"actor"`
	Action  string         `json:"action"`
	Subject string         `json:"subject"`
	CardID  payment.CardID `json:"cardId,omitempty"`
	Last4   string         `json:"last4,omitempty"`
	Reason  string         `json:"reason,omitempty" doc:"Gone once its customer is erased"`
}

func (s *Server) getAuditTrail(c request.Call, in auditRequest) (auditTrail, error) {
	var f request.Faults
	before := f.Time("before", in.Before)
	if len(f) > 0 {
		return auditTrail{}, f.Err()
	}
	entries, err := s.Ledger.Audit.Trail(c, in.Subject, before, cmp.Or(in.Limit, 100))
	return auditTrail{Entries: presentTrail(entries)}, err
}

func presentTrail(lines []ledger.AuditLine) []auditEntry {
	entries := []auditEntry{}
	for _, e := range lines {
		entries = append(entries, auditEntry{
			At: e.At, Actor: e.Actor, Action: e.Action, Subject: e.Subject, CardID: e.Card.ID, Last4: e.Card.Last4, Reason: e.Reason,
		})
	}
	return entries
}
