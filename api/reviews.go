package api

import (
	"errors"
	"net/http"

	"simshield/api/request"
	"simshield/internal/ledger"
	"simshield/internal/payment"
	"simshield/internal/wire"
)

type reviewRequest struct {
	Approved bool   `json:"approved"`
	Note     string `json:"note,omitempty" maxLength:"2000" doc:"Why. Sealed, and shown only to staff."`
	IDCheck  bool   `json:"idCheck,omitempty" doc:"Records the review as an ID check at the till. Always so with a POS key."`
}

func (s *Server) reviewPayment(c request.Call, in reviewRequest) (wire.Payment, error) {
	p, err := s.Find.Payment(c, c.ID())
	switch {
	case err != nil:
		return wire.Payment{}, err
	case !c.Caller.Is(request.Staff) && !s.Config.Payments.IDCheck:
		return wire.Payment{}, request.Problemf(http.StatusForbidden, "The cashier's ID check is switched off, so only staff may review.")
	case !p.Open(), p.Told != nil && !c.Caller.Is(request.Staff):
		return wire.Payment{}, alreadyResolved(p)
	case (in.IDCheck || !c.Caller.Is(request.Staff)) && !p.Purchase.Entry.HasCashier():
		return wire.Payment{}, request.Problemf(http.StatusForbidden, "This kind of sale has no cashier, so only staff may review it.")
	case !c.Caller.Is(request.Staff) && p.Assessment.ReviewRule != "":
		return wire.Payment{}, request.Problemf(http.StatusForbidden, "A rule sent this payment to staff, so only they may review it.")
	}
	review, err := s.review(c, p.Purchase.Customer, in.Approved, in.Note)
	if err != nil {
		return wire.Payment{}, err
	}
	review.AtTill = in.IDCheck || !c.Caller.Is(request.Staff)

	p, err = s.settled(c, s.Workflows.Review(c, c.ID(), review), review.Outcome(), review.Label())
	if err == nil && (p.Outcome.Review == nil || p.Outcome.Review.ID != review.ID) {
		err = s.reviewLost(c, p, review)
	}
	return s.Presenter.Payment(p), err
}

// reviewLost says why a review did not count.
func (s *Server) reviewLost(c request.Call, p payment.Payment, review payment.Review) error {
	record, err := s.Ledger.Customers.RecordFor(c, p.Purchase)
	barred := err == nil && (record.Blocked(c.Arrived) || record.Card(p.Purchase.Card).Barred(c.Arrived))
	if barred && review.Approved && !review.AtTill && p.Outcome.Decision == payment.Deny {
		return request.Problemf(http.StatusConflict, "The payment was denied, not approved: its number is blocked or its card is stopped.")
	}
	return alreadyResolved(p)
}

// review seals the note. One about an erased customer is dropped, as nothing could open it.
func (s *Server) review(c request.Call, id payment.CustomerID, approved bool, note string) (payment.Review, error) {
	review := payment.Review{ID: ledger.NewID("rev"), Approved: approved, Reviewer: c.Caller.Name}
	customer, err := s.Ledger.Customers.Get(c, id)
	if errors.Is(err, ledger.ErrErased) {
		return review, nil
	}
	review.Note = customer.Key.Seal(note)
	return review, err
}

type labelRequest struct {
	Fraud bool `json:"fraud"`
}

func (s *Server) labelPayment(c request.Call, in labelRequest) (wire.Payment, error) {
	p, err := s.Find.Payment(c, c.ID())
	if err == nil {
		p, err = s.Ledger.Payments.Label(c, p.Purchase.ID, payment.Label{Fraud: in.Fraud, Source: payment.FromReport},
			ledger.Labeller{Name: c.Caller.Name, Staff: c.Caller.Is(request.Staff)})
	}
	return s.Presenter.Payment(p), err
}
