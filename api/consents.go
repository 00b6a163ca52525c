package api

import (
	"simshield/api/request"
	"simshield/internal/payment"
)

type consentRequest struct {
	PhoneNumber string `json:"phoneNumber"`
	Location    bool   `json:"location" doc:"Whether the phone may be located"`
	Reference   string `json:"reference,omitempty" doc:"Names the wording that was agreed to"`
}

func (s *Server) putConsent(c request.Call, in consentRequest) (payment.Consent, error) {
	holder, err := s.Find.EnsureCustomer(c, in.PhoneNumber)
	if err != nil {
		return payment.Consent{}, err
	}
	consent := payment.Consent{Location: in.Location, Reference: in.Reference, By: c.Caller.Name}
	if err := s.Ledger.Customers.SetConsent(c, holder.ID, consent); err != nil {
		return payment.Consent{}, err
	}
	if holder, err = s.Ledger.Customers.Get(c, holder.ID); err != nil {
		return payment.Consent{}, err
	}
	return *holder.Consent, nil
}
