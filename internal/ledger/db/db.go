// Package db lets one text of SQL run on SQLite and on PostgreSQL: it holds the
// connections, the helpers that read rows, and the news of changes. It knows no table.
package db

import (
	"context"
	"database/sql"
	"errors"
	"net/url"
)

// ErrNotFound means that a query gave no row.
var ErrNotFound = errors.New("no such record")

// DB is an open database. It is safe for concurrent use.
type DB struct {
	// SQLite takes one writer at a time, so writers queue in a pool of one
	// while reads go on beside them. On PostgreSQL the two are one pool.
	Reader, Writer *sql.DB
	Postgres       bool

	changes *changes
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

// Transact commits what work does, or nothing.
func (d *DB) Transact(ctx context.Context, work func(tx Querier) error) error {
	tx, err := d.Writer.BeginTx(ctx, nil)
	if err != nil {
		return failedIn("BEGIN", err)
	}
	defer func() { _ = tx.Rollback() }()
	if err := work(tx); err != nil {
		return err
	}
	return failedIn("COMMIT", tx.Commit())
}

// ForUpdate ends a SELECT whose row the transaction will change. SQLite has no
// need of it: its transactions take the one write lock as they begin.
func (d *DB) ForUpdate() string {
	if d.Postgres {
		return " FOR NO KEY UPDATE" // which holds up no row that only refers to it
	}
	return ""
}
