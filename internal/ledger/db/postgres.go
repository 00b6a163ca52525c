package db

import (
	"context"
	"errors"
	"net/url"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/stdlib"
)

// The reasons for which a PostgreSQL that answers cannot hold a ledger.
var (
	ErrReadOnly     = errors.New("the database is read-only")
	ErrCannotCreate = errors.New("the database's user may not create tables")
	ErrCannotWrite  = errors.New("the database's user may not change the ledger's tables")
)

// OpenPostgres opens a database, and follows the changes that other processes announce in it.
func OpenPostgres(url string) (*DB, error) {
	config, err := parsePostgresURL(url)
	if err != nil {
		return nil, err
	}
	if config.ValidateConnect == nil {
		config.ValidateConnect = refuseReadOnly
	}
	pool := sized(stdlib.OpenDB(*config), 16)
	d := &DB{Reader: pool, Writer: pool, Postgres: true, changes: newChanges()}
	d.changes.follow(url)
	return d, nil
}

// parsePostgresURL keeps the URL out of its errors: the driver's own masking can miss a password.
func parsePostgresURL(text string) (*pgx.ConnConfig, error) {
	config, err := pgx.ParseConfig(text)
	if err == nil {
		return config, nil
	}
	fault, known := errors.AsType[*pgconn.ParseConfigError](err)
	if _, malformed := url.Parse(text); malformed != nil || !known {
		return nil, errors.New("its URL is malformed; in a password, write % as %25 and a space as %20")
	}
	fault.ConnString = ""
	return nil, errors.New("its URL cannot be used: " + strings.TrimPrefix(fault.Error(), "cannot parse ``: "))
}

// refuseReadOnly keeps out of the pool a connection that would go on refusing
// writes after the database takes them again. Of several hosts, it picks the primary.
func refuseReadOnly(ctx context.Context, conn *pgconn.PgConn) error {
	results, err := conn.Exec(ctx, "SHOW transaction_read_only").ReadAll()
	if err == nil && string(results[0].Rows[0][0]) == "on" {
		return ErrReadOnly
	}
	return err
}

// CheckCreate returns ErrCannotCreate if PostgreSQL would refuse this user a new table.
func (d *DB) CheckCreate(ctx context.Context) error {
	may, err := One(ctx, d.Writer, Column[bool], `SELECT COALESCE(has_schema_privilege(current_schema(), 'CREATE'), FALSE)`)
	if err == nil && !may {
		return ErrCannotCreate
	}
	return err
}

// Refusal returns the reason above that lies behind an error, or else the error itself.
func Refusal(err error) error {
	const readOnlyTransaction, insufficientPrivilege, noSchema = "25006", "42501", "3F000"
	refused, ok := errors.AsType[*pgconn.PgError](err)
	_, connecting := errors.AsType[*pgconn.ConnectError](err)
	switch {
	case errors.Is(err, ErrReadOnly), ok && refused.Code == readOnlyTransaction:
		return ErrReadOnly
	case !ok, connecting:
		return err
	case refused.Code == noSchema, refused.Code == insufficientPrivilege && strings.Contains(refused.Message, "schema"):
		return ErrCannotCreate
	case refused.Code == insufficientPrivilege:
		return ErrCannotWrite
	default:
		return err
	}
}
