package simulate

import (
	"context"
	"fmt"
	"iter"
	"math"

	"simshield/internal/payment"
	"simshield/internal/risk"
	"simshield/internal/risk/report"
)

// Report is how one policy fared.
type Report struct {
	Policy string `json:"policy"`
	// These count honest sales. Stopped ones were not approved at once, and include the denied.
	Sales    int           `json:"sales"`
	Stopped  int           `json:"stopped"`
	Denied   int           `json:"denied"`
	Reviewed int           `json:"reviewed"`
	Calls    payment.Calls `json:"calls"`
	Cost     payment.Money `json:"cost"`
	Takes    []Take        `json:"thieves"`
	// Summary compares this policy with no checks. Summarise fills it in.
	Summary report.Report `json:"summary"`

	column *report.Column
}

// Take is what the thieves of one kind got, in minor units.
type Take struct {
	Thief
	Thieves int   `json:"count"`
	Total   int64 `json:"total"`
	Tried   int64 `json:"tried"`
	// MostInADay is the most that one got within 24 hours.
	MostInADay int64 `json:"mostInADay"`
	// The most that one got before anyone was asked: in a spree whose every check
	// found the phone, in one where the network could not always say, and in one
	// during which the owner's own sale confirmed the number again.
	MostLocated     int64 `json:"mostUnasked"`
	MostUnlocated   int64 `json:"mostUnaskedWhileUnlocated"`
	MostReconfirmed int64 `json:"mostUnaskedBesideOwner"`
}

// People is how often Run reports progress.
func (p Population) People() int64 { return p.Customers + p.Thieves*int64(len(thieves)) }

// Run plays the same people through each policy, one person at a time. Without prices, it takes the population's.
func Run(ctx context.Context, p Population, policies []risk.Policy, prices payment.Prices, progress func()) ([]Report, error) {
	reports := make([]Report, len(policies))
	for i, policy := range policies {
		reports[i] = Report{Policy: policy.Version, column: report.NewColumn(policy.Version, p.Currency)}
		for _, thief := range thieves {
			reports[i].Takes = append(reports[i].Takes, Take{Thief: thief})
		}
	}
	for n := int64(0); n < p.Customers && ctx.Err() == nil; n++ {
		sales := p.Customer(n)
		for i, policy := range policies {
			for sale, played := range Play(policy, sales) {
				if !sale.Purchase.ArrivedAt.Before(start) {
					reports[i].column.Add(played.Summary(false))
				}
			}
		}
		progress()
	}
	for kind := range thieves {
		for n := int64(0); n < p.Thieves && ctx.Err() == nil; n++ {
			sales := p.victim(kind, n)
			for i, policy := range policies {
				reports[i].Takes[kind].add(sales, Play(policy, sales))
			}
			progress()
		}
	}
	for i := range reports {
		r := &reports[i]
		r.Sales, r.Stopped, r.Denied, r.Reviewed, r.Calls = r.column.Honest, r.column.Stopped, r.column.Lost, r.column.Reviews, r.column.Calls
		r.Cost = p.pricesOr(prices, r.Calls).Bill(r.Calls)
	}
	return reports, ctx.Err()
}

func (p Population) pricesOr(given payment.Prices, calls payment.Calls) payment.Prices {
	if given.Known() {
		return given
	}
	assumed := payment.Prices{Currency: p.Currency, PerCall: map[payment.Check]float64{}}
	for check := range calls {
		assumed.PerCall[check] = p.PricePerCall
	}
	return assumed
}

// Summarise prices the policies side by side, and each by itself. The thieves are far more than
// so many customers would meet, so what they try is scaled down to the population's share of fraud.
func Summarise(p Population, reports []Report, prices report.Prices) report.Report {
	assumed := []string{
		"Every customer, thief and answer of the network is made up: --print-population prints the assumptions. This is no detection rate.",
		fmt.Sprintf("With no checks, fraud is %g%% of what is spent, split evenly among the kinds of thief.", math.Round(1e8*p.FraudShare)/1e6),
	}
	var columns []*report.Column
	for i, r := range reports {
		var through float64
		for _, take := range r.Takes {
			through += float64(take.Total) / float64(max(take.Tried, 1)) / float64(len(r.Takes))
		}
		if p.Thieves > 0 {
			tried := p.FraudShare * float64(r.column.HonestAmount)
			r.column.FraudTried, r.column.FraudGot = int64(math.Round(tried)), int64(math.Round(tried*through))
		}
		reports[i].Summary = report.New([]*report.Column{r.column}, prices, assumed...)
		columns = append(columns, r.column)
	}
	return report.New(columns, prices, assumed...)
}

func (t *Take) add(planned []Sale, sales iter.Seq2[Sale, Played]) {
	t.Thieves++
	for _, sale := range planned {
		if sale.Thief != nil {
			t.Tried += sale.Purchase.Amount.Minor
		}
	}
	var got []payment.Purchase
	most, unasked, asked := &t.MostLocated, int64(0), false
	for sale, played := range sales {
		checked := len(played.Evidence.Answers) > 0
		if sale.Thief == nil {
			if unasked > 0 && !asked && checked {
				most = &t.MostReconfirmed
			}
			continue
		}
		if played.Decision() == payment.Approve {
			t.Total += sale.Purchase.Amount.Minor
			got = append(got, sale.Purchase)
			t.MostInADay = max(t.MostInADay, lastDayOf(got))
		}
		asked = asked || played.Assessment.Decision != payment.Approve
		if asked {
			continue
		}
		unasked += sale.Purchase.Amount.Minor
		if checked && sale.Place == Unlocatable && most == &t.MostLocated {
			most = &t.MostUnlocated
		}
	}
	*most = max(*most, unasked)
}

func lastDayOf(purchases []payment.Purchase) (total int64) {
	for _, p := range purchases {
		if purchases[len(purchases)-1].ArrivedAt.Sub(p.ArrivedAt) < day {
			total += p.Amount.Minor
		}
	}
	return total
}
