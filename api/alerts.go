package api

import (
	"cmp"
	"errors"
	"net/http"
	"time"

	"simshield/api/request"
	"simshield/internal/ledger"
	"simshield/internal/payment"
)

type alertsRequest struct {
	Open   *bool  `json:"open,omitempty" doc:"Both open and closed if absent"`
	Limit  int    `json:"limit,omitempty" minimum:"1" maximum:"1000" doc:"100 if absent"`
	Cursor string `json:"cursor,omitempty" doc:"The nextCursor of the page before"`
}

type alertList struct {
	Alerts     []staffAlert `json:"alerts" nullable:"false"`
	NextCursor string       `json:"nextCursor,omitempty" doc:"Absent on the last page"`
}

// staffAlert is an alert as staff see it.
type staffAlert struct {
	ID         string             `json:"id"`
	Kind       payment.AlertKind  `json:"kind"`
	At         time.Time          `json:"at"`
	Open       bool               `json:"open"`
	CustomerID payment.CustomerID `json:"customerId,omitempty"`
	PaymentID  payment.ID         `json:"paymentId,omitempty"`
	CardID     payment.CardID     `json:"cardId,omitempty"`
	Last4      string             `json:"last4,omitempty"`
	TakenBy    string             `json:"takenBy,omitempty"`
	ClosedAt   time.Time          `json:"closedAt,omitzero"`
	ClosedBy   string             `json:"closedBy,omitempty"`
	Note       string             `json:"note,omitempty" doc:"Gone once its customer is erased"`
}

func presentAlert(a ledger.AlertCase) staffAlert {
	return staffAlert{
		ID: a.ID, Kind: a.Kind, At: a.At, Open: a.Open(), CustomerID: a.Customer, PaymentID: a.Payment,
		CardID: a.Held.ID, Last4: a.Held.Last4,
		TakenBy: a.TakenBy, ClosedAt: a.ClosedAt, ClosedBy: a.ClosedBy, Note: a.Note,
	}
}

func (s *Server) listAlerts(c request.Call, in alertsRequest) (alertList, error) {
	list, limit := alertList{Alerts: []staffAlert{}}, cmp.Or(in.Limit, 100)
	found, err := s.Ledger.Alerts.List(c, ledger.AlertFilter{Open: in.Open, After: in.Cursor}, limit+1)
	if len(found) > limit {
		found, list.NextCursor = found[:limit], found[limit-1].ID
	}
	for _, a := range found {
		list.Alerts = append(list.Alerts, presentAlert(a))
	}
	return list, err
}

type closeAlertRequest struct {
	Note string `json:"note" maxLength:"2000" doc:"What was done about it"`
}

func (s *Server) closeAlert(c request.Call, in closeAlertRequest) (staffAlert, error) {
	alert, err := s.Ledger.Alerts.Case(c, c.ID())
	if err != nil {
		return staffAlert{}, err
	}
	closeErr := s.Ledger.Alerts.Close(c, alert, c.Caller.Name, in.Note)
	alert, err = s.Ledger.Alerts.Case(c, alert.ID)
	if err == nil && errors.Is(closeErr, ledger.ErrConflict) {
		return staffAlert{}, request.Problemf(http.StatusConflict,
			"%s has closed this alert already, so this note was not saved.", alert.ClosedBy)
	}
	return presentAlert(alert), cmp.Or(err, closeErr)
}
