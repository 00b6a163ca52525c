package console

import (
	"simshield/api/request"
	"simshield/internal/payment"
)

// Till is a shop's till beside a customer's phone. Its script plays both through the public API.
type Till struct {
	Scenarios []Scenario
	Bands     Bands
	RunsURL   string
	// RealTelegram means that the chat happens on a real phone, not on the page.
	RealTelegram bool
	// Telegram, App and SMS say which channels the phone shows. Real texts and a real app are on a real phone.
	Telegram, App, SMS bool
}

func (Till) template() string { return "till" }

// Scenario is a story that the sandbox plays for every number with its Prefix.
type Scenario struct{ Name, Description, Prefix string }

// Bands is the lowest score of each decision, under one policy.
type Bands struct {
	PolicyVersion string `json:"policyVersion"`
	Clarify       int    `json:"clarify"`
	Approve       int    `json:"approve"`
}

// Shop is a made-up place to pay at.
type Shop struct {
	Name, City, Country string
	Currency            payment.Currency
	Latitude, Longitude float64
}

// Shops lists the till's shops.
func (Till) Shops() []Shop {
	return []Shop{
		{"Harbour Books", "Barcelona", "ES", "EUR", 41.3851, 2.1734},
		{"Plaza Electronics", "Madrid", "ES", "EUR", 40.4168, -3.7038},
		{"Riverside Grocer", "Lisbon", "PT", "EUR", 38.7223, -9.1393},
		{"Station Pharmacy", "Berlin", "DE", "EUR", 52.5200, 13.4050},
		{"Market Street Cycles", "London", "GB", "GBP", 51.5072, -0.1276},
	}
}

func (s *Console) tillPage(c request.Call) (Page, error) {
	policies, err := s.Policies.InForce(c)
	if err != nil {
		return nil, err
	}
	channels := s.Config.Channels
	return Till{
		Scenarios: s.Scenarios, Bands: bandsOf(policies.Live), RunsURL: s.runsURL(),
		RealTelegram: s.Config.Telegram.Token != "", Telegram: channels.Uses(payment.Telegram),
		App: channels.Uses(payment.App) && s.Config.Webhooks.Issuer.Simulated, SMS: channels.Uses(payment.SMS) && channels.Twilio.SID == "",
	}, nil
}
