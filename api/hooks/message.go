package hooks

import (
	"bytes"
	"cmp"
	"encoding/json"
	"math"
	"strconv"
	"strings"
	"time"
	"unicode"

	"simshield/internal/ledger"
	"simshield/internal/payment"
)

// message is a processor's message in our own terms: a request, or else an event.
type message struct {
	request *authorisation
	notices []payment.Notice
	cards   []card
	// ack is the body that accepts an event, if the processor wants one.
	ack object
}

// authorisation is a request to approve or decline.
type authorisation struct {
	// id is shared with the authorisation's increments and later events. requestID is shared only with a resend.
	id, requestID string
	card          card
	// price is what the shop asks, and billed what the cardholder pays.
	price, billed money
	entry         payment.Entry
	authenticated bool
	shop          shop
	// refused means that the processor has declined it already.
	refused bool
	// free means that it takes no money: it is a refund, or a balance enquiry.
	free bool
	// header goes on the answer.
	header map[string]string
}

type shop struct{ id, terminal, name, category, city, region, postalCode, country string }

// card is what a message says of a card. With no id, it is about every card of its holder.
type card struct {
	id, holder, phone, last4, replaces string
	lost                               bool
	at                                 time.Time
}

type money struct {
	minor    number
	currency string
}

// number is a whole number that may be missing. Anything else in its place counts as missing, and never as 0.
type number struct {
	value int64
	known bool
}

// maxMinor is the API's own bound on an amount, which keeps sums from overflowing.
const maxMinor = 1_000_000_000_000_000

func (n *number) UnmarshalJSON(text []byte) error {
	value, err := strconv.ParseFloat(strings.Trim(string(text), `"`), 64)
	if err == nil && value == math.Trunc(value) && math.Abs(value) <= maxMinor {
		*n = number{value: int64(value), known: true}
	}
	return nil
}

// size is the amount without its sign, which each processor uses in its own way, or nil.
func (n number) size() *int64 {
	if !n.known {
		return nil
	}
	return new(max(n.value, -n.value))
}

func (m money) read() (_ payment.Money, ok bool) {
	currency, err := payment.ParseCurrency(m.currency)
	if err != nil || !m.minor.known {
		return payment.Money{}, false
	}
	return payment.Money{Minor: *m.minor.size(), Currency: currency}, true
}

func isObject(body []byte) bool {
	return bytes.HasPrefix(bytes.TrimSpace(body), []byte("{")) && json.Valid(body)
}

// decode skips a field whose type is not the expected one, as versions of an API differ.
// Its error is dropped for that reason, and because it could quote the body.
func decode[T any](body []byte) (value T) {
	_ = json.Unmarshal(body, &value)
	return value
}

// timeOf reads an RFC 3339 time, or gives the zero time.
func timeOf(text string) time.Time {
	at, _ := time.Parse(time.RFC3339, text)
	return at
}

// tidy makes a text one short line. Card networks pad their fields, and a shop chooses its own name.
func tidy(text string) string {
	const most = 120
	line := []rune(strings.Join(strings.FieldsFunc(text, func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) }), " "))
	return string(line[:min(len(line), most)])
}

// optional gives the zero value for a text that cannot be read. A bad detail must not cost a sale its decision.
func optional[T any](text string, parse func(string) (T, error)) (none T) {
	value, err := parse(text)
	if err != nil {
		return none
	}
	return value
}

// requestKey is where a payment's metadata holds its requestID.
const requestKey = "processorRequest"

// purchase reports whether the request has all that a decision needs.
func (a authorisation) purchase() (_ payment.Purchase, ok bool) {
	billed, hasBilled := a.billed.read()
	price, hasPrice := a.price.read()
	s := a.shop
	p := payment.Purchase{
		Amount: billed, Entry: a.entry, Authenticated: a.authenticated, Metadata: map[string]string{requestKey: tidy(a.requestID)},
		// Without an id, a yes at one shop would be a pass at all the others.
		ShopID:   cmp.Or(tidy(s.id), tidy(s.name), "unknown"),
		ShopName: cmp.Or(tidy(s.name), tidy(s.id), "unknown"), Terminal: tidy(s.terminal),
		Category: optional(s.category, payment.ParseCategory), Country: optional(s.country, payment.ParseCountry),
		Town: payment.TownName{City: tidy(s.city), Region: tidy(s.region), PostalCode: tidy(s.postalCode)},
	}
	if hasPrice && price != billed {
		p.Amount, p.Billing = price, billed
	}
	if p.Category == "6011" { // cash from a machine
		p.Entry = payment.ATM
	}
	return p, (hasBilled || hasPrice) && a.id != ""
}

func (h hook) report(c card, arrived time.Time) ledger.CardReport {
	report := ledger.CardReport{
		Token: optional(c.id, payment.ParseCardToken), Replaces: optional(c.replaces, payment.ParseCardToken),
		Phone: optional(c.phone, func(text string) (payment.Phone, error) {
			return payment.ParsePhone(text, h.config.Payments.DefaultRegion)
		}),
		Last4: optional(c.last4, payment.ParseLast4), Holder: c.holder, Lost: c.lost, At: c.at,
	}
	if c.at.Unix() <= 0 || c.at.After(arrived) {
		report.At = arrived.Truncate(time.Second) // no finer than the processors' own times, or it would outrank a later message
	}
	return report
}

func (m message) usableNotices() (notices []payment.Notice) {
	for _, n := range m.notices {
		n.Subject, n.ID, n.Settles = tidy(n.Subject), tidy(n.ID), tidy(n.Settles)
		if n.Subject != "" && n.ID != "" {
			notices = append(notices, n)
		}
	}
	return notices
}

func (m message) receipt() object {
	if m.ack == nil {
		return object{"received": true}
	}
	return m.ack
}

// ended frees all that an authorisation has not captured. It was declined or reversed, or it expired.
func ended(authorisation string) payment.Notice {
	return payment.Notice{Subject: authorisation, ID: "ended", Movement: payment.Release}
}

func approved(authorisation string) payment.Notice {
	return payment.Notice{Subject: authorisation, ID: "approved", Approved: true}
}

func disputed(subject string) payment.Notice {
	return payment.Notice{Subject: subject, ID: "fraud", Fraud: true}
}

// settles ties a transaction to its authorisation, for a dispute that names only the transaction.
func settles(transaction, authorisation string) payment.Notice {
	return payment.Notice{Subject: transaction, ID: "settles", Settles: authorisation}
}
