package camara

import (
	"context"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestWarmingSendsNoCredential(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	server := httptest.NewTLSServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		assert.Equal(t, http.MethodHead, r.Method)
		assert.Empty(t, r.Header.Get(keyHeader))
		cancel()
	}))
	defer server.Close()
	provider := Nokia(server.URL, "", "key")
	provider.TLS = server.Client().Transport.(*http.Transport).TLSClientConfig
	client, err := New(Config{Providers: []Provider{provider}})
	require.NoError(t, err)
	client.KeepWarm(ctx)
	assert.Error(t, ctx.Err(), "the provider was reached")
}
