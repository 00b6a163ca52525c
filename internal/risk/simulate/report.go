package simulate

import (
	"context"
	"iter"

	"simshield/internal/payment"
	"simshield/internal/risk"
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
}

// Take is what the thieves of one kind got, in minor units.
type Take struct {
	Thief
	Thieves int   `json:"count"`
	Total   int64 `json:"total"`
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
		reports[i] = Report{Policy: policy.Version, Calls: payment.Calls{}}
		for _, thief := range thieves {
			reports[i].Takes = append(reports[i].Takes, Take{Thief: thief})
		}
	}
	for n := int64(0); n < p.Customers && ctx.Err() == nil; n++ {
		sales := p.Customer(n)
		for i, policy := range policies {
			reports[i].add(Play(policy, sales))
		}
		progress()
	}
	for kind := range thieves {
		for n := int64(0); n < p.Thieves && ctx.Err() == nil; n++ {
			sales := p.victim(kind, n)
			for i, policy := range policies {
				reports[i].Takes[kind].add(Play(policy, sales))
			}
			progress()
		}
	}
	for i, r := range reports {
		reports[i].Cost = p.pricesOr(prices, r.Calls).Bill(r.Calls)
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

func (r *Report) add(sales iter.Seq2[Sale, Played]) {
	count := func(total *int, so bool) {
		if so {
			*total++
		}
	}
	for _, played := range sales {
		r.Sales++
		count(&r.Stopped, played.Assessment.Decision != payment.Approve)
		count(&r.Denied, played.Decision() == payment.Deny)
		count(&r.Reviewed, played.Reviewed)
		for _, answer := range played.Evidence.Answers {
			r.Calls[answer.Check]++
		}
	}
}

func (t *Take) add(sales iter.Seq2[Sale, Played]) {
	t.Thieves++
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
