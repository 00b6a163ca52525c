package ledger

import (
	"maps"
	"time"

	"simshield/internal/payment"
)

const oneDay = 24 * time.Hour

// window is a period that ends now. It begins at a whole step, so it is up to one step longer than its length.
type window struct{ length, step time.Duration }

func (w window) start(now time.Time) time.Time { return now.Add(-w.length).Truncate(w.step) }

// tallyChange is what one change to a payment adds to its shop's counts at one moment, and to the dashboard's figures.
type tallyChange struct {
	shop string
	at   time.Time
	payment.ShopVolume
	detail tallyDetail
}

// tallyDetail is stored as JSON. It names no payment and no customer.
type tallyDetail struct {
	ShopName string                  `json:"shopName,omitempty"`
	Arrived  time.Time               `json:"arrived,omitzero"`
	Kind     payment.Entry           `json:"kind,omitempty"`
	Country  string                  `json:"country,omitempty"`
	Amount   payment.Money           `json:"amount,omitzero"`
	Measures map[payment.Measure]int `json:"measures,omitempty"`
	// The payment leaves the count of Was, and joins that of Is.
	Was decided `json:"was,omitzero"`
	Is  decided `json:"is,omitzero"`
}

// tallyChanges compares a payment with what it was. A card is counted at its latest visit to a shop and taken
// off the one before, so that adding up any period that ends now counts each card once.
func tallyChanges(before, after payment.Payment, lastVisit time.Time) (changes []tallyChange) {
	if !after.Answered() {
		return nil
	}
	purchase := after.Purchase
	shop := purchase.Shop().Name()
	own := tallyChange{shop: shop, at: purchase.At(), detail: tallyDetail{
		Arrived: purchase.ArrivedAt, Kind: purchase.Entry, Country: purchase.Country, Amount: purchase.Billed(),
		Measures: measureChanges(before, after), Was: howDecided(before), Is: howDecided(after),
	}}
	if !before.Answered() {
		own.Sales, own.detail.ShopName = 1, purchase.ShopName
		if own.at.After(lastVisit) {
			own.Cards = 1
		}
		if own.Cards == 1 && !lastVisit.IsZero() {
			changes = append(changes, tallyChange{shop: shop, at: lastVisit, ShopVolume: payment.ShopVolume{Cards: -1}})
		}
	}
	if after.Decision() == payment.Deny && before.Decision() != payment.Deny {
		own.Declines = 1
	}
	if len(own.detail.Measures) > 0 || own.detail.Was != own.detail.Is {
		changes = append(changes, own)
	}
	was, is := before.FraudReportedAt(), after.FraudReportedAt()
	if !was.Equal(is) && !was.IsZero() {
		changes = append(changes, tallyChange{shop: shop, at: was, ShopVolume: payment.ShopVolume{Frauds: -1}})
	}
	if !was.Equal(is) && !is.IsZero() {
		changes = append(changes, tallyChange{shop: shop, at: is, ShopVolume: payment.ShopVolume{Frauds: 1}})
	}
	return changes
}

func measureChanges(before, after payment.Payment) map[payment.Measure]int {
	changes := map[payment.Measure]int{}
	for _, measure := range after.Measures() {
		changes[measure]++
	}
	for _, measure := range before.Measures() {
		changes[measure]--
	}
	if !before.Answered() {
		for _, answer := range after.Evidence.Answers {
			changes[payment.Measure(answer.Check)] += answer.Calls()
		}
	}
	maps.DeleteFunc(changes, func(_ payment.Measure, n int) bool { return n == 0 })
	return changes
}
