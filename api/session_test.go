package api

import (
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/config"
	"simshield/internal/payment"
	"simshield/internal/seal"
	"simshield/internal/store"
)

func TestASessionIsForAnOpsKeyAndEndsOnTime(t *testing.T) {
	ledger, err := store.Open(t.Context(), store.Config{
		File: filepath.Join(t.TempDir(), "ledger.db"), Mode: payment.Live, MasterKeys: []seal.Key{seal.NewKey()},
	})
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, ledger.Close()) })
	ops, pos := config.Key{Name: "desk", Secret: "one", Ops: true}, config.Key{Name: "shop", Secret: "two"}
	s := &Server{Ledger: ledger}
	s.Config.HTTP.Keys = []config.Key{pos, ops}

	holder := func(key config.Key, left time.Duration) caller {
		request := httptest.NewRequestWithContext(t.Context(), http.MethodGet, "/ops", nil)
		request.AddCookie(&http.Cookie{Name: sessionCookie, Value: s.sessionToken(key, time.Now().Add(left).Unix())})
		who, _ := s.sessionHolder(request)
		return who
	}
	assert.Equal(t, caller{name: "desk", roles: staff}, holder(ops, time.Hour))
	assert.Zero(t, holder(ops, -time.Second))
	assert.Zero(t, holder(pos, time.Hour))
}
