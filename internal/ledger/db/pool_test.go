package db

import (
	"context"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestACallerStopsWaitingForAConnectionWhileItStillHasTime(t *testing.T) {
	d := OpenSQLite(filepath.Join(t.TempDir(), "test.db"))
	defer func() { require.NoError(t, d.Close()) }()
	busy, err := take(t.Context(), d.Writer)
	require.NoError(t, err)

	// This caller's deadline is near, but it never ends: only the pool can turn it away.
	late := nearDeadline{t.Context()}
	require.ErrorIs(t, Exec(late, d.Writer, `SELECT 1`), context.DeadlineExceeded)
	require.ErrorIs(t, d.Transact(late, func(Querier) error { return nil }), context.DeadlineExceeded)

	require.NoError(t, busy.Close())
	for range 2 { // the pool has one connection, so each use must hand it back
		require.NoError(t, d.Transact(t.Context(), func(tx Querier) error { return Exec(t.Context(), tx, `SELECT 1`) }))
		require.ErrorIs(t, d.Transact(t.Context(), func(Querier) error { return ErrNotFound }), ErrNotFound)
		require.NoError(t, Exec(t.Context(), d.Writer, `SELECT 1`))
	}
}

type nearDeadline struct{ context.Context }

func (nearDeadline) Deadline() (time.Time, bool) { return time.Now().Add(20 * time.Millisecond), true }
