package api

import (
	"net/http"
	"strings"

	"simshield/api/request"
	"simshield/internal/ledger"
	"simshield/internal/payment"
)

type terminalRequest struct {
	TerminalID string  `json:"terminalId" maxLength:"128" example:"till-4"`
	Latitude   float64 `json:"latitude" minimum:"-90" maximum:"90" example:"41.3851"`
	Longitude  float64 `json:"longitude" minimum:"-180" maximum:"180" example:"2.1734"`
	Country    string  `json:"country,omitempty" doc:"ISO 3166, in any form"`
	Name       string  `json:"name,omitempty" maxLength:"200" doc:"The shop's name as the customer knows it"`
	Category   string  `json:"category,omitempty" doc:"The merchant category code (MCC), for rules"`
	Merchant   string  `json:"merchant,omitempty" doc:"With an ops key, the name of the merchant's key"`
}

type terminal struct {
	terminalRequest
	Result ledger.Effect `json:"result" enum:"added,updated,unchanged"`
}

func (s *Server) putTerminal(c request.Call, in terminalRequest) (terminal, error) {
	var f request.Faults
	t := payment.Terminal{
		Caller: c.Caller.Name, ID: in.TerminalID, Name: oneLine(in.Name), Place: payment.Point{Latitude: in.Latitude, Longitude: in.Longitude},
		Country: request.Optional(&f, "country", in.Country, payment.ParseCountry), Category: request.Optional(&f, "category", in.Category, payment.ParseCategory),
	}
	switch own := c.Caller.Is(request.Tills) && (in.Merchant == "" || strings.EqualFold(in.Merchant, c.Caller.Name)); {
	case own:
	case !c.Caller.Is(request.Staff):
		return terminal{}, request.Problemf(http.StatusForbidden, "A POS key sets only its own merchant's terminals.")
	default:
		var err error
		t.Caller, err = s.Config.MerchantNamed(in.Merchant)
		f.Add("merchant", err)
	}
	if !t.Place.Known() {
		f.Add("latitude", payment.ErrNoPlace)
	}
	if len(f) > 0 {
		return terminal{}, f.Err()
	}
	effects, err := s.Ledger.Terminals.Put(c, []payment.Terminal{t}, ledger.PutOptions{Actor: c.Caller.Name})
	in.Merchant, in.Country, in.Name, in.Category = t.Caller, t.Country, t.Name, t.Category
	return terminal{in, effects[0]}, err
}
