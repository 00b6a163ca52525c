package config

// Temporal is the server that runs the workflows.
type Temporal struct {
	// Address is empty when the server is embedded.
	Address   string
	Namespace string
	// EmbeddedAddr and UIAddr are where the embedded server and its UI listen.
	EmbeddedAddr, UIAddr string
}

func (s *source) temporal() Temporal {
	return Temporal{
		Address:      s.address("TEMPORAL_ADDRESS", ""),
		Namespace:    s.text("TEMPORAL_NAMESPACE", "default"),
		EmbeddedAddr: s.loopback("SIMSHIELD_TEMPORAL_ADDR", "127.0.0.1:7233"),
		UIAddr:       s.loopback("SIMSHIELD_UI_ADDR", "127.0.0.1:8233"),
	}
}

func (s *source) loopback(name, fallback string) string {
	address := s.address(name, fallback)
	if address != "" && !IsLoopback(address) {
		s.refuse(name, "must be a loopback address such as %s: the embedded Temporal asks for no password", fallback)
	}
	return address
}
