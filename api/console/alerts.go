package console

import (
	"simshield/api/request"
	"simshield/internal/ledger"
)

// Alerts is a page of the open alerts, or of the closed ones.
type Alerts struct {
	Alerts []ledger.AlertCase
	Closed bool
	// Next is the alert that the next page comes after, or empty on the last.
	Next string
}

func (Alerts) template() string { return "alerts" }

// Claim is who has taken a case. Holder is empty if nobody has.
type Claim struct{ ID, Holder string }

func (s *Console) alertsPage(c request.Call) (Page, error) {
	page := Alerts{Closed: c.Gin.Query("closed") != ""}
	found, err := s.Ledger.Alerts.List(c, ledger.AlertFilter{Open: new(!page.Closed), After: fieldText(c.Gin.Query("after"))}, pageLength+1)
	page.Alerts = found
	if len(found) > pageLength {
		page.Alerts, page.Next = found[:pageLength], found[pageLength-1].ID
	}
	return page, err
}
