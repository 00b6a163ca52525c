// Package store is the ledger: every payment, its final decision, and what is
// remembered about each number. The same SQL runs on SQLite and PostgreSQL.
// Personal data is sealed before it is written.
package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"time"

	"github.com/gofrs/flock"
	_ "github.com/jackc/pgx/v5/stdlib" // the "pgx" driver

	"simshield/internal/payment"
	"simshield/internal/seal"
)

// The errors that callers act on.
var (
	ErrNotFound = errors.New("no such record")
	ErrConflict = errors.New("conflicts with an existing record")
	ErrErased   = errors.New("the customer's data has been erased")
)

// Config says which ledger to open.
type Config struct {
	// PostgresURL names a database. When it is empty, File is a SQLite file.
	PostgresURL string
	File        string
	Mode        payment.Mode
	// MasterKeys holds the current key first, then any that are being retired.
	MasterKeys []seal.Key
	// Now defaults to time.Now.
	Now func() time.Time
	// OnMove, if set, is told of each change of status that this process commits.
	OnMove func(from payment.Status, p payment.Payment)
	// OnOverdue, if set, is told when a reader has ended a waiting payment in its workflow's place.
	OnOverdue func(payment.ID)
}

// Ledger is an open store. It is safe for concurrent use, by many processes.
type Ledger struct {
	// SQLite takes one writer at a time, so writers queue in a pool of one
	// while reads go on beside them. On PostgreSQL the two are one pool.
	reader, writer *sql.DB
	postgres       bool

	masters   []seal.Key
	lookup    seal.Key
	now       func() time.Time
	onMove    func(payment.Status, payment.Payment)
	onOverdue func(payment.ID)
	changes   *changes
}

// Open connects, migrates, and checks that the mode and the master key are the
// ones the ledger was made with.
func Open(ctx context.Context, cfg Config) (_ *Ledger, err error) {
	l := &Ledger{postgres: cfg.PostgresURL != "", masters: cfg.MasterKeys, now: cfg.Now, onMove: cfg.OnMove, onOverdue: cfg.OnOverdue, changes: newChanges()}
	if l.now == nil {
		l.now = time.Now
	}
	if err := l.connect(cfg); err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			_ = l.Close()
		}
	}()
	if !l.postgres {
		// Processes that start together take turns, as they do on PostgreSQL.
		turn := flock.New(cfg.File + ".lock")
		if _, err := turn.TryLockContext(ctx, 20*time.Millisecond); err != nil {
			return nil, fmt.Errorf("%w: %w", ErrUnreachable, err)
		}
		defer func() { _ = turn.Close() }()
	}
	reaching, cancel := context.WithTimeout(ctx, 10*time.Second)
	defer cancel()
	if err := l.Ping(reaching); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrUnreachable, err)
	}
	if err := l.migrate(ctx); err != nil {
		return nil, err
	}
	if err := l.checkStamps(ctx, cfg.Mode); err != nil {
		return nil, err
	}
	if l.postgres {
		l.changes.follow(cfg.PostgresURL)
	}
	return l, nil
}

func (l *Ledger) connect(cfg Config) (err error) {
	if l.postgres {
		l.writer, err = openPostgres(cfg.PostgresURL, 16)
		l.reader = l.writer
		return err
	}
	// secure_delete overwrites an erased customer's key instead of leaving it in a free page.
	dsn := "file:" + (&url.URL{Path: cfg.File}).EscapedPath() + "?" + url.Values{
		"_pragma": {"busy_timeout(10000)", "journal_mode(wal)", "synchronous(full)", "foreign_keys(on)", "secure_delete(on)"},
		"_txlock": {"immediate"},
	}.Encode()
	l.writer, l.reader = sized(sql.OpenDB(sqliteFile(dsn)), 1), sized(sql.OpenDB(sqliteFile(dsn)), 8)
	return nil
}

func openPostgres(url string, connections int) (*sql.DB, error) {
	db, err := sql.Open("pgx", url)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrUnreachable, err)
	}
	return sized(db, connections), nil
}

func sized(db *sql.DB, connections int) *sql.DB {
	db.SetMaxOpenConns(connections)
	db.SetMaxIdleConns(connections)
	return db
}

// Ping reports whether the database answers.
func (l *Ledger) Ping(ctx context.Context) error { return l.reader.PingContext(ctx) }

// Close releases the database.
func (l *Ledger) Close() error {
	l.changes.stop()
	return errors.Join(l.reader.Close(), l.writer.Close())
}

// Hash is a keyed hash under the ledger's own key, which every process shares
// and which outlives a change of master key.
func (l *Ledger) Hash(purpose string, values ...string) string {
	return l.lookup.Hash(purpose, values...)
}
