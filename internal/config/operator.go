package config

import "simshield/internal/camara"

// Operator is the mobile networks to ask. With no provider, the product is a sandbox.
type Operator struct {
	Providers []camara.Provider
}

// Live reports whether there are credentials for a real operator.
func (o Operator) Live() bool { return len(o.Providers) > 0 }

func (s *source) operator() Operator {
	var o Operator
	base := s.url("NOKIA_API_BASE_URL", "https://network-as-code.p-eu.rapidapi.com")
	host := s.text("NOKIA_RAPID_HOST", "network-as-code.nokia.rapidapi.com")
	if key := s.secret("NOKIA_RAPID_API_KEY"); key != "" {
		o.Providers = append(o.Providers, camara.Nokia(base, host, key))
	}
	return o
}
