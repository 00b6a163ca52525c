package api

import (
	"errors"
	"net/http"
	"time"

	"simshield/api/request"
	"simshield/internal/ledger"
	"simshield/internal/payment"
)

type cardRequest struct {
	CardToken   string          `json:"cardToken" doc:"What tills will send: the processor's fingerprint of the card, or its PAR"`
	PhoneNumber string          `json:"phoneNumber"`
	Last4       string          `json:"last4,omitempty" doc:"Named in the question to the customer"`
	KYCData     request.KYCData `json:"kycData,omitempty" doc:"The cardholder's identity, for the payments that give none"`
	Provider    string          `json:"provider,omitempty" doc:"The provider to ask first about the number"`
}

// card is a card as staff see it. Its token is stored only as a hash.
type card struct {
	ID         payment.CardID     `json:"id"`
	CustomerID payment.CustomerID `json:"customerId"`
	Last4      string             `json:"last4,omitempty"`
	HasKYCData bool               `json:"hasKycData"`
	Provider   string             `json:"provider,omitempty"`
	AddedAt    time.Time          `json:"addedAt"`
	Result     ledger.Effect      `json:"result,omitempty" enum:"added,updated,moved,unchanged" doc:"What this request did"`
}

func presentCard(c payment.Card, result ledger.Effect) card {
	return card{ID: c.ID, CustomerID: c.Customer, Last4: c.Last4, HasKYCData: len(c.KYC) > 0, Provider: c.Provider, AddedAt: c.AddedAt, Result: result}
}

func (s *Server) putCard(c request.Call, in cardRequest) (card, error) {
	var f request.Faults
	entry := ledger.CardEntry{
		Token: request.Optional(&f, "cardToken", in.CardToken, payment.ParseCardToken),
		Phone: request.Optional(&f, "phoneNumber", in.PhoneNumber, func(text string) (payment.Phone, error) { return payment.ParsePhone(text, s.Find.Region) }),
		CardDetails: payment.CardDetails{
			Last4: request.Optional(&f, "last4", in.Last4, payment.ParseLast4), KYC: payment.KYC(in.KYCData),
			Provider: request.Optional(&f, "provider", in.Provider, s.Config.ProviderNamed),
		},
	}
	if len(f) > 0 {
		return card{}, f.Err()
	}
	effects, err := s.Ledger.Cards.Put(c, []ledger.CardEntry{entry}, ledger.PutOptions{Actor: c.Caller.Name})
	return presentCard(effects[0].Card, effects[0].Effect), err
}

type removeCardRequest struct {
	CardToken string         `json:"cardToken,omitempty" doc:"Give this or id"`
	ID        payment.CardID `json:"id,omitempty"`
	Reason    string         `json:"reason,omitempty" maxLength:"2000" doc:"For the audit trail"`
}

func (s *Server) removeCard(c request.Call, in removeCardRequest) (request.None, error) {
	var (
		found  payment.Card
		holder ledger.Customer
	)
	token, err := payment.ParseCardToken(in.CardToken)
	switch {
	case in.ID != "" && in.CardToken != "":
		return request.None{}, request.Invalid("id", errors.New("cannot be given together with cardToken"))
	case in.ID != "":
		found, holder, err = s.Ledger.Cards.Get(c, in.ID)
	case err != nil:
		return request.None{}, request.Invalid("cardToken", err)
	default:
		found, holder, err = s.Ledger.Cards.Find(c, token)
	}
	if err == nil {
		err = s.Ledger.Cards.Remove(c, found.ID, holder, c.Caller.Name, in.Reason)
	}
	if request.IsNotFound(err) {
		err = request.Problemf(http.StatusNotFound, "There is no such card.")
	}
	return request.None{}, err
}
