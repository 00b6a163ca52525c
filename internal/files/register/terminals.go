package register

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"simshield/internal/files/scalar"
	"simshield/internal/files/table"
	"simshield/internal/ledger"
	"simshield/internal/payment"
)

var terminalHeadings = map[string][]string{
	"terminalId": {"terminalid", "terminal", "tid", "idterminal", "tillid", "till", "tpv", "id"},
	"latitude":   {"latitude", "lat", "latitud", "poslatitude"},
	"longitude":  {"longitude", "lon", "lng", "long", "longitud", "poslongitude"},
	"country":    {"country", "countrycode", "pais", "poscountry"},
	"name":       {"name", "shopname", "storename", "merchantname", "shop", "store", "nombre"},
	"category":   {"category", "mcc", "merchantcategorycode", "categoria"},
	"merchant":   {"merchant", "comercio"},
}

// Terminals imports a file of terminals.
func (im Importer) Terminals(ctx context.Context, file table.File) (Result, error) {
	return form[payment.Terminal]{
		subject: "terminals", headings: terminalHeadings, required: []string{"terminalId", "latitude", "longitude"},
		read: im.readTerminal,
		key:  func(t payment.Terminal) string { return t.Merchant + "\n" + t.ID },
		put: func(ctx context.Context, terminals []payment.Terminal, _ []int) ([]ledger.Effect, error) {
			return im.Ledger.PutTerminals(ctx, terminals, im.Entering)
		},
	}.load(ctx, im, file)
}

func (im Importer) readTerminal(f *fields) payment.Terminal {
	t := payment.Terminal{
		ID: field(f, "terminalId", wholeID), Place: payment.Point{Latitude: field(f, "latitude", degreesUpTo(90)), Longitude: field(f, "longitude", degreesUpTo(180))},
		Country: field(f, "country", payment.ParseCountry), Name: field(f, "name", oneLine), Category: field(f, "category", payment.ParseCategory),
	}
	if f.err() == nil && !t.Place.Known() {
		f.fault("latitude", payment.ErrNoPlace)
	}
	var err error
	if t.Merchant, err = im.MerchantNamed(cmp.Or(im.Merchant, field(f, "merchant", oneLine))); err != nil {
		f.fault("merchant", fmt.Errorf("%w; give it in a column, or with --merchant", err))
	}
	return t
}

func degreesUpTo(most float64) func(string) (float64, error) {
	return func(text string) (float64, error) {
		degrees, err := scalar.Degrees(payment.PlainDigits(text))
		if err == nil && math.Abs(degrees) > most {
			return 0, fmt.Errorf("must be from %g to %g; a spreadsheet may have dropped its decimal point", -most, most)
		}
		return degrees, err
	}
}
