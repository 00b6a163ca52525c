package config

import (
	"crypto/tls"
	"crypto/x509"
	"time"
)

// Temporal is the server that runs the workflows.
type Temporal struct {
	// Address is empty when the server is embedded.
	Address   string
	Namespace string
	// TLS is nil for a plain connection.
	TLS    *tls.Config
	APIKey string
	// UIURL is the outside server's UI, for links to runs.
	UIURL string
	// UIUpstream is where the API reaches that UI, to serve it to staff. It wins over UIURL.
	UIUpstream string
	// EmbeddedAddr and UIAddr are where the embedded server and its UI listen.
	EmbeddedAddr, UIAddr string
	// Retention is how long the embedded server keeps a run that has ended.
	Retention time.Duration
}

func (s *source) temporal() Temporal {
	t := Temporal{
		APIKey:       s.secret("TEMPORAL_API_KEY"),
		UIURL:        s.url("TEMPORAL_UI_URL", ""),
		UIUpstream:   s.url("TEMPORAL_UI_UPSTREAM", ""),
		Address:      s.address("TEMPORAL_ADDRESS", ""),
		Namespace:    s.text("TEMPORAL_NAMESPACE", "default"),
		EmbeddedAddr: s.loopback("SIMSHIELD_TEMPORAL_ADDR", "127.0.0.1:7233"),
		UIAddr:       s.loopback("SIMSHIELD_UI_ADDR", "127.0.0.1:8233"),
		Retention:    s.duration("SIMSHIELD_TEMPORAL_RETENTION", "30d", 24*time.Hour, 3650*24*time.Hour),
	}
	secure := &tls.Config{
		Certificates: s.certificate("TEMPORAL_TLS"),
		ServerName:   s.text("TEMPORAL_TLS_SERVER_NAME", ""),
		MinVersion:   tls.VersionTLS12,
	}
	if authority := s.secret("TEMPORAL_TLS_CA"); authority != "" {
		secure.RootCAs = x509.NewCertPool()
		if !secure.RootCAs.AppendCertsFromPEM([]byte(authority)) {
			s.refuse("TEMPORAL_TLS_CA_FILE", "must hold certificates in PEM form")
		}
	}
	if s.flag("TEMPORAL_TLS", t.APIKey != "" || secure.Certificates != nil || secure.RootCAs != nil || secure.ServerName != "") {
		t.TLS = secure
	}
	if t.Address == "" && (t.TLS != nil || t.APIKey != "") {
		s.refuse("TEMPORAL_ADDRESS", "is required with TEMPORAL_API_KEY and the TEMPORAL_TLS settings")
	}
	return t
}

func (s *source) loopback(name, fallback string) string {
	address := s.address(name, fallback)
	if address != "" && !IsLoopback(address) {
		s.refuse(name, "must be a loopback address such as %s: the embedded Temporal asks for no password", fallback)
	}
	return address
}
