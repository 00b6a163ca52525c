package api

import (
	"errors"
	"net/http"
	"time"

	"simshield/api/request"
	"simshield/internal/customer"
	"simshield/internal/ledger"
	"simshield/internal/payment"
)

type blockRequest struct {
	PhoneNumber string             `json:"phoneNumber,omitempty" doc:"Give this or customerId"`
	CustomerID  payment.CustomerID `json:"customerId,omitempty"`
	Reason      string             `json:"reason" maxLength:"2000"`
	ExpiresAt   string             `json:"expiresAt,omitempty" doc:"An RFC 3339 time, or a date in UTC. If absent, until it is lifted."`
}

func (s *Server) blockNumber(c request.Call, in blockRequest) (request.None, error) {
	var f request.Faults
	until := f.Time("expiresAt", in.ExpiresAt)
	if !until.IsZero() && until.Before(c.Arrived) {
		f.Add("expiresAt", errors.New("is in the past"))
	}
	if len(f) > 0 {
		return request.None{}, f.Err()
	}
	holder, err := s.findHolder(c, in.PhoneNumber, in.CustomerID, s.Find.EnsureCustomer)
	if err != nil {
		return request.None{}, err
	}
	return request.None{}, s.Ledger.Customers.Block(
		c, holder.ID, customer.Block{By: c.Caller.Name, Reason: holder.Key.Seal(in.Reason), Until: until},
	)
}

type numberWithReasonRequest struct {
	PhoneNumber string             `json:"phoneNumber,omitempty" doc:"Give this or customerId"`
	CustomerID  payment.CustomerID `json:"customerId,omitempty"`
	Reason      string             `json:"reason,omitempty" maxLength:"2000" doc:"For the audit trail"`
}

func (s *Server) liftBlock(c request.Call, in numberWithReasonRequest) (request.None, error) {
	holder, err := s.findHolder(c, in.PhoneNumber, in.CustomerID, s.Find.Customer)
	if err == nil {
		err = s.Ledger.Customers.Change(c, holder.ID, func(r *customer.Record, now time.Time) (ledger.AuditEntry, error) {
			if !r.LiftBlock(now) {
				return ledger.AuditEntry{}, ledger.ErrNotFound
			}
			return ledger.AuditEntry{Actor: c.Caller.Name, Action: "number.unblocked", Reason: holder.Key.Seal(in.Reason)}, nil
		})
	}
	if request.IsNotFound(err) {
		err = request.Problemf(http.StatusNotFound, "This number is not blocked.")
	}
	return request.None{}, err
}

// findHolder looks up the customer that a request names. With an id, staff need not see the number.
func (s *Server) findHolder(
	c request.Call, number string, id payment.CustomerID, byNumber func(request.Call, string) (ledger.Customer, error),
) (ledger.Customer, error) {
	switch {
	case (number == "") == (id == ""):
		return ledger.Customer{}, request.Invalid("phoneNumber", errors.New("is required, or else customerId, and not both"))
	case id != "":
		return s.Ledger.Customers.Get(c, id)
	default:
		return byNumber(c, number)
	}
}
