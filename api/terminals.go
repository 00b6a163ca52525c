package api

import (
	"errors"
	"net/http"
	"strings"

	"simshield/api/request"
	"simshield/internal/ledger"
	"simshield/internal/payment"
	"simshield/internal/places"
)

type terminalRequest struct {
	TerminalID string   `json:"terminalId" maxLength:"128" example:"till-4"`
	ShopID     string   `json:"shopId,omitempty" maxLength:"128" doc:"The shop that it belongs to, for sales that name one"`
	Latitude   *float64 `json:"latitude,omitempty" minimum:"-90" maximum:"90" example:"41.3851" doc:"Required unless there is a city"`
	Longitude  *float64 `json:"longitude,omitempty" minimum:"-180" maximum:"180" example:"2.1734"`
	City       string   `json:"city,omitempty" maxLength:"200" doc:"With country, in place of a position"`
	Region     string   `json:"region,omitempty" maxLength:"200" doc:"The state or province"`
	PostalCode string   `json:"postalCode,omitempty" maxLength:"200"`
	Country    string   `json:"country,omitempty" doc:"ISO 3166, in any form"`
	Name       string   `json:"name,omitempty" maxLength:"200" doc:"The shop's name as the customer knows it"`
	Category   string   `json:"category,omitempty" doc:"The merchant category code (MCC), for rules"`
	Merchant   string   `json:"merchant,omitempty" doc:"With an ops key, the name of the merchant's key"`
}

type terminal struct {
	terminalRequest
	Result ledger.Effect `json:"result" enum:"added,updated,unchanged"`
}

func (s *Server) putTerminal(c request.Call, in terminalRequest) (terminal, error) {
	var f request.Faults
	t := payment.Terminal{
		Caller: c.Caller.Name,
		ID:     in.TerminalID,
		Name:   oneLine(in.Name),
		ShopID: strings.TrimSpace(in.ShopID),
		Country: request.Optional(
			&f, "country", in.Country, payment.ParseCountry,
		),
		Category: request.Optional(&f, "category", in.Category, payment.ParseCategory),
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
	in.readPlace(&t, &f)
	if len(f) > 0 {
		return terminal{}, f.Err()
	}
	stored, err := s.Ledger.Terminals.Put(c, []payment.Terminal{t}, ledger.PutOptions{Actor: c.Caller.Name})
	in.Merchant, in.Country, in.Name, in.Category = t.Caller, t.Country, t.Name, t.Category
	return terminal{in, stored[0].Effect}, err
}

func (in terminalRequest) readPlace(t *payment.Terminal, f *request.Faults) {
	if city := oneLine(in.City); city != "" {
		t.Town = payment.TownName{City: city, Region: oneLine(in.Region), PostalCode: oneLine(in.PostalCode)}
	}
	if t.Town.City != "" && in.Latitude == nil && in.Longitude == nil {
		f.Add("city", places.CheckTown(t.Country, t.Town))
		return
	}
	missing := errors.New("is required, unless there is a city and no position")
	if in.Latitude == nil {
		f.Add("latitude", missing)
	}
	if in.Longitude == nil {
		f.Add("longitude", missing)
	}
	if in.Latitude == nil || in.Longitude == nil {
		return
	}
	t.Place = payment.Point{Latitude: *in.Latitude, Longitude: *in.Longitude}
	if !t.Place.Known() {
		f.Add("latitude", payment.ErrNoPlace)
	}
}
