package tracing

import (
	"log/slog"
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestWithNoCollectorNothingIsInstalled(t *testing.T) {
	off, err := Start(t.Context(), Config{}, "dev", slog.Default())
	require.NoError(t, err)
	assert.Nil(t, off)
	assert.Empty(t, off.Interceptors())
	assert.Same(t, http.DefaultTransport, off.WrapTransport(http.DefaultTransport))
	assert.NoError(t, off.Close())
}

func TestAPathKeepsOnlyItsWordsAndVersions(t *testing.T) {
	for path, want := range map[string]string{
		"/sim-swap/v2/check":                    "/sim-swap/v2/check",
		"/kyc-match/v0.3/match":                 "/kyc-match/v0.3/match",
		"/location/v1rc2/subscriptions/7f3a-11": "/location/v1rc2/subscriptions/{id}",
		"/numbers/+34600123456/status":          "/numbers/{id}/status",
		"/v34600123456":                         "/{id}",
	} {
		assert.Equal(t, want, template(path))
	}
}
