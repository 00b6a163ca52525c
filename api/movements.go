package api

import (
	"errors"
	"net/http"

	"simshield/api/request"
	"simshield/internal/payment"
	"simshield/internal/wire"
)

type movementRequest struct {
	EventID     string `json:"eventId" maxLength:"128" doc:"Your id for the event; it makes a resend safe"`
	Type        string `json:"type" enum:"capture,reversal,refund"`
	AmountCents *int64 `json:"amountCents,omitempty" minimum:"0" maximum:"1000000000000000" doc:"In the billing currency; the whole amount if absent" hint:"must be a whole number of minor units, with no decimal point: 5999 for 59.99"`
}

func (s *Server) addMovement(c request.Call, in movementRequest) (wire.Payment, error) {
	p, err := s.Find.Payment(c, c.ID())
	if err != nil {
		return wire.Payment{}, err
	}
	movement := payment.Movement{ID: in.EventID, Type: payment.MovementType(in.Type), Minor: in.AmountCents}
	p, err = s.Ledger.Payments.AddMovement(c, p.Purchase.ID, movement)
	if errors.Is(err, payment.ErrOtherMovement) || errors.Is(err, payment.ErrTooManyMovements) {
		return wire.Payment{}, request.Problemf(http.StatusConflict, "This eventId %v.", err)
	}
	return s.Presenter.Payment(p), err
}
