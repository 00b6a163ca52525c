package ledger

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

// Figures is what a manager asks of some days.
type Figures struct {
	From      string       `json:"from" doc:"The first day, in UTC"`
	To        string       `json:"to" doc:"The last day"`
	Total     []FigureLine `json:"total" nullable:"false" doc:"One line for each billing currency"`
	ByKind    []FigureLine `json:"byKind" nullable:"false"`
	ByCountry []FigureLine `json:"byCountry" nullable:"false"`
	Texts     TextUsage    `json:"texts" doc:"The SMS sent on those days, which are in no line's bill"`
}

// FigureLine is the sales of one group that were billed in one currency.
type FigureLine struct {
	Group         string           `json:"group" doc:"The entry or the shop's country; empty for the sales that gave none, and in the total"`
	Currency      payment.Currency `json:"currency"`
	Sales         Figure           `json:"sales"`
	Approved      Figure           `json:"approved"`
	FraudStopped  Figure           `json:"fraudStopped" doc:"Declined, and called fraud"`
	FraudMissed   Figure           `json:"fraudMissed" doc:"Approved, and called fraud"`
	HonestStopped Figure           `json:"honestStopped" doc:"Declined, and called good"`
	OtherStopped  Figure           `json:"otherStopped" doc:"Declined, and nobody has said which it was"`
	Calls         int              `json:"operatorCalls"`
	Bill          *payment.Money   `json:"bill,omitempty" doc:"For the operator calls, at today's prices; absent if none are set"`

	calls payment.Calls
}

// Figure is some sales, and their sum in minor units.
type Figure struct {
	Count  int   `json:"count"`
	Amount int64 `json:"amountCents"`
}

// dayTally is one measure of one kind, country and currency.
type dayTally struct {
	kind, country string
	currency      payment.Currency
	measure       payment.Measure
	Figure
}

// Figures adds up the days from first to last, both included. Its cost follows the days, and not the payments.
func (s Stats) Figures(ctx context.Context, first, last time.Time, prices payment.Prices) (Figures, error) {
	if err := s.fold(ctx); err != nil {
		return Figures{}, err
	}
	first, last = first.UTC().Truncate(oneDay), last.UTC().Truncate(oneDay)
	tallies, err := db.All(ctx, s.db.Reader, func(t *dayTally) []any {
		return []any{&t.kind, &t.country, &t.currency, &t.measure, &t.Count, &t.Amount}
	}, `SELECT kind, country, currency, measure, CAST(SUM(count) AS BIGINT), CAST(SUM(amount) AS BIGINT)
		FROM day_tallies WHERE day >= $1 AND day <= $2 GROUP BY 1, 2, 3, 4`, db.Millis(first), db.Millis(last))
	texts, textsErr := s.Texts(ctx, first, last.Add(oneDay), prices)
	return Figures{
		Texts: texts, From: first.Format(time.DateOnly), To: last.Format(time.DateOnly),
		Total:     groupTallies(tallies, prices, func(dayTally) string { return "" }),
		ByKind:    groupTallies(tallies, prices, func(t dayTally) string { return t.kind }),
		ByCountry: groupTallies(tallies, prices, func(t dayTally) string { return t.country }),
	}, errors.Join(err, textsErr)
}

// groupTallies gives the busiest group first.
func groupTallies(tallies []dayTally, prices payment.Prices, groupOf func(dayTally) string) []FigureLine {
	groups := map[[2]string]*FigureLine{}
	for _, t := range tallies {
		key := [2]string{groupOf(t), string(t.currency)}
		if groups[key] == nil {
			groups[key] = &FigureLine{Group: key[0], Currency: t.currency, calls: payment.Calls{}}
		}
		groups[key].add(t)
	}
	lines := []FigureLine{}
	for _, line := range groups {
		line.Calls = line.calls.Total()
		if prices.Known() {
			line.Bill = new(prices.Bill(line.calls))
		}
		lines = append(lines, *line)
	}
	slices.SortFunc(lines, func(a, b FigureLine) int {
		return cmp.Or(b.Sales.Count-a.Sales.Count, cmp.Compare(a.Group, b.Group), cmp.Compare(a.Currency, b.Currency))
	})
	return lines
}

func (l *FigureLine) add(t dayTally) {
	figure := map[payment.Measure]*Figure{
		payment.AllSales: &l.Sales, payment.ApprovedSales: &l.Approved, payment.FraudStopped: &l.FraudStopped,
		payment.FraudMissed: &l.FraudMissed, payment.HonestStopped: &l.HonestStopped, payment.OtherStopped: &l.OtherStopped,
	}[t.measure]
	if figure == nil {
		l.calls[payment.Check(t.measure)] += t.Count
		return
	}
	figure.Count += t.Count
	figure.Amount += t.Amount
}
