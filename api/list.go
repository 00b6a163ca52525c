package api

import (
	"cmp"
	"errors"
	"strings"
	"time"

	"simshield/internal/payment"
	"simshield/internal/store"
	"simshield/internal/wire"
)

type listRequest struct {
	Status        payment.Status   `json:"status,omitempty" enum:"waiting_customer,waiting_review,resolved"`
	Decision      payment.Decision `json:"decision,omitempty" enum:"approve,clarify,deny" doc:"The current decision"`
	Merchant      string           `json:"merchant,omitempty"`
	TransactionID string           `json:"transactionId,omitempty"`
	PhoneNumber   string           `json:"phoneNumber,omitempty"`
	From          string           `json:"from,omitempty" doc:"Inclusive; an RFC 3339 time, or a date in UTC"`
	To            string           `json:"to,omitempty" doc:"Exclusive"`
	Limit         int              `json:"limit,omitempty" minimum:"1" maximum:"200" doc:"50 if absent"`
	Cursor        payment.ID       `json:"cursor,omitempty" doc:"The nextCursor of the page before"`
}

type paymentList struct {
	Payments   []wire.Payment `json:"payments" nullable:"false"`
	NextCursor payment.ID     `json:"nextCursor,omitempty" doc:"Absent on the last page"`
}

func (s *Server) listPayments(c call, in listRequest) (paymentList, error) {
	list := paymentList{Payments: []wire.Payment{}}
	filter, err := s.filter(c, in)
	if errors.Is(err, store.ErrNotFound) || (in.Merchant != "" && !c.caller.sees(in.Merchant)) {
		return list, nil
	}
	if err != nil {
		return list, err
	}
	limit := cmp.Or(in.Limit, 50)
	found, err := s.Ledger.Payments(c, filter, limit+1)
	if len(found) > limit {
		found, list.NextCursor = found[:limit], found[limit-1].Purchase.ID
	}
	for _, p := range found {
		list.Payments = append(list.Payments, s.Presenter.Payment(p))
	}
	return list, err
}

// filter returns store.ErrNotFound for a number that the ledger has never seen.
func (s *Server) filter(c call, in listRequest) (store.Filter, error) {
	filter := store.Filter{Merchant: in.Merchant, TransactionID: in.TransactionID, Decision: in.Decision, Status: in.Status, After: in.Cursor}
	if !c.caller.is(staff) {
		filter.Merchant = c.caller.name
	}
	var f faults
	filter.From, filter.To = f.time("from", in.From), f.time("to", in.To)
	if in.Cursor != "" {
		if _, err := s.payment(c, string(in.Cursor)); isNotFound(err) {
			f.add("cursor", errors.New("must be the nextCursor of an earlier page"))
		}
	}
	if len(f) > 0 || in.PhoneNumber == "" {
		return filter, f.err()
	}
	if strings.HasPrefix(c.gin.Query("phoneNumber"), " ") { // a + that was not escaped
		in.PhoneNumber = "+" + strings.TrimPrefix(in.PhoneNumber, "+")
	}
	customer, err := s.findCustomer(c, in.PhoneNumber)
	filter.Customer = customer.ID
	return filter, err
}

// time reads an RFC 3339 time or a date, and gives the zero time for the empty text.
func (f *faults) time(field, text string) time.Time {
	// In a query, the + of a zone arrives as a space.
	for _, layout := range []string{time.RFC3339, time.DateOnly} {
		if t, err := time.Parse(layout, strings.ReplaceAll(text, " ", "+")); err == nil || text == "" {
			return t
		}
	}
	f.add(field, errors.New("must be a time with its zone, such as 2026-03-01T12:00:00Z, or a date such as 2026-03-01"))
	return time.Time{}
}

// findCustomer looks up a request's number, or returns store.ErrNotFound.
func (s *Server) findCustomer(c call, number string) (store.Customer, error) {
	phone, err := s.phone(number, "")
	if err != nil {
		return store.Customer{}, err
	}
	return s.Ledger.FindCustomer(c, phone)
}
