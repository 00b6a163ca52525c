package access

import (
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/api/request"
	"simshield/internal/host/config"
	"simshield/internal/ledger"
	"simshield/internal/ledger/seal"
	"simshield/internal/payment"
)

func TestASessionIsForAnOpsKeyAndEndsOnTime(t *testing.T) {
	book, err := ledger.Open(t.Context(), ledger.Config{
		File: filepath.Join(t.TempDir(), "ledger.db"), Mode: payment.Live, MasterKeys: []seal.Key{seal.NewKey()},
	})
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, book.Close()) })
	ops, pos := config.Key{Name: "desk", Secret: "one", Ops: true}, config.Key{Name: "shop", Secret: "two"}
	g := &Guard{Ledger: book}
	g.Config.HTTP.Keys = []config.Key{pos, ops}

	holder := func(key config.Key, left time.Duration) request.Caller {
		r := httptest.NewRequestWithContext(t.Context(), http.MethodGet, "/ops", nil)
		r.AddCookie(&http.Cookie{Name: sessionCookie, Value: g.sessionToken(key, time.Now().Add(left).Unix())})
		who, _ := g.sessionHolder(r)
		return who
	}
	assert.Equal(t, request.Caller{Name: "desk", Roles: request.Staff}, holder(ops, time.Hour))
	assert.Zero(t, holder(ops, -time.Second))
	assert.Zero(t, holder(pos, time.Hour))
}
