package api

import (
	"errors"
	"net/http"
	"strings"
	"time"

	"simshield/api/request"
	"simshield/internal/customer"
	"simshield/internal/ledger"
	"simshield/internal/payment"
	"simshield/internal/wire"
)

// customerProfile is a customer as staff see them.
type customerProfile struct {
	ID          payment.CustomerID `json:"id"`
	PhoneNumber string             `json:"phoneNumber" doc:"Masked"`
	LinkedAt    time.Time          `json:"linkedAt,omitzero" doc:"Absent when no Telegram chat is linked"`
	Cards       []card             `json:"cards" nullable:"false"`
	Consent     *payment.Consent   `json:"consent,omitempty" doc:"Absent when there is no word on it"`
	Marks       []customer.Mark    `json:"marks" nullable:"false" doc:"What stands against the number now"`
	Passes      []retryPass        `json:"passes" nullable:"false"`
	Exposure    payment.Exposure   `json:"exposure" doc:"What has been approved on all the cards since each was last confirmed, in minor units"`
	Payments    []wire.Payment     `json:"payments" nullable:"false" doc:"The latest 50"`
	Audit       []auditEntry       `json:"audit" nullable:"false" doc:"The latest 50"`
}

type retryPass struct {
	PaymentID payment.ID `json:"paymentId"`
	Until     time.Time  `json:"until"`
}

func (s *Server) getCustomer(c request.Call, _ request.None) (customerProfile, error) {
	return s.profile(c, payment.CustomerID(c.ID()))
}

type lookUpRequest struct {
	PhoneNumber string `json:"phoneNumber,omitempty" doc:"Give this or cardToken"`
	CardToken   string `json:"cardToken,omitempty"`
}

func (s *Server) lookUpCustomer(c request.Call, in lookUpRequest) (_ customerProfile, err error) {
	var holder ledger.Customer
	switch {
	case (in.PhoneNumber == "") == (in.CardToken == ""):
		err = request.Invalid("phoneNumber", errors.New("or cardToken is required, and not both"))
	case in.CardToken != "":
		_, holder, err = s.findCard(c, in.CardToken, "")
	default:
		holder, err = s.Find.Customer(c, in.PhoneNumber)
	}
	if err != nil {
		return customerProfile{}, err
	}
	return s.profile(c, holder.ID)
}

func (s *Server) profile(c request.Call, id payment.CustomerID) (customerProfile, error) {
	p, err := s.Ledger.Customers.OpenProfile(c, id, c.Caller.Name)
	if err != nil {
		return customerProfile{}, err
	}
	policies, err := s.Policies.InForce(c)
	if err != nil {
		return customerProfile{}, err
	}
	out := customerProfile{
		ID: id, PhoneNumber: p.Customer.Phone.String(), LinkedAt: p.Record.LinkedAt, Exposure: p.Record.TotalExposure(),
		Marks: append([]customer.Mark{}, p.Record.Marks(policies.Live.Scope(), c.Arrived)...),
		Cards: []card{}, Consent: p.Customer.Consent, Passes: []retryPass{}, Payments: []wire.Payment{}, Audit: presentTrail(p.Trail),
	}
	for _, held := range p.Cards {
		shown := presentCard(held, "")
		shown.Exposure, shown.Stopped = new(p.Record.Exposure(held.ID)), p.Record.Stopped(held.ID)
		out.Cards = append(out.Cards, shown)
	}
	for _, pass := range p.Record.UsablePasses(c.Arrived) {
		out.Passes = append(out.Passes, retryPass{PaymentID: pass.Sale, Until: pass.Until})
	}
	for _, sale := range p.Payments {
		out.Payments = append(out.Payments, s.Presenter.Payment(sale))
	}
	return out, nil
}

type clearRequest struct {
	Mark   string `json:"mark" doc:"The id of one of the customer's marks"`
	Reason string `json:"reason" maxLength:"2000" doc:"For the audit trail"`
}

func (s *Server) clearMark(c request.Call, in clearRequest) (request.None, error) {
	holder, err := s.Ledger.Customers.Get(c, payment.CustomerID(c.ID()))
	if err != nil {
		return request.None{}, err
	}
	policies, err := s.Policies.InForce(c)
	if err != nil {
		return request.None{}, err
	}
	return request.None{}, s.Ledger.Customers.Change(c, holder.ID, func(r *customer.Record, now time.Time) (ledger.AuditEntry, error) {
		mark, stood := r.Clear(in.Mark, policies.Live.Scope(), now)
		if !stood {
			return ledger.AuditEntry{}, request.Problemf(
				http.StatusConflict,
				"No such mark stands now: it has ended, or a newer one has taken its place. Read the customer again.",
			)
		}
		action := "cleared." + string(mark.Kind)
		return ledger.AuditEntry{Actor: c.Caller.Name, Action: action, Card: mark.Card, Reason: holder.Key.Seal(in.Reason)}, nil
	})
}

type erasure struct {
	Erased bool `json:"erased" doc:"False if nothing was held about the number"`
}

func (s *Server) eraseCustomer(c request.Call, in numberRequest) (erasure, error) {
	holder, err := s.Find.Customer(c, in.PhoneNumber)
	if errors.Is(err, ledger.ErrNotFound) {
		return erasure{}, nil
	}
	if err != nil {
		return erasure{}, err
	}
	// The watches go first, so that a request that fails halfway can find them again.
	watches, err := s.Ledger.Watches.List(c, holder.ID)
	if err != nil {
		return erasure{}, err
	}
	for _, w := range watches {
		if err := s.Workflows.StopWatch(c, w.ID); err != nil {
			return erasure{}, err
		}
	}
	return erasure{Erased: true}, s.Ledger.Customers.Erase(c, holder.ID, c.Caller.Name)
}

type revealRequest struct {
	ID     string `json:"id" doc:"The id of a payment, an alert or a customer"`
	Reason string `json:"reason" maxLength:"2000" doc:"For the audit trail"`
}

type revealed struct {
	PhoneNumber string `json:"phoneNumber"`
}

func (s *Server) revealNumber(c request.Call, in revealRequest) (revealed, error) {
	alert, err := s.Ledger.Alerts.Get(c, in.ID)
	id := alert.Customer
	if strings.HasPrefix(in.ID, "cus_") {
		id, err = payment.CustomerID(in.ID), nil
	}
	if request.IsNotFound(err) {
		var p payment.Payment
		p, err = s.Find.Payment(c, in.ID)
		id = p.Purchase.Customer
	}
	if err != nil {
		return revealed{}, err
	}
	holder, err := s.Ledger.Customers.Get(c, id)
	if err != nil {
		return revealed{}, err
	}
	entry := ledger.AuditEntry{
		Actor:    c.Caller.Name,
		Action:   "number.revealed",
		Subject:  in.ID,
		Customer: id,
		Reason:   holder.Key.Seal(in.Reason),
	}
	return revealed{PhoneNumber: string(holder.Phone)}, s.Ledger.Audit.Add(c, entry)
}
