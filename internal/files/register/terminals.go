package register

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"simshield/internal/files/table"
	"simshield/internal/ledger"
	"simshield/internal/payment"
	"simshield/internal/places"
)

var terminalColumns = map[string]column{
	"terminalId": {essential: true, headings: []string{
		"terminalid", "tid", "idterminal", "terminalno", "terminalnumber", "terminalnr", "terminalnum", "terminalcode", "terminalref",
		"noterminal", "nterminal", "numeroterminal", "codigoterminal", "tillid", "tillno", "tillnumber", "posid", "posno", "posnumber",
		"idtpv", "notpv", "numerotpv", "terminal", "till", "tpv", "id",
	}},
	"latitude":  {essential: true, headings: []string{"latitude", "lat", "latitud", "poslatitude"}, fits: parses(latitude)},
	"longitude": {essential: true, headings: []string{"longitude", "lon", "lng", "long", "longitud", "poslongitude"}, fits: parses(longitude)},
	"country":   {headings: []string{"country", "countrycode", "pais", "poscountry"}, fits: parses(payment.ParseCountry)},
	"name":      {headings: []string{"name", "shopname", "storename", "merchantname", "shop", "store", "nombre"}},
	"category":  {headings: []string{"mcc", "mcccode", "merchantcategorycode", "category", "categoria"}, fits: parses(payment.ParseCategory)},
	// No other heading, such as MID, is taken for it: a file with such a column may be for tills that send no shopId.
	"shopId":     {essential: true, headings: []string{"shopid"}},
	"city":       {headings: []string{"city", "town", "poscity", "ciudad", "localidad", "poblacion"}},
	"region":     {headings: []string{"region", "state", "province", "posregion", "provincia"}},
	"postalCode": {headings: []string{"postalcode", "postcode", "zip", "zipcode", "pospostalcode", "codigopostal", "cp"}},
	"merchant":   {essential: true, headings: []string{"merchant", "comercio"}},
}

// Terminals imports a file of terminals.
func (im Importer) Terminals(ctx context.Context, file table.File) (Result, error) {
	return form[payment.Terminal]{
		subject: "terminals", columns: terminalColumns, required: []string{"terminalId"},
		oneOf: [][]string{{"latitude", "longitude"}, {"city", "country"}},
		read:  im.readTerminal,
		key:   func(t payment.Terminal) string { return t.Caller + "\n" + t.ShopID + "\n" + t.ID },
		put: func(ctx context.Context, terminals []payment.Terminal, _ []table.Place) ([]ledger.Stored, error) {
			return im.Ledger.Terminals.Put(ctx, terminals, im.PutOptions)
		},
	}.load(ctx, im, file)
}

func (im Importer) readTerminal(f *fields) payment.Terminal {
	t := payment.Terminal{
		ID:     field(f, "terminalId", wholeID),
		ShopID: field(f, "shopId", wholeID),
		Place:  payment.Point{Latitude: field(f, "latitude", latitude), Longitude: field(f, "longitude", longitude)},
		Country: field(
			f, "country", payment.ParseCountry,
		),
		Name:     field(f, "name", oneLine),
		Category: field(f, "category", payment.ParseCategory),
	}
	town := payment.TownName{City: field(f, "city", oneLine), Region: field(f, "region", oneLine), PostalCode: field(f, "postalCode", oneLine)}
	if town.City != "" {
		t.Town = town
	}
	if f.err() == nil {
		checkPlace(f, t)
	}
	var err error
	t.Caller, err = im.MerchantNamed(cmp.Or(im.Merchant, field(f, "merchant", oneLine)))
	if err != nil {
		f.fault("merchant", fmt.Errorf("%w; give it in a column, or with --merchant", err))
	}
	return t
}

// checkPlace holds a position against the row's country. One that is merely far off is taken, as it may be in an overseas territory.
func checkPlace(f *fields, t payment.Terminal) {
	swapped := payment.Point{Latitude: t.Place.Longitude, Longitude: t.Place.Latitude}
	switch {
	case f.value("latitude") == "" && f.value("longitude") == "" && t.Town.City != "":
		f.fault("city", places.CheckTown(t.Country, t.Town))
	case f.value("latitude") == "":
		f.fault("latitude", errEmpty)
	case f.value("longitude") == "":
		f.fault("longitude", errEmpty)
	case !t.Place.Known():
		f.fault("latitude", payment.ErrNoPlace)
	case t.Country == "", couldBeIn(t.Country, t.Place):
	case couldBeIn(t.Country, swapped):
		f.fault("latitude", errors.New("and longitude seem to be swapped: as they stand, they are far from "+t.Country))
	default:
		f.notes = append(f.notes, "the position was taken, but it is far from "+t.Country+": check its signs, and the country")
	}
}

func latitude(text string) (float64, error) { return table.Latitude.Degrees(payment.PlainDigits(text)) }

func longitude(text string) (float64, error) {
	return table.Longitude.Degrees(payment.PlainDigits(text))
}
