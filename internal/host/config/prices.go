package config

import (
	"simshield/internal/files/scalar"
	"simshield/internal/payment"
	"simshield/internal/risk"
)

// prices reads api:price entries, where the api * stands for all that are not named.
func (s *source) prices(currency payment.Currency) payment.Prices {
	const setting, others = "SIMSHIELD_OPERATOR_PRICES", payment.Check("*")
	billed := risk.AllCalls()
	perCall := byAPI(s, setting, "api:0.02", append(billed, others), scalar.Decimal)
	if price, given := perCall[others]; given {
		delete(perCall, others)
		for _, api := range billed {
			if _, named := perCall[api]; !named {
				perCall[api] = price
			}
		}
	}
	return payment.Prices{Currency: currency, PerCall: perCall}
}
