package db

import (
	"context"
	"errors"
	"fmt"
	"net"
	"slices"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"modernc.org/sqlite"
	codes "modernc.org/sqlite/lib"
)

// faultLasts is how long a failure of the disk is reported after it was last seen.
const faultLasts = 10 * time.Second

type storageFault struct {
	err error
	at  time.Time
}

// StorageFault returns the error of a recent transaction that the disk could not take.
func (d *DB) StorageFault() error {
	if fault := d.fault.Load(); fault != nil && time.Since(fault.at) < faultLasts {
		return fmt.Errorf("its disk is full or failing: %w", fault.err)
	}
	return nil
}

func (d *DB) noteStorageFault(err error) {
	const diskFull, ioError, primaryCode = "53100", "58030", 0xff
	postgres, fromPostgres := errors.AsType[*pgconn.PgError](err)
	file, fromFile := errors.AsType[*sqlite.Error](err)
	if (fromPostgres && (postgres.Code == diskFull || postgres.Code == ioError)) ||
		(fromFile && slices.Contains([]int{codes.SQLITE_FULL, codes.SQLITE_IOERR}, file.Code()&primaryCode)) {
		d.fault.Store(&storageFault{err, time.Now()})
	}
}

// Durability is where a commit is by the time that it is confirmed.
type Durability struct {
	// OnDisk means that it survives a crash of the database's machine.
	OnDisk bool
	// OnStandby means that it survives the loss of that machine.
	OnStandby bool
	// Standbys counts those that are connected, whether or not a commit waits for them.
	Standbys int
}

// Durability reads it from the server's settings. SQLite syncs each commit, and has no standby.
func (d *DB) Durability(ctx context.Context) (Durability, error) {
	if !d.Postgres {
		return Durability{OnDisk: true}, nil
	}
	return One(ctx, d.Reader, func(r *Durability) []any { return []any{&r.OnDisk, &r.OnStandby, &r.Standbys} }, `
		SELECT current_setting('fsync') = 'on' AND current_setting('synchronous_commit') <> 'off',
			current_setting('synchronous_standby_names') <> '' AND current_setting('synchronous_commit') IN ('on', 'remote_apply'),
			(SELECT COUNT(*) FROM pg_stat_replication)`)
}

// connecting marks the context of a dial that opens a session.
type connecting struct{}

var errNoCancel = errors.New("cancel requests are not sent")

// neverCancel keeps the driver from asking the server to cancel a statement whose context has ended. PostgreSQL
// answers a cancel during the wait for a standby by showing the commit to everyone, though the standby lacks it.
func neverCancel(dial pgconn.DialFunc) pgconn.DialFunc {
	return func(ctx context.Context, network, address string) (net.Conn, error) {
		if ctx.Value(connecting{}) == nil {
			return nil, errNoCancel
		}
		return dial(ctx, network, address)
	}
}

// stopWhenClientLeaves takes the place of cancel requests, and never ends the wait for a standby.
// A server that lacks the setting lets an abandoned statement run to its end.
func stopWhenClientLeaves(ctx context.Context, conn *pgconn.PgConn) {
	_ = conn.Exec(ctx, "SET client_connection_check_interval = '1s'").Close()
}
