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
	assert.Zero(t, read(endpoint, "OTEL_TRACES_EXPORTER=none"))
	assert.Equal(t, "http://127.0.0.1:1/otlp/v1/traces", read(endpoint).URL)
	assert.False(t, read(endpoint, "OTEL_EXPORTER_OTLP_PROTOCOL=grpc", "OTEL_EXPORTER_OTLP_TRACES_PROTOCOL=http/protobuf").GRPC)
	grpc := []string{"OTEL_EXPORTER_OTLP_ENDPOINT=localhost:4317", "OTEL_EXPORTER_OTLP_TRACES_PROTOCOL=grpc"}
	assert.Equal(t, "https://localhost:4317", read(grpc...).URL)
	assert.Equal(t, "http://localhost:4317", read(append(grpc, "OTEL_EXPORTER_OTLP_INSECURE=true")...).URL)

	for setting, want := range map[string]string{
		"OTEL_EXPORTER_OTLP_ENDPOINT=hush:4318":  "OTEL_EXPORTER_OTLP_ENDPOINT must be a URL",
		"OTEL_EXPORTER_OTLP_HEADERS=hush":        "OTEL_EXPORTER_OTLP_HEADERS must be name=value",
		"OTEL_EXPORTER_OTLP_TRACES_HEADERS=hush": "OTEL_EXPORTER_OTLP_TRACES_HEADERS must be name=value",
		"OTEL_EXPORTER_OTLP_PROTOCOL=http/json":  "must be one of http/protobuf, grpc",
	} {
		_, err := Load([]string{endpoint, setting}, "no-such-file")
		require.ErrorContains(t, err, want)
		assert.NotContains(t, err.Error(), "hush")
	}
}
