package web

import (
	"net/url"
	"strings"

	"simshield/internal/payment"
	"simshield/internal/store"
)

// Search is the search form and one page of what it found.
type Search struct {
	Query Query
	Found []store.Masked
	// Next is the payment that the next page comes after, or empty on the last.
	Next payment.ID
	// Number is what was typed, only when it has to be corrected.
	Number string
	Error  string
}

func (Search) template() string { return "search" }

// NextURL is the address of the next page.
func (s Search) NextURL() string {
	s.Query.After = s.Next
	return s.Query.URL()
}

// Query is a search as it travels in a URL. It never holds a number.
type Query struct {
	Customer              payment.CustomerID
	Transaction, Merchant string
	Decision              payment.Decision
	From, To              string
	After                 payment.ID
}

// ReadQuery reads a search from the fields of a form or a URL.
func ReadQuery(field func(name string) string) Query {
	text := func(name string) string {
		// PostgreSQL refuses these bytes, and no stored text holds them.
		return strings.TrimSpace(strings.ToValidUTF8(strings.ReplaceAll(field(name), "\x00", "\ufffd"), "\ufffd"))
	}
	return Query{
		Customer: payment.CustomerID(text("customer")), Transaction: text("transaction"), Merchant: text("merchant"),
		Decision: payment.Decision(text("decision")), From: text("from"), To: text("to"), After: payment.ID(text("after")),
	}
}

// Values gives the fields that pick payments, whatever the page.
func (q Query) Values() url.Values {
	values := url.Values{}
	for name, value := range map[string]string{
		"customer": string(q.Customer), "transaction": q.Transaction, "merchant": q.Merchant,
		"decision": string(q.Decision), "from": q.From, "to": q.To,
	} {
		if value != "" {
			values.Set(name, value)
		}
	}
	return values
}

// URL is the address of the search's results.
func (q Query) URL() string {
	values := q.Values()
	if q.After != "" {
		values.Set("after", string(q.After))
	}
	return (&url.URL{Path: "/ops/payments", RawQuery: values.Encode()}).String()
}
