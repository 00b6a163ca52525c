package api

import (
	"cmp"
	"errors"
	"strings"

	"simshield/api/request"
	"simshield/internal/ledger"
	"simshield/internal/payment"
	"simshield/internal/wire"
)

type listRequest struct {
	Status        payment.Status   `json:"status,omitempty" enum:"waiting_customer,waiting_review,resolved"`
	Decision      payment.Decision `json:"decision,omitempty" enum:"approve,clarify,deny" doc:"The current decision"`
	WouldBe       payment.Decision `json:"wouldBe,omitempty" enum:"approve,clarify,deny" doc:"What the score gave a payment in monitor mode"`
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

func (s *Server) listPayments(c request.Call, in listRequest) (paymentList, error) {
	list := paymentList{Payments: []wire.Payment{}}
	filter, err := s.filter(c, in)
	if errors.Is(err, ledger.ErrNotFound) || (in.Merchant != "" && !c.Caller.Sees(in.Merchant)) {
		return list, nil
	}
	if err != nil {
		return list, err
	}
	limit := cmp.Or(in.Limit, 50)
	found, err := s.Ledger.Payments.List(c, filter, limit+1)
	if len(found) > limit {
		found, list.NextCursor = found[:limit], found[limit-1].Purchase.ID
	}
	for _, p := range found {
		list.Payments = append(list.Payments, s.Presenter.Payment(p))
	}
	return list, err
}

// filter returns ledger.ErrNotFound for a number that the ledger has never seen.
func (s *Server) filter(c request.Call, in listRequest) (ledger.Filter, error) {
	filter := ledger.Filter{Caller: in.Merchant, TransactionID: in.TransactionID, Decision: in.Decision, Status: in.Status, After: in.Cursor}
	if !c.Caller.Is(request.Staff) {
		filter.Caller = c.Caller.Name
	}
	filter.WouldBe = in.WouldBe
	var f request.Faults
	filter.From, filter.To = f.Time("from", in.From), f.Time("to", in.To)
	if in.Cursor != "" {
		if _, err := s.Find.Payment(c, string(in.Cursor)); request.IsNotFound(err) {
			f.Add("cursor", errors.New("must be the nextCursor of an earlier page"))
		}
	}
	if len(f) > 0 || in.PhoneNumber == "" {
		return filter, f.Err()
	}
	if strings.HasPrefix(c.Gin.Query("phoneNumber"), " ") { // a + that was not escaped
		in.PhoneNumber = "+" + strings.TrimPrefix(in.PhoneNumber, "+")
	}
	customer, err := s.Find.Customer(c, in.PhoneNumber)
	filter.Customer, filter.NoCards = customer.ID, !c.Caller.Is(request.Staff)
	return filter, err
}
