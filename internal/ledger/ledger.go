// Package ledger stores every payment, its final decision, and what is
// remembered about each number. The same SQL runs on SQLite and PostgreSQL.
// Personal data is sealed before it is written.
package ledger

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"time"

	"github.com/gofrs/flock"

	"simshield/internal/ledger/db"
	"simshield/internal/ledger/seal"
	"simshield/internal/payment"
)

// The errors that callers act on.
var (
	ErrNotFound = db.ErrNotFound
	ErrConflict = errors.New("conflicts with an existing record")
	ErrErased   = errors.New("the customer's data has been erased")

	ErrUnavailable  = db.ErrUnavailable
	ErrReadOnly     = db.ErrReadOnly
	ErrCannotCreate = db.ErrCannotCreate
	ErrCannotWrite  = db.ErrCannotWrite
)

// Config says which ledger to open.
type Config struct {
	// PostgresURL names a database. When it is empty, File is a SQLite file.
	PostgresURL string
	File        string
	// LatestURL, if set, gives PostgresURL with the user and password that are in force now.
	LatestURL func() string
	Mode      payment.Mode
	// MasterKeys holds the current key first, then any that are being retired.
	MasterKeys []seal.Key
	// RequireConsent makes a phone with no word on consent one that may not be located.
	RequireConsent bool
	// IssuerWebhook queues each new event for the issuer's receiver.
	IssuerWebhook bool
	// Now defaults to time.Now.
	Now func() time.Time
	// OnMove, if set, is told of each change of status that this process commits.
	OnMove func(from payment.Status, p payment.Payment)
}

// Ledger is an open ledger, with one field for each subject. It is safe for concurrent use, by many processes.
type Ledger struct {
	*store

	Payments      Payments
	Appeals       Appeals
	AccountChecks AccountChecks
	NumberChecks  NumberChecks

	Customers  Customers
	Cards      Cards
	Terminals  Terminals
	Processors Processors
	Chats      Chats
	Questions  Questions
	Texts      Texts
	Watches    Watches

	Alerts     Alerts
	Events     Events
	Deliveries Deliveries
	Audit      Audit
	Claims     Claims
	Shops      Shops
	Lists      Lists

	Policies Policies
	Stats    Stats
	Budget   Budget
	Failures Failures
	Sessions Sessions
	Nonces   Nonces
}

// store is what the subjects share: the database, the keys and the clock.
type store struct {
	ledger  *Ledger
	db      *db.DB
	masters []seal.Key
	lookup  seal.Key
	now     func() time.Time
	onMove  func(payment.Status, payment.Payment)
	folder  folder

	requireConsent, issuerWebhook bool
}

func newLedger(cfg Config) *Ledger {
	s := &store{masters: cfg.MasterKeys, now: cfg.Now, onMove: cfg.OnMove, requireConsent: cfg.RequireConsent}
	s.issuerWebhook = cfg.IssuerWebhook
	if s.now == nil {
		s.now = time.Now
	}
	s.ledger = &Ledger{
		store:    s,
		Payments: Payments{s}, Appeals: Appeals{s}, AccountChecks: AccountChecks{s}, NumberChecks: NumberChecks{s},
		Customers: Customers{s}, Cards: Cards{s}, Terminals: Terminals{s}, Processors: Processors{s},
		Chats: Chats{s}, Questions: Questions{s}, Watches: Watches{s},
		Alerts: Alerts{s}, Events: Events{s}, Deliveries: Deliveries{s}, Audit: Audit{s}, Texts: Texts{s},
		Policies: Policies{s}, Stats: Stats{s}, Budget: Budget{s}, Failures: Failures{s}, Sessions: Sessions{s}, Nonces: Nonces{s},
		Claims: Claims{s}, Shops: Shops{s}, Lists: Lists{s},
	}
	return s.ledger
}

// Open connects, migrates, and checks that the mode and the master key are the
// ones the ledger was made with.
func Open(ctx context.Context, cfg Config) (_ *Ledger, err error) {
	l := newLedger(cfg)
	if l.db, err = cfg.connect(); err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			_ = l.Close()
			err = db.Refusal(err)
		}
	}()
	if !l.db.Postgres {
		// Processes that start together take turns, as they do on PostgreSQL.
		turn := flock.New(cfg.File + ".lock")
		if _, err := turn.TryLockContext(ctx, 20*time.Millisecond); err != nil {
			return nil, fmt.Errorf("%w: %w", ErrUnreachable, err)
		}
		defer func() { _ = turn.Close() }()
	}
	reaching, cancel := context.WithTimeout(ctx, 10*time.Second)
	defer cancel()
	if err := l.db.Reader.PingContext(reaching); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrUnreachable, err)
	}
	if err := l.migrate(ctx); err != nil {
		return nil, err
	}
	if err := l.checkStamps(ctx, cfg.Mode); err != nil {
		return nil, err
	}
	if err := l.indexOldCards(ctx); err != nil {
		return nil, fmt.Errorf("index the cards by their last digits: %w", err)
	}
	return l, nil
}

// Hash is a keyed hash under the ledger's own key, which every process shares
// and which outlives a change of master key.
func (s *store) Hash(purpose string, values ...string) string {
	return s.lookup.Hash(purpose, values...)
}

func (cfg Config) connect() (*db.DB, error) {
	if cfg.PostgresURL == "" {
		return db.OpenSQLite(cfg.File), nil
	}
	opened, err := db.OpenPostgres(cfg.PostgresURL, cfg.LatestURL)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrUnreachable, err)
	}
	return opened, nil
}

// Exists reports whether there is a ledger where Open would look. Unlike Open, it makes none.
func Exists(ctx context.Context, cfg Config) (bool, error) {
	if cfg.PostgresURL == "" {
		_, err := os.Stat(cfg.File)
		if errors.Is(err, fs.ErrNotExist) {
			return false, nil
		}
		return err == nil, err
	}
	var exists bool
	err := cfg.visit(func(opened *db.DB) (err error) {
		exists, err = db.One(ctx, opened.Reader, db.Column[bool], `SELECT to_regclass('stamps') IS NOT NULL`)
		return err
	})
	return exists, err
}

// CheckCreate says why Open could not make a new ledger in PostgreSQL. It makes none.
func CheckCreate(ctx context.Context, cfg Config) error {
	return cfg.visit(func(opened *db.DB) error { return opened.CheckCreate(ctx) })
}

// visit connects for one look at a database that may hold no ledger.
func (cfg Config) visit(look func(*db.DB) error) error {
	opened, err := cfg.connect()
	if err != nil {
		return err
	}
	defer func() { _ = opened.Close() }()
	if err = look(opened); err == nil || errors.Is(err, ErrCannotCreate) {
		return err
	}
	return db.Refusal(fmt.Errorf("%w: %w", ErrUnreachable, err))
}

// Close releases the database.
func (l *Ledger) Close() error {
	l.folder.running.Lock()
	defer l.folder.running.Unlock()
	return l.db.Close()
}

// Follow delivers the id of a record each time it changes, as db.DB.Follow does.
func (l *Ledger) Follow(id string) (changed <-chan string, stop func()) { return l.db.Follow(id) }

// Await reads a record until read says that it is done, as db.Await does.
func Await[T any](
	ctx context.Context, l *Ledger, id string, giveUp <-chan struct{}, read func() (value T, done bool, err error),
) (T, error) {
	return db.Await(ctx, l.db, id, giveUp, read)
}
