package console

import (
	"time"

	"simshield/api/request"
	"simshield/internal/ledger"
)

const deliveriesLength = 100

// Deliveries is a page of the webhook events that have not been delivered.
type Deliveries struct {
	Failed []ledger.FailedDelivery
	// Older is the time that the next page comes before, or zero on the last.
	Older time.Time
}

func (Deliveries) template() string { return "deliveries" }

func (s *Console) deliveriesPage(c request.Call) (Page, error) {
	var f request.Faults
	before := f.Time("before", c.Gin.Query("before"))
	if len(f) > 0 {
		return nil, f.Err()
	}
	failed, err := s.Ledger.Deliveries.List(c, "", before, deliveriesLength+1)
	if len(failed) <= deliveriesLength {
		return Deliveries{Failed: failed}, err
	}
	// The next page takes up the whole millisecond of the first event left out, so none is skipped.
	return Deliveries{Failed: failed[:deliveriesLength], Older: failed[deliveriesLength].At.Add(time.Millisecond)}, err
}
