package config

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/host/tracing"
)

func TestTracingFollowsTheStandardSettings(t *testing.T) {
	const endpoint = "OTEL_EXPORTER_OTLP_ENDPOINT=http://127.0.0.1:1/otlp/"
	read := func(environ ...string) tracing.Config {
		cfg, err := Load(environ, "no-such-file")
		require.NoError(t, err)
		return cfg.Tracing
	}
	assert.Zero(t, read())
	assert.Zero(t, read(endpoint, "OTEL_SDK_DISABLED=true"))
	assert.Equal(t, "http://127.0.0.1:2/spans", read(endpoint, "OTEL_EXPORTER_OTLP_TRACES_ENDPOINT=http://127.0.0.1:2/spans").URL)
	assert.Equal(t,
		tracing.Config{URL: "http://127.0.0.1:1/otlp/v1/traces", Service: "simshield", Headers: map[string]string{"Authorization": "Basic a2V5==", "team": "risk"}},
		read(endpoint, "OTEL_EXPORTER_OTLP_HEADERS=Authorization=Basic%20a2V5==, team=risk"))

	for setting, want := range map[string]string{
		"OTEL_EXPORTER_OTLP_ENDPOINT=hush:4318": "OTEL_EXPORTER_OTLP_ENDPOINT must be a URL",
		"OTEL_EXPORTER_OTLP_HEADERS=hush":       "OTEL_EXPORTER_OTLP_HEADERS must be name=value",
		"OTEL_EXPORTER_OTLP_PROTOCOL=http/json": "must be one of http/protobuf, grpc",
	} {
		_, err := Load([]string{endpoint, setting}, "no-such-file")
		require.ErrorContains(t, err, want)
		assert.NotContains(t, err.Error(), "hush")
	}
}
