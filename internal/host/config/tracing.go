package config

import (
	"errors"
	"net/url"
	"strings"

	"golang.org/x/net/http/httpguts"

	"simshield/internal/host/tracing"
)

// tracing reads OpenTelemetry's standard settings here, so that they also work from .env.
func (s *source) tracing() tracing.Config {
	const prefix = "OTEL_EXPORTER_OTLP_"
	base := s.text(prefix+"ENDPOINT", "")
	exact := s.text(prefix+"TRACES_ENDPOINT", "")
	headers := s.secret(prefix + "HEADERS")
	if s.flag("OTEL_SDK_DISABLED", false) || base+exact == "" {
		return tracing.Config{}
	}
	cfg := tracing.Config{
		URL:     parsed(s, prefix+"TRACES_ENDPOINT", exact, parseHTTPURL),
		GRPC:    s.choice(prefix+"PROTOCOL", "http/protobuf", "grpc") == "grpc",
		Headers: parsed(s, prefix+"HEADERS", headers, parseOTLPHeaders),
		Service: s.text("OTEL_SERVICE_NAME", "simshield"),
	}
	if exact == "" {
		cfg.URL = s.url(prefix+"ENDPOINT", "") + "/v1/traces"
	}
	return cfg
}

// parseOTLPHeaders does not repeat an entry in its error: it may be a key.
func parseOTLPHeaders(list string) (map[string]string, error) {
	headers := map[string]string{}
	for entry := range strings.SplitSeq(list, ",") {
		name, escaped, paired := strings.Cut(entry, "=")
		value, err := url.PathUnescape(strings.TrimSpace(escaped))
		if name = strings.TrimSpace(name); !paired || err != nil || !httpguts.ValidHeaderFieldName(name) || !httpguts.ValidHeaderFieldValue(value) {
			return nil, errors.New("must be name=value,name=value, with each value percent-encoded")
		}
		headers[name] = value
	}
	return headers, nil
}
