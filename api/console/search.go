package console

import (
	"errors"
	"net/url"
	"strings"
	"time"

	"golang.org/x/text/unicode/norm"

	"simshield/api/request"
	"simshield/internal/ledger"
	"simshield/internal/payment"
)

// Search is the search form and one page of what it found.
type Search struct {
	Query Query
	Found []ledger.Masked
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
	Shop                  string
	Decision, WouldBe     payment.Decision
	From, To              string
	After                 payment.ID
}

// ReadQuery reads a search from the fields of a form or a URL.
func ReadQuery(field func(name string) string) Query {
	text := func(name string) string { return fieldText(field(name)) }
	return Query{
		Customer: payment.CustomerID(text("customer")), Transaction: text("transaction"), Merchant: text("merchant"),
		Decision: payment.Decision(text("decision")), From: text("from"), To: text("to"), After: payment.ID(text("after")),
		Shop: text("shop"), WouldBe: payment.Decision(text("wouldBe")),
	}
}

// fieldText is a field as it is stored. PostgreSQL refuses the bytes that it replaces, and no stored text holds them.
func fieldText(typed string) string {
	typed = strings.ToValidUTF8(strings.ReplaceAll(typed, "\x00", "\ufffd"), "\ufffd")
	return strings.TrimSpace(norm.NFC.String(typed))
}

// Values gives the fields that pick payments, whatever the page.
func (q Query) Values() url.Values {
	values := url.Values{}
	for name, value := range map[string]string{
		"customer": string(q.Customer), "transaction": q.Transaction, "merchant": q.Merchant,
		"decision": string(q.Decision), "from": q.From, "to": q.To, "shop": q.Shop, "wouldBe": string(q.WouldBe),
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

const (
	pageLength = 50
	// nobody stands for a number that the ledger has never seen.
	nobody payment.CustomerID = "none"
)

func (s *Console) searchPage(c request.Call) (Page, error) {
	page := Search{Query: ReadQuery(c.Gin.Query)}
	found, err := s.maskedPayments(c, page.Query, pageLength+1)
	if err != nil {
		page.Error = s.refuseSearch(c, err)
	}
	page.Found = found
	if len(found) > pageLength {
		page.Found, page.Next = found[:pageLength], found[pageLength-1].Purchase.ID
	}
	return page, nil
}

// submitSearch takes the form by POST and swaps its number for the customer's
// random id, so that no number reaches a URL, a browser's history or a proxy's log.
func (s *Console) submitSearch(c request.Call) (Page, error) {
	query := ReadQuery(c.Gin.PostForm)
	if number := strings.TrimSpace(c.Gin.PostForm("phoneNumber")); number != "" {
		switch customer, err := s.Find.Customer(c, number); {
		case errors.Is(err, ledger.ErrNotFound):
			query.Customer = nobody
		case err != nil:
			query.Customer = "" // or the page would still lead to the caller before
			return Search{Query: query, Number: number, Error: s.refuseSearch(c, err)}, nil
		default:
			query.Customer = customer.ID
		}
	}
	return s.redirect(c, query.URL())
}

// refuseSearch words a fault for staff, who know the form's labels and not the API's fields.
func (s *Console) refuseSearch(c request.Call, err error) string {
	p, refused := errors.AsType[*request.Problem](err)
	switch {
	case !refused || len(p.Errors) == 0:
		return s.refuse(c, err)
	case p.Errors[0].Field == "phoneNumber":
		s.refuse(c, err)
		return "That is not a whole number. " + numberAdvice
	default:
		return s.refuseDays(c, err)
	}
}

func (s *Console) maskedPayments(c request.Call, q Query, limit int) ([]ledger.Masked, error) {
	var f request.Faults
	filter := ledger.Filter{
		Customer: q.Customer, Caller: q.Merchant, TransactionID: q.Transaction, Decision: q.Decision, After: q.After,
		From: f.Time("from", q.From), To: f.Time("to", q.To), Brief: true, Shop: q.Shop, WouldBe: q.WouldBe,
	}
	if len(f) > 0 {
		return nil, f.Err()
	}
	if len(q.To) == len(time.DateOnly) { // people mean the whole of that day
		filter.To = filter.To.AddDate(0, 0, 1)
	}
	found, err := s.Ledger.Payments.List(c, filter, limit)
	if err != nil {
		return nil, err
	}
	return s.Ledger.Payments.Mask(c, found)
}
