package api

import (
	"errors"
	"net/http"
	"time"

	"simshield/api/request"
	"simshield/internal/chat/assistant"
	"simshield/internal/ledger"
	"simshield/internal/payment"
)

type cardRequest struct {
	CardToken   string          `json:"cardToken" doc:"What tills will send: the processor's fingerprint of the card, or its PAR"`
	PhoneNumber string          `json:"phoneNumber"`
	Last4       string          `json:"last4,omitempty" doc:"Named in the question to the customer"`
	KYCData     request.KYCData `json:"kycData,omitempty" doc:"The cardholder's identity, for the payments that give none"`
	TiedAt      string          `json:"tiedAt,omitempty" doc:"Since when the number is known to be the cardholder's; from now if absent. Recycling is asked about from then."`
	Provider    string          `json:"provider,omitempty" doc:"The provider to ask first about the number"`
	Language    string          `json:"language,omitempty" example:"es" doc:"The language in which the app and SMS ask, such as pt or pt-BR"`
}

// card is a card as staff see it. Its token is left out.
type card struct {
	ID         payment.CardID     `json:"id"`
	CustomerID payment.CustomerID `json:"customerId"`
	Last4      string             `json:"last4,omitempty"`
	HasKYCData bool               `json:"hasKycData"`
	Provider   string             `json:"provider,omitempty"`
	Language   string             `json:"language,omitempty"`
	AddedAt    time.Time          `json:"addedAt"`
	Exposure   *payment.Exposure  `json:"exposure,omitempty" doc:"What has been approved since the card was last confirmed. Only in a customer's profile."`
	Stopped    bool               `json:"stopped,omitempty" doc:"Only in a customer's profile"`
	Result     ledger.Effect      `json:"result,omitempty" enum:"added,updated,moved,unchanged" doc:"What this request did"`
	Warning    string             `json:"warning,omitempty" doc:"Set when the number that was just given is no mobile's"`
}

func presentCard(c payment.Card, result ledger.Effect) card {
	return card{
		ID: c.ID, CustomerID: c.Customer, Last4: c.Last4, HasKYCData: len(c.KYC) > 0, Provider: c.Provider,
		Language: c.Language, AddedAt: c.AddedAt, Result: result,
	}
}

func (s *Server) putCard(c request.Call, in cardRequest) (card, error) {
	var f request.Faults
	entry := ledger.CardEntry{
		Token: request.Optional(&f, "cardToken", in.CardToken, payment.ParseCardToken),
		Phone: request.Optional(
			&f, "phoneNumber", in.PhoneNumber,
			func(text string) (payment.Phone, error) { return payment.ParsePhone(text, s.Find.Region) },
		),
		CardDetails: payment.CardDetails{
			Last4: request.Optional(&f, "last4", in.Last4, payment.ParseLast4), KYC: payment.KYC(in.KYCData),
			Provider: request.Optional(&f, "provider", in.Provider, s.Config.ProviderNamed),
			Language: request.Optional(&f, "language", in.Language, assistant.ParseLanguage),
		},
		TiedAt: f.Time("tiedAt", in.TiedAt),
	}
	if entry.TiedAt.After(c.Arrived.Add(payment.ClockSkew)) {
		f.Add("tiedAt", errors.New("is in the future"))
	}
	if len(f) > 0 {
		return card{}, f.Err()
	}
	effects, err := s.Ledger.Cards.Put(c, []ledger.CardEntry{entry}, ledger.PutOptions{Actor: c.Caller.Name})
	out := presentCard(effects[0].Card, effects[0].Effect)
	out.Warning = lineWarning(entry.Phone)
	return out, unlessRaced(err)
}

func lineWarning(phone payment.Phone) string {
	if kind := phone.LineType(); kind.HasNoSIM() {
		return "This is a " + kind.Word() + " number. It has no SIM, so the operator will not be asked about this card's payments."
	}
	return ""
}

