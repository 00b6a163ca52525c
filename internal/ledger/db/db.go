// Package db lets one text of SQL run on SQLite and on PostgreSQL: it holds the
// connections, the helpers that read rows, and the news of changes. It knows no table.
package db

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"net/url"
	"sync/atomic"
	"time"
)

// ErrNotFound means that a query gave no row.
var ErrNotFound = errors.New("no such record")

// longestCommit is when a primary that has said nothing is taken to be gone.
const longestCommit = 15 * time.Second

// DB is an open database. It is safe for concurrent use.
type DB struct {
	// SQLite takes one writer at a time, so writers queue in a pool of one
	// while reads go on beside them. On PostgreSQL the two are one pool.
	Reader, Writer *sql.DB
	Postgres       bool

	changes *changes
	fault   atomic.Pointer[storageFault]
}

// OpenSQLite opens a file, which is made at the first use.
func OpenSQLite(file string) *DB {
	// secure_delete overwrites an erased customer's key instead of leaving it in a free page.
	dsn := sqliteFile("file:" + (&url.URL{Path: file}).EscapedPath() + "?" + url.Values{
		"_pragma": {"busy_timeout(10000)", "journal_mode(wal)", "synchronous(full)", "foreign_keys(on)", "secure_delete(on)"},
		"_txlock": {"immediate"},
	}.Encode())
	return &DB{Writer: sized(sql.OpenDB(dsn), 1), Reader: sized(sql.OpenDB(dsn), 8), changes: newChanges()}
}

func sized(pool *sql.DB, connections int) *sql.DB {
	pool.SetMaxOpenConns(connections)
	pool.SetMaxIdleConns(connections)
	return pool
}

// Close releases the connections.
func (d *DB) Close() error {
	d.changes.stop()
	return errors.Join(d.Reader.Close(), d.Writer.Close())
}

// Transact commits what work does, or nothing. If the context ends during the commit, it cannot say which.
func (d *DB) Transact(ctx context.Context, work func(tx Querier) error) (err error) {
	defer func() { d.noteStorageFault(err) }()
	conn, err := take(ctx, d.Writer)
	if err != nil {
		return failedIn("BEGIN", err)
	}
	// The context's end undoes the work, but does not cut off a commit.
	txCtx, abandon := context.WithCancel(context.WithoutCancel(ctx))
	keep := context.AfterFunc(ctx, abandon)
	release := func() {
		abandon()
		_ = conn.Close() // this only hands it back
	}
	tx, err := conn.BeginTx(txCtx, nil)
	if err != nil {
		release()
		return failedIn("BEGIN", cmp.Or(ctx.Err(), err))
	}
	committing := false
	defer func() {
		if !committing {
			keep()
			_ = tx.Rollback()
			release()
		}
	}()
	if err := work(tx); err != nil {
		return err
	}
	committing = keep()
	if !committing {
		return failedIn("COMMIT", ctx.Err())
	}
	return failedIn("COMMIT", d.commit(ctx, tx, abandon, release))
}

// commit leaves a commit that waits for a standby on its connection, even when its caller has gone.
// To close the connection would leave the server's process waiting, and the pool would then open more without end.
func (d *DB) commit(ctx context.Context, tx *sql.Tx, abandon, release func()) error {
	if !d.Postgres {
		defer release()
		return tx.Commit()
	}
	committed := make(chan error, 1)
	go func() {
		defer release()
		defer time.AfterFunc(longestCommit, abandon).Stop()
		committed <- tx.Commit()
	}()
	select {
	case err := <-committed:
		return err
	case <-ctx.Done():
		return ctx.Err()
	}
}

// ForUpdate ends a SELECT whose row the transaction will change. SQLite has no
// need of it: its transactions take the one write lock as they begin.
func (d *DB) ForUpdate() string {
	if d.Postgres {
		return " FOR NO KEY UPDATE" // which holds up no row that only refers to it
	}
	return ""
}
