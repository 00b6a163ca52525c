package console

import (
	"maps"
	"slices"

	"simshield/api/request"
	"simshield/internal/customer"
	"simshield/internal/ledger"
	"simshield/internal/payment"
)

// Customer is the page of one number: its adverse marks, its clearances and passes, and its history.
type Customer struct {
	ledger.Profile
	Marks    []customer.Mark
	Passes   []customer.Pass
	Exposure payment.Exposure
	Blocked  bool
}

func (Customer) template() string { return "customer" }

// CardName names one of the customer's cards, also a removed one. It is empty for the empty id.
func (c Customer) CardName(id payment.CardID) string {
	for _, card := range c.Cards {
		if card.ID == id {
			return ledger.CardName(id, card.Last4)
		}
	}
	return ledger.CardName(id, "")
}

// Unconfirmed lists what has been approved since the number was last confirmed.
func (c Customer) Unconfirmed() (amounts []payment.Money) {
	for _, currency := range slices.Sorted(maps.Keys(c.Exposure.Amounts)) {
		amounts = append(amounts, payment.Money{Minor: c.Exposure.Amounts[currency], Currency: currency})
	}
	return amounts
}

func (s *Console) customerPage(c request.Call) (Page, error) {
	profile, err := s.Ledger.Customers.OpenProfile(c, payment.CustomerID(c.ID()), c.Caller.Name)
	if err != nil {
		return nil, err
	}
	policies, err := s.Policies.InForce(c)
	if err != nil {
		return nil, err
	}
	record := profile.Record
	return Customer{
		Profile: profile, Marks: record.Marks(policies.Live.Scope(), c.Arrived),
		Passes: record.UsablePasses(c.Arrived), Exposure: record.TotalExposure(), Blocked: record.Blocked(c.Arrived),
	}, nil
}
