package api

import (
	"errors"
	"net/http"

	"simshield/internal/store"
)

type blockRequest struct {
	PhoneNumber string `json:"phoneNumber"`
	Reason      string `json:"reason" maxLength:"2000"`
	ExpiresAt   string `json:"expiresAt,omitempty" doc:"An RFC 3339 time, or a date in UTC. Without it, the block lasts until it is lifted."`
}

func (s *Server) blockNumber(c call, in blockRequest) (none, error) {
	var f faults
	until := f.time("expiresAt", in.ExpiresAt)
	if !until.IsZero() && until.Before(c.arrived) {
		f.add("expiresAt", errors.New("is in the past"))
	}
	if len(f) > 0 {
		return none{}, f.err()
	}
	customer, err := s.ensureCustomer(c, in.PhoneNumber)
	if err != nil {
		return none{}, err
	}
	return none{}, s.Ledger.Block(c, customer.ID, store.Block{By: c.caller.name, Reason: customer.Key.Seal(in.Reason), Until: until})
}

type numberWithReasonRequest struct {
	PhoneNumber string `json:"phoneNumber"`
	Reason      string `json:"reason,omitempty" maxLength:"2000" doc:"For the audit trail"`
}

func (s *Server) liftBlock(c call, in numberWithReasonRequest) (none, error) {
	customer, err := s.findCustomer(c, in.PhoneNumber)
	if err == nil {
		err = s.Ledger.LiftBlock(c, customer.ID, c.caller.name, customer.Key.Seal(in.Reason))
	}
	if isNotFound(err) {
		err = problemf(http.StatusNotFound, "This number is not blocked.")
	}
	return none{}, err
}

// ensureCustomer looks up a request's number, and enters it if it is new.
func (s *Server) ensureCustomer(c call, number string) (store.Customer, error) {
	phone, err := s.phone(number, "")
	if err != nil {
		return store.Customer{}, err
	}
	return s.Ledger.EnsureCustomer(c, phone)
}
