// Package report says what a policy earns and costs, beside making no checks at all.
// A simulation, a replay and a backtest each feed it their sales.
package report

import (
	"fmt"
	"maps"
	"slices"

	"simshield/internal/payment"
)

// Sale is what became of one sale under one policy.
type Sale struct {
	Amount payment.Money
	Fraud  bool
	First  payment.Decision
	// Approved is how it ended.
	Approved, Reviewed bool
	Calls              []payment.Check
}

// Column adds up one policy's sales. Its amounts are in the report's currency, in minor units.
type Column struct {
	Policy string `json:"policy"`
	Sales  int    `json:"sales"`
	Honest int    `json:"honestSales"`
	// Stopped counts the honest sales that were not approved at once, and Lost those of them that never were.
	Stopped int           `json:"honestStopped"`
	Lost    int           `json:"honestLost"`
	Texts   int           `json:"texts"`
	Reviews int           `json:"reviews"`
	Calls   payment.Calls `json:"calls"`

	HonestAmount int64 `json:"honestAmount"`
	FraudTried   int64 `json:"fraudTried"`
	FraudGot     int64 `json:"fraudGot"`
	// OtherCurrencies counts the sales whose amounts are left out.
	OtherCurrencies int `json:"salesInOtherCurrencies,omitempty"`
	Net             Net `json:"per1000Sales"`

	currency payment.Currency
}

// NewColumn starts a policy's column.
func NewColumn(policy string, currency payment.Currency) *Column {
	return &Column{Policy: policy, Calls: payment.Calls{}, currency: currency}
}

// Add counts one sale.
func (c *Column) Add(sale Sale) {
	c.Sales++
	for _, check := range sale.Calls {
		c.Calls[check]++
	}
	c.Texts += oneIf(sale.First == payment.Clarify)
	c.Reviews += oneIf(sale.Reviewed)
	if sale.Amount.Currency != c.currency {
		c.OtherCurrencies++
		sale.Amount.Minor = 0
	}
	if sale.Fraud {
		c.FraudTried += sale.Amount.Minor
		c.FraudGot += sale.Amount.Minor * int64(oneIf(sale.Approved))
		return
	}
	c.Honest++
	c.HonestAmount += sale.Amount.Minor
	c.Stopped += oneIf(sale.First != payment.Approve)
	c.Lost += oneIf(!sale.Approved)
}

// Merge adds another part of the same policy's sales.
func (c *Column) Merge(other *Column) {
	c.Sales, c.Honest, c.Stopped, c.Lost = c.Sales+other.Sales, c.Honest+other.Honest, c.Stopped+other.Stopped, c.Lost+other.Lost
	c.Texts, c.Reviews, c.OtherCurrencies = c.Texts+other.Texts, c.Reviews+other.Reviews, c.OtherCurrencies+other.OtherCurrencies
	for check, n := range other.Calls {
		c.Calls[check] += n
	}
	if other.currency != c.currency {
		c.OtherCurrencies += other.Sales - other.OtherCurrencies
		return
	}
	c.HonestAmount, c.FraudTried, c.FraudGot = c.HonestAmount+other.HonestAmount, c.FraudTried+other.FraudTried, c.FraudGot+other.FraudGot
}

func oneIf(so bool) int {
	if so {
		return 1
	}
	return 0
}

// Net is what a policy gains and spends on 1,000 sales, against no checks, in major units.
type Net struct {
	FraudStopped  float64 `json:"fraudStopped"`
	Calls         float64 `json:"calls"`
	Texts         float64 `json:"texts"`
	HonestStopped float64 `json:"honestStopped"`
	Reviews       float64 `json:"reviews"`
	Net           float64 `json:"net"`
}

// Prices are what one of each thing costs, in major units.
type Prices struct {
	Call float64 `json:"call"`
	// ByAPI, if it is set, takes the place of Call.
	ByAPI         map[payment.Check]float64 `json:"byApi,omitempty"`
	Text          float64                   `json:"text"`
	HonestStopped float64                   `json:"honestStopped"`
	Review        float64                   `json:"review"`
}

// AssumedPrices are guesses, for a user to replace.
func AssumedPrices() Prices { return Prices{Call: 0.01, Text: 0.05, HonestStopped: 0.50, Review: 2} }

func (p Prices) ofCalls(calls payment.Calls) (total float64) {
	if len(p.ByAPI) == 0 {
		return p.Call * float64(calls.Total())
	}
	for _, check := range slices.Sorted(maps.Keys(calls)) {
		total += p.ByAPI[check] * float64(calls[check])
	}
	return total
}

// Report compares policies on the same sales. Its first column is "no checks".
type Report struct {
	Currency payment.Currency `json:"currency"`
	Columns  []Column         `json:"policies"`
	Prices   Prices           `json:"prices"`
	// Assumed lists the inputs that are assumptions, and not facts of the sales.
	Assumed []string `json:"assumed"`
}

// New prices columns that hold the same sales. There must be at least one.
func New(columns []*Column, prices Prices, assumed ...string) Report {
	first := columns[0]
	noChecks := Column{
		Policy: "no checks", Sales: first.Sales, Honest: first.Honest, Calls: payment.Calls{},
		HonestAmount: first.HonestAmount, FraudTried: first.FraudTried, FraudGot: first.FraudTried, OtherCurrencies: first.OtherCurrencies,
	}
	r := Report{Currency: first.currency, Columns: []Column{noChecks}, Prices: prices, Assumed: slices.Clone(assumed)}
	for _, c := range columns {
		scale := 1000 / float64(max(c.Sales, 1))
		net := Net{
			FraudStopped: scale * float64(c.FraudTried-c.FraudGot) / float64(r.Currency.MinorPerMajor()),
			Calls:        scale * prices.ofCalls(c.Calls), Texts: scale * prices.Text * float64(c.Texts),
			HonestStopped: scale * prices.HonestStopped * float64(c.Stopped), Reviews: scale * prices.Review * float64(c.Reviews),
		}
		net.Net = net.FraudStopped - net.Calls - net.Texts - net.HonestStopped - net.Reviews
		c.Net = net
		r.Columns = append(r.Columns, *c)
	}
	r.Assumed = append(r.Assumed, "Each question to a customer costs one text.", r.describePrices())
	if first.OtherCurrencies > 0 {
		r.Assumed = append(r.Assumed, fmt.Sprintf("The amounts of %d sales that are not in %s are left out.", first.OtherCurrencies, r.Currency))
	}
	return r
}

func (r Report) describePrices() string {
	call := fmt.Sprintf("%g for a call", r.Prices.Call)
	if len(r.Prices.ByAPI) > 0 {
		call = "SIMSHIELD_OPERATOR_PRICES for calls"
	}
	return fmt.Sprintf("Prices, in %s: %s, %g for a text, %g for an honest sale stopped, and %g for a review. The --price flags set them.",
		r.Currency, call, r.Prices.Text, r.Prices.HonestStopped, r.Prices.Review)
}

// CallsOf lists the calls behind a simulated payment's evidence, in which every answer is one.
func CallsOf(evidence payment.Evidence) []payment.Check {
	calls := make([]payment.Check, len(evidence.Answers))
	for i, answer := range evidence.Answers {
		calls[i] = answer.Check
	}
	return calls
}
