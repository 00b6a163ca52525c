package api

import (
	"errors"
	"net/http"
	"time"

	"simshield/api/request"
	"simshield/internal/customer"
	"simshield/internal/ledger"
)

type blockRequest struct {
	PhoneNumber string `json:"phoneNumber"`
	Reason      string `json:"reason" maxLength:"2000"`
	ExpiresAt   string `json:"expiresAt,omitempty" doc:"An RFC 3339 time, or a date in UTC. Without it, the block lasts until it is lifted."`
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
	holder, err := s.Find.EnsureCustomer(c, in.PhoneNumber)
	if err != nil {
		return request.None{}, err
	}
	return request.None{}, s.Ledger.Customers.Block(c, holder.ID, customer.Block{By: c.Caller.Name, Reason: holder.Key.Seal(in.Reason), Until: until})
}

type numberWithReasonRequest struct {
	PhoneNumber string `json:"phoneNumber"`
	Reason      string `json:"reason,omitempty" maxLength:"2000" doc:"For the audit trail"`
}

func (s *Server) liftBlock(c request.Call, in numberWithReasonRequest) (request.None, error) {
	holder, err := s.Find.Customer(c, in.PhoneNumber)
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
