package config

import (
	"errors"
	"net/url"
	"slices"
	"strings"

	"golang.org/x/net/http/httpguts"

	"simshield/internal/host/tracing"
)

const otlp = "OTEL_EXPORTER_OTLP_"

// tracing reads whether spans are sent, and where. OpenTelemetry reads the rest of its settings itself.
func (s *source) tracing() tracing.Config {
	exporters := words(strings.ToLower(s.text("OTEL_TRACES_EXPORTER", "otlp")))
	endpoint := s.otlpName("ENDPOINT")
	if s.flag("OTEL_SDK_DISABLED", false) || !slices.Contains(exporters, "otlp") || s.text(endpoint, "") == "" {
		return tracing.Config{}
	}
	cfg := tracing.Config{GRPC: s.choice(s.otlpName("PROTOCOL"), "http/protobuf", "grpc") == "grpc", Settings: map[string]string{}}
	cfg.URL = s.collectorURL(endpoint, cfg.GRPC)
	for name, value := range s.values {
		if strings.HasPrefix(name, "OTEL_") {
			cfg.Settings[name] = value
		}
	}
	// The exporter cannot read a gRPC endpoint with no scheme, so it is given the URL instead.
	cfg.Settings[otlp+"ENDPOINT"], cfg.Settings[otlp+"TRACES_ENDPOINT"] = "", ""
	for _, name := range []string{otlp + "HEADERS", otlp + "TRACES_HEADERS"} {
		cfg.Settings[name] = parsed(s, name, s.secret(name), checkOTLPHeaders)
	}
	return cfg
}

// otlpName names the setting that counts: the one for traces if it is set, or else the general one.
func (s *source) otlpName(ending string) string {
	if s.text(otlp+"TRACES_"+ending, "") != "" {
		return otlp + "TRACES_" + ending
	}
	return otlp + ending
}

func (s *source) collectorURL(setting string, grpc bool) string {
	switch text := s.text(setting, ""); {
	case grpc && !strings.Contains(text, "://") && s.flag(s.otlpName("INSECURE"), false):
		return "http://" + s.address(setting, "")
	case grpc && !strings.Contains(text, "://"):
		return "https://" + s.address(setting, "")
	case setting == otlp+"ENDPOINT":
		return s.url(setting, "") + "/v1/traces"
	default:
		return parsed(s, setting, text, parseHTTPURL)
	}
}

// checkOTLPHeaders refuses what the exporter would print and then drop. Its error repeats nothing, as an entry may be a key.
func checkOTLPHeaders(list string) (string, error) {
	for entry := range strings.SplitSeq(list, ",") {
		name, escaped, paired := strings.Cut(entry, "=")
		value, err := url.PathUnescape(strings.TrimSpace(escaped))
		if !paired || err != nil || !httpguts.ValidHeaderFieldName(strings.TrimSpace(name)) || !httpguts.ValidHeaderFieldValue(value) {
			return "", errors.New("must be name=value,name=value, with each value percent-encoded")
		}
	}
	return list, nil
}
