package ledger

import (
	"context"
	"database/sql"
	"embed"
	"errors"
	"fmt"
	"io/fs"

	"github.com/pressly/goose/v3"
	"github.com/pressly/goose/v3/lock"

	"simshield/internal/ledger/db"
	"simshield/internal/ledger/seal"
	"simshield/internal/payment"
)

// The reasons for which a ledger does not open.
var (
	ErrUnreachable    = errors.New("the ledger cannot be reached")
	ErrNewerRelease   = errors.New("the ledger was written by a newer release")
	ErrOtherMode      = errors.New("the ledger belongs to the other mode")
	ErrWrongMasterKey = errors.New("the master key is not the one this ledger was sealed with")
)

//go:embed migrations/*.sql
var migrations embed.FS

func (s *store) migrate(ctx context.Context) error {
	files, err := fs.Sub(migrations, "migrations")
	if err != nil {
		return err
	}
	dialect, options := goose.DialectSQLite3, []goose.ProviderOption{goose.WithDisableGlobalRegistry(true), goose.WithGoMigrations(
		s.appendOnlyAudit(), s.gatherRecords(), goose.NewGoMigration(11, &goose.GoFunc{RunTx: s.respellNumbers}, nil), detachForgotten(),
		goose.NewGoMigration(19, &goose.GoFunc{RunTx: s.splitRecords}, nil),
		goose.NewGoMigration(33, &goose.GoFunc{RunTx: s.tallyOldPayments}, nil),
	)}
	if s.db.Postgres {
		// Processes that start together take turns, so each migration runs once.
		locker, err := lock.NewPostgresSessionLocker(lock.WithLockTimeout(1, 300))
		if err != nil {
			return err
		}
		dialect, options = goose.DialectPostgres, append(options, goose.WithSessionLocker(locker))
	}
	provider, err := goose.NewProvider(dialect, s.db.Writer, files, options...)
	if err != nil {
		return err
	}
	if _, err := provider.Up(ctx); err != nil {
		return fmt.Errorf("migrate the ledger: %w", err)
	}
	stored, known, err := provider.GetVersions(ctx)
	if err == nil && stored > known {
		return fmt.Errorf("%w (schema %d; this release knows %d)", ErrNewerRelease, stored, known)
	}
	return err
}

func (s *store) checkStamps(ctx context.Context, mode payment.Mode) error {
	stamped, err := s.stamp(ctx, "mode", string(mode))
	if err != nil {
		return err
	}
	if stamped != string(mode) {
		return fmt.Errorf("%w: it is stamped %s, and the settings say %s", ErrOtherMode, stamped, mode)
	}
	wrapped, err := s.stamp(ctx, "lookup_key", string(s.masters[0].Wrap(seal.NewKey())))
	if err != nil {
		return err
	}
	s.lookup, err = s.unwrap(payment.Sealed(wrapped))
	return err
}

// stamp writes a value unless one is there, and returns the one that stands.
func (s *store) stamp(ctx context.Context, name, value string) (string, error) {
	if err := db.Exec(ctx, s.db.Writer, `INSERT INTO stamps (name, value) VALUES ($1, $2) ON CONFLICT DO NOTHING`, name, value); err != nil {
		return "", err
	}
	return db.One(ctx, s.db.Writer, db.Column[string], `SELECT value FROM stamps WHERE name = $1`, name)
}

func (s *store) unwrap(wrapped payment.Sealed) (seal.Key, error) {
	for _, master := range s.masters {
		if key, err := master.Unwrap(wrapped); err == nil {
			return key, nil
		}
	}
	return seal.Key{}, ErrWrongMasterKey
}

// appendOnlyAudit is migration 5. It is in Go because the two databases share
// no way of writing a trigger.
func (s *store) appendOnlyAudit() *goose.Migration {
	statements := []string{
		`CREATE TRIGGER audit_no_update BEFORE UPDATE ON audit BEGIN SELECT RAISE(ABORT, 'the audit trail is append-only'); END`,
		`CREATE TRIGGER audit_no_delete BEFORE DELETE ON audit BEGIN SELECT RAISE(ABORT, 'the audit trail is append-only'); END`,
	}
	if s.db.Postgres {
		statements = []string{
			`CREATE FUNCTION refuse_audit_change() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE EXCEPTION 'the audit trail is append-only'; END $$`,
			`CREATE TRIGGER audit_no_change BEFORE UPDATE OR DELETE OR TRUNCATE ON audit EXECUTE FUNCTION refuse_audit_change()`,
		}
	}
	return goose.NewGoMigration(5, &goose.GoFunc{RunTx: func(ctx context.Context, tx *sql.Tx) error {
		for _, statement := range statements {
			if err := db.Exec(ctx, tx, statement); err != nil {
				return err
			}
		}
		return nil
	}}, nil)
}
