package api

import (
	"errors"
	"math"
	"net/http"
	"strings"
	"time"

	"simshield/api/request"
	"simshield/internal/ledger"
	"simshield/internal/payment"
	"simshield/internal/wire"
	"simshield/workflows/dispatch"
)

// denialSearch is how far back a denial is looked for when it is not named by id.
const denialSearch = 30 * 24 * time.Hour

type appealRequest struct {
	ID           string   `json:"id,omitempty" doc:"The denied payment. Without it, the other four are required, and find only a payment that was sent by number."`
	PhoneNumber  string   `json:"phoneNumber,omitempty"`
	AmountCents  *int64   `json:"amountCents,omitempty" hint:"must be a whole number of minor units: 5999 for 59.99"`
	PosLatitude  *float64 `json:"posLatitude,omitempty" minimum:"-90" maximum:"90"`
	PosLongitude *float64 `json:"posLongitude,omitempty" minimum:"-180" maximum:"180"`
}

func (s *Server) submitAppeal(c request.Call, in appealRequest) (wire.Appeal, error) {
	p, err := s.appealed(c, in)
	if err != nil {
		return wire.Appeal{}, err
	}
	if p.Decision() != payment.Deny {
		return wire.Appeal{}, request.Problemf(
			http.StatusConflict, "Only a denial can be appealed, and this payment's decision is %s.", p.Decision(),
		)
	}
	appeal, err := s.Ledger.Appeals.Open(c, p)
	if err == nil && appeal.Open() {
		err = s.Workflows.StartAppeal(c, appeal, p.Purchase)
	}
	return s.Presenter.Appeal(appeal), err
}

func (s *Server) appealed(c request.Call, in appealRequest) (payment.Payment, error) {
	if in.ID != "" {
		return s.Find.Payment(c, in.ID)
	}
	var f request.Faults
	require := func(field string, given bool) {
		if !given {
			f.Add(field, errors.New("is required when there is no id"))
		}
	}
	require("phoneNumber", in.PhoneNumber != "")
	require("amountCents", in.AmountCents != nil)
	require("posLatitude", in.PosLatitude != nil)
	require("posLongitude", in.PosLongitude != nil)
	if len(f) > 0 {
		return payment.Payment{}, f.Err()
	}

	customer, err := s.Find.Customer(c, in.PhoneNumber)
	if err != nil && !request.IsNotFound(err) {
		return payment.Payment{}, err
	}
	denials, err := s.Ledger.Payments.List(c, ledger.Filter{
		Customer: customer.ID, Caller: c.Caller.Name, Decision: payment.Deny, From: c.Arrived.Add(-denialSearch), NoCards: true,
	}, 100)
	if err != nil {
		return payment.Payment{}, err
	}
	const sameShop = 0.001 // degrees: about 100 m, for a till that rounds
	for _, p := range denials {
		if shop := p.Purchase.Place; customer.ID != "" && p.Purchase.Amount.Minor == *in.AmountCents &&
			math.Abs(shop.Latitude-*in.PosLatitude) < sameShop && math.Abs(shop.Longitude-*in.PosLongitude) < sameShop {
			return p, nil
		}
	}
	return payment.Payment{}, request.Problemf(http.StatusNotFound, "No denial of the last 30 days has this number, amount and place.")
}

type appealStatusRequest struct {
	ID string `json:"id" doc:"The appeal's id, or its payment's"`
}

func (s *Server) appealStatus(c request.Call, in appealStatusRequest) (wire.Appeal, error) {
	appeal, err := s.appeal(c, in.ID)
	return s.Presenter.Appeal(appeal), err
}

func (s *Server) appeal(c request.Call, id string) (payment.Appeal, error) {
	appeal, err := s.Ledger.Appeals.Get(c, id)
	if request.IsNotFound(err) || (err == nil && !c.Caller.Sees(appeal.Caller)) {
		return payment.Appeal{}, request.Problemf(http.StatusNotFound, "There is no appeal with this id.")
	}
	return appeal, err
}

type appealDecisionRequest struct {
	ID       string `json:"id" doc:"The appeal's id, or its payment's"`
	Approved bool   `json:"approved"`
	Note     string `json:"note,omitempty" maxLength:"2000"`
}

func (s *Server) decideAppeal(c request.Call, in appealDecisionRequest) (wire.Appeal, error) {
	appeal, err := s.appeal(c, in.ID)
	if err != nil {
		return wire.Appeal{}, err
	}
	p, err := s.Ledger.Payments.Get(c, appeal.Payment)
	if err != nil {
		return wire.Appeal{}, err
	}
	review, err := s.review(c, p.Purchase.Customer, in.Approved, in.Note)
	if err != nil {
		return wire.Appeal{}, err
	}
	if appeal.Open() && in.Approved {
		if err := s.refuseUselessUpholding(c, p); err != nil {
			return wire.Appeal{}, err
		}
	}
	if appeal.Open() {
		// The start is for a submission that failed halfway. As with a payment,
		// the ledger takes the review itself if the run was terminated.
		if err := s.Workflows.StartAppeal(c, appeal, p.Purchase); err != nil {
			return wire.Appeal{}, err
		}
		err = s.Workflows.Review(c, appeal.ID, review)
		switch {
		case errors.Is(err, dispatch.ErrClosed):
			appeal, err = s.Ledger.Appeals.End(c, appeal.Payment, &review)
		case err == nil:
			appeal, err = s.Ledger.Appeals.Get(c, appeal.ID)
		}
	}
	if err == nil && (appeal.Review == nil || appeal.Review.ID != review.ID) {
		err = request.Problemf(http.StatusConflict, "The appeal has already ended, with approved: %t.", appeal.Upheld())
	}
	return s.Presenter.Appeal(appeal), err
}

// refuseUselessUpholding tells the reviewer what would still stop the repeat, before the customer is told to pay again.
func (s *Server) refuseUselessUpholding(c request.Call, p payment.Payment) error {
	record, err := s.Ledger.Customers.RecordFor(c, p.Purchase)
	if err != nil {
		return err
	}
	policies, err := s.Policies.InForce(c)
	if err != nil {
		return err
	}
	if obstacles := record.Obstacles(p, policies.Live.Scope(), c.Arrived); len(obstacles) > 0 {
		return request.Problemf(http.StatusConflict,
			"The appeal is still open. The purchase would be stopped again, as %s. Clear that on the customer's page first, or refuse the appeal.",
			strings.Join(obstacles, ", and "))
	}
	return nil
}
