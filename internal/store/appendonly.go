package store

import (
	"context"
	"database/sql"

	"github.com/pressly/goose/v3"
)

// appendOnlyAudit is migration 5. It is in Go because the two databases share
// no way of writing a trigger.
func (l *Ledger) appendOnlyAudit() *goose.Migration {
	statements := []string{
		`CREATE TRIGGER audit_no_update BEFORE UPDATE ON audit BEGIN SELECT RAISE(ABORT, 'the audit trail is append-only'); END`,
		`CREATE TRIGGER audit_no_delete BEFORE DELETE ON audit BEGIN SELECT RAISE(ABORT, 'the audit trail is append-only'); END`,
	}
	if l.postgres {
		statements = []string{
			`CREATE FUNCTION refuse_audit_change() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE EXCEPTION 'the audit trail is append-only'; END $$`,
			`CREATE TRIGGER audit_no_change BEFORE UPDATE OR DELETE OR TRUNCATE ON audit EXECUTE FUNCTION refuse_audit_change()`,
		}
	}
	return goose.NewGoMigration(5, &goose.GoFunc{RunTx: func(ctx context.Context, tx *sql.Tx) error {
		for _, statement := range statements {
			if err := exec(ctx, tx, statement); err != nil {
				return err
			}
		}
		return nil
	}}, nil)
}