func unlessRaced(err error) error {
	if errors.Is(err, ledger.ErrConflict) {
		return request.Problemf(http.StatusConflict, "Another request moved a card at the same moment. Look at the customer, and try again.")
	}
	return err
}

type moveRequest struct {
	PhoneNumber    string `json:"phoneNumber" doc:"The number that the cards have now"`
	NewPhoneNumber string `json:"newPhoneNumber"`
	Reason         string `json:"reason" maxLength:"2000" doc:"How the change was verified, for the audit trail"`
}

type movedCards struct {
	Cards []card `json:"cards" nullable:"false"`
}

func (s *Server) moveCustomer(c request.Call, in moveRequest) (movedCards, error) {
	phone, err := payment.ParsePhone(in.NewPhoneNumber, s.Find.Region)
	if err != nil {
		return movedCards{}, request.Invalid("newPhoneNumber", err)
	}
	holder, err := s.Find.Customer(c, in.PhoneNumber)
	if err == nil && holder.Phone == phone {
		return movedCards{}, request.Invalid("newPhoneNumber", errors.New("is the same number as phoneNumber"))
	}
	var cards []payment.Card
	if err == nil {
		cards, err = s.Ledger.Cards.MoveAll(c, holder, phone, c.Caller.Name, in.Reason)
	}
	if request.IsNotFound(err) {
		return movedCards{}, request.Problemf(http.StatusNotFound, "No card has this phoneNumber.")
	}
	var out movedCards
	for _, moved := range cards {
		shown := presentCard(moved, ledger.Moved)
		shown.Warning = lineWarning(phone)
		out.Cards = append(out.Cards, shown)
	}
	return out, unlessRaced(err)
}

type removeCardRequest struct {
	CardToken string         `json:"cardToken,omitempty" doc:"Give this or id"`
	ID        payment.CardID `json:"id,omitempty"`
	Reason    string         `json:"reason,omitempty" maxLength:"2000" doc:"For the audit trail"`
}

func (s *Server) removeCard(c request.Call, in removeCardRequest) (request.None, error) {
	found, holder, err := s.findCard(c, in.CardToken, in.ID)
	if err != nil {
		return request.None{}, err
	}
	return request.None{}, s.Ledger.Cards.Remove(c, found.ID, holder, c.Caller.Name, in.Reason)
}

type stopCardRequest struct {
	CardToken string         `json:"cardToken,omitempty" doc:"Give this or id"`
	ID        payment.CardID `json:"id,omitempty"`
	Reason    string         `json:"reason" maxLength:"2000" doc:"For the audit trail"`
}

type stoppedCard struct {
	ID             payment.CardID `json:"id"`
	Last4          string         `json:"last4,omitempty"`
	AlreadyStopped bool           `json:"alreadyStopped" doc:"True if this request changed nothing"`
}

func (s *Server) stopCard(c request.Call, in stopCardRequest) (stoppedCard, error) {
	found, holder, err := s.findCard(c, in.CardToken, in.ID)
	if err != nil {
		return stoppedCard{}, err
	}
	stopped, err := s.Ledger.Cards.Stop(c, found.ID, holder, c.Caller.Name, in.Reason)
	return stoppedCard{ID: found.ID, Last4: found.Last4, AlreadyStopped: !stopped}, unlessRaced(err)
}

// findCard looks up the card that a request names, by its token or by its id.
func (s *Server) findCard(c request.Call, tokenText string, id payment.CardID) (found payment.Card, holder ledger.Customer, _ error) {
	token, err := payment.ParseCardToken(tokenText)
	switch {
	case id != "" && tokenText != "":
		return found, holder, request.Invalid("id", errors.New("cannot be given together with cardToken"))
	case id != "":
		found, holder, err = s.Ledger.Cards.Get(c, id)
	case err != nil:
		return found, holder, request.Invalid("cardToken", err)
	default:
		found, holder, err = s.Ledger.Cards.Find(c, token)
	}
	if request.IsNotFound(err) {
		err = request.Problemf(http.StatusNotFound, "There is no such card.")
	}
	return found, holder, err
}
