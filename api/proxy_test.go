package api

import (
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/gin-gonic/gin"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// throughProxy sends a request from a trusted proxy, and gives the route that it reached and the caller that was seen.
func throughProxy(t *testing.T, base, path string, forwardedFor ...string) string {
	gin.SetMode(gin.ReleaseMode)
	router := gin.New()
	require.NoError(t, router.SetTrustedProxies([]string{"192.0.2.1"}))
	for _, route := range []string{"/", "/ops", "/api/health"} {
		router.GET(route, func(c *gin.Context) { c.String(http.StatusOK, "%s from %s", route, c.ClientIP()) })
	}
	r, w := httptest.NewRequestWithContext(t.Context(), http.MethodGet, path, nil), httptest.NewRecorder()
	r.Header["X-Forwarded-For"] = forwardedFor
	behindProxy(router, base).ServeHTTP(w, r)
	if target := w.Header().Get("Location"); target != "" {
		return "to " + target
	}
	return w.Body.String()
}

func TestACallerIsKnownHoweverAProxyWritesItsAddress(t *testing.T) {
	for caller, forms := range map[string][][]string{
		"203.0.113.7": {{"203.0.113.7"}, {"203.0.113.7:50123"}, {"198.51.100.1, 203.0.113.7:1, 192.0.2.1:443"}, {"198.51.100.1", "203.0.113.7:1"}},
		"2001:db8::7": {{"2001:db8::7"}, {"[2001:db8::7]"}, {"[2001:db8::7]:50123"}},
		"192.0.2.1":   {nil, {"unknown"}},
	} {
		for _, lines := range forms {
			assert.Equal(t, "/ops from "+caller, throughProxy(t, "", "/ops", lines...), lines)
		}
	}
}

func TestARouteIsFoundWithOrWithoutThePublicPath(t *testing.T) {
	for _, base := range []string{"/fraud/shield", "/api", "/ops"} {
		for _, route := range []string{"/", "/ops", "/api/health"} {
			assert.Equal(t, route+" from 192.0.2.1", throughProxy(t, base, route), base)
			assert.Equal(t, route+" from 192.0.2.1", throughProxy(t, base, base+route), base)
		}
	}
	assert.Equal(t, "to /shield/", throughProxy(t, "/shield", "/shield"))
	assert.Equal(t, "to /shield/ops", throughProxy(t, "/shield", "/shield/ops/"))
}
