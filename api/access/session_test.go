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

	g.Config.HTTP.Keys[1].Rank = config.Viewer
	holder := func(session ledger.Session, left time.Duration) request.Caller {
		session.Until = time.Now().Add(left)
		token, err := book.Sessions.Begin(t.Context(), session)
		require.NoError(t, err)
		r := httptest.NewRequestWithContext(t.Context(), http.MethodGet, "/ops", nil)
		r.AddCookie(&http.Cookie{Name: sessionCookie.name, Value: token})
		who, err := g.sessionHolder(r)
		require.NoError(t, err)
		return who
	}

	assert.Equal(t, request.Caller{Name: "desk", Roles: request.Staff}, holder(ledger.Session{KeyHash: g.keyHash(ops)}, time.Hour))
	assert.Zero(t, holder(ledger.Session{KeyHash: g.keyHash(ops)}, -time.Second))
	assert.Zero(t, holder(ledger.Session{KeyHash: g.keyHash(pos)}, time.Hour))
	assert.Zero(t, holder(ledger.Session{Name: "desk", Role: "admin"}, time.Hour), "single sign-on has been switched off")
}
