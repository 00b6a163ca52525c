package history

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"simshield/internal/files/table"
)

// headings lists each column's spellings, as table.Fold leaves them and the surest first.
var headings = map[string][]string{
	"time": {
		"time", "timestamp", "datetime", "occurredat", "createdat", "created", "authorisedat", "authorizedat",
		"transactiontime", "transactiondate", "date", "fecha",
	},
	"card":        {"card", "cardtoken", "cardid", "token", "fingerprint", "par", "tarjeta"},
	"customer":    {"customer", "customerid", "cardholderid", "cardholder", "accountid"},
	"amountCents": {"amountcents", "amountminor", "amountincents", "cents"},
	"amount":      {"amount", "transactionamount", "importe"},
	"currency":    {"currency", "currencycode", "moneda"},
	"shopId":      {"shopid", "mid", "merchantid", "shop"},
	"entry":       {"entry", "entrymode"},
	"category":    {"mcc", "category", "merchantcategorycode"},
	"latitude":    {"latitude", "poslatitude", "lat"},
	"longitude":   {"longitude", "poslongitude", "lon", "lng"},
	"city":        {"city", "poscity", "merchantcity", "town"},
	"region":      {"region", "posregion", "state", "province"},
	"postalCode":  {"postalcode", "pospostalcode", "postcode", "zip"},
	"country":     {"country", "poscountry", "merchantcountry", "countrycode"},
	"fraud":       {"fraud", "isfraud", "fraudulent"},
	"network":     {"network"},

	"authenticated": {"authenticated", "3ds", "3dsecure"},
}

// withChosen gives the spellings to look for, once the user has named some headings as NAME=HEADING.
func withChosen(chosen []string) (map[string][]string, error) {
	all := maps.Clone(headings)
	names := slices.Sorted(maps.Keys(all))
	for _, choice := range chosen {
		name, heading, found := strings.Cut(choice, "=")
		at := slices.IndexFunc(names, func(known string) bool { return table.Fold(known) == table.Fold(name) })
		if !found || at < 0 || table.Fold(heading) == "" {
			return nil, fmt.Errorf("--column %q must be NAME=HEADING, where NAME is one of %s", choice, strings.Join(names, ", "))
		}
		for other, spellings := range all {
			all[other] = slices.DeleteFunc(slices.Clone(spellings), func(spelling string) bool { return spelling == table.Fold(heading) })
		}
		all[names[at]] = []string{table.Fold(heading)}
		if names[at] == "amount" {
			all["amountCents"] = nil
		}
	}
	return all, nil
}

// columns holds where each column is in one table, or -1.
type columns map[string]int

func findColumns(header table.Row, spellings map[string][]string, chosen []string) (columns, error) {
	found := columns{}
	for name, names := range spellings {
		column, err := header.Column(names...)
		if err != nil {
			return nil, err
		}
		found[name] = column
	}
	for _, choice := range chosen {
		_, heading, _ := strings.Cut(choice, "=")
		if column, _ := header.Column(table.Fold(heading)); column < 0 {
			return nil, fmt.Errorf("no column is headed %q", heading)
		}
	}
	for _, need := range []struct {
		name    string
		missing bool
	}{{"time", found["time"] < 0}, {"card", found["card"] < 0}, {"amount", max(found["amount"], found["amountCents"]) < 0}} {
		if need.missing {
			return nil, fmt.Errorf("it has no column for the %[1]s; name its heading, as in --column %[1]s=HEADING", need.name)
		}
	}
	if found["amountCents"] >= 0 {
		found["amount"] = -1
	}
	return found, nil
}
