package db

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/stdlib"
)

// The reasons for which a PostgreSQL that answers cannot hold a ledger.
var (
	ErrReadOnly       = errors.New("the database is read-only")
	ErrCannotCreate   = errors.New("the database's user may not create tables")
	ErrCannotWrite    = errors.New("the database's user may not change the ledger's tables")
	ErrNoSchema       = errors.New("the database's search_path names no schema that exists and that its user may use")
	ErrSharedSessions = errors.New("a pooler shares the database's sessions among its clients")
)

// OpenPostgres opens a database, and follows the changes that other processes announce in it.
// If latestURL is set, each new connection takes its user and password from that, and nothing else.
func OpenPostgres(url string, latestURL func() string) (*DB, error) {
	primary, err := primaryAt(url, stdlib.OptionBeforeConnect(func(_ context.Context, config *pgx.ConnConfig) error {
		if latestURL == nil {
			return nil
		}
		latest, err := parsePostgresURL(latestURL())
		if err == nil {
			config.User, config.Password = latest.User, latest.Password
		}
		return err
	}))
	if err != nil {
		return nil, err
	}
	pool := sized(sql.OpenDB(primary), 16)
	d := &DB{Reader: pool, Writer: pool, Postgres: true, changes: newChanges()}
	d.changes.follow(primary)
	return d, nil
}

func primaryAt(url string, options ...stdlib.OptionOpenDB) (hosts, error) {
	config, err := parsePostgresURL(url)
	if err != nil {
		return nil, err
	}
	config.ValidateConnect, config.DialFunc = refuseUnfit, neverCancel(config.DialFunc)
	return hostsOf(config, options), nil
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

// refuseUnfit keeps out of the pool a connection that would go on refusing writes after the
// database takes them again, or that has nowhere to keep tables. Of several hosts, it picks the primary.
func refuseUnfit(ctx context.Context, conn *pgconn.PgConn) error {
	results, err := conn.Exec(ctx, "SELECT current_setting('transaction_read_only'), current_schema()").ReadAll()
	if err != nil {
		return err
	}
	switch readOnly, schema := results[0].Rows[0][0], results[0].Rows[0][1]; {
	case string(readOnly) == "on":
		return ErrReadOnly
	case schema == nil:
		return ErrNoSchema
	default:
		stopWhenClientLeaves(ctx, conn)
		return nil
	}
}

// CheckSessions returns ErrSharedSessions if a pooler in transaction mode stands in front of PostgreSQL.
// Such a pooler gives two clients one server process, or moves a client from one to another.
func CheckSessions(ctx context.Context, url string) error {
	primary, err := primaryAt(url)
	if err != nil {
		return err
	}
	var clients [2]*pgx.Conn
	for i := range clients {
		if clients[i], err = primary.session(ctx); err != nil {
			return Refusal(err)
		}
		defer func() { _ = clients[i].Close(ctx) }()
	}
	var processes [4]int
	for i := range processes {
		if err := clients[i%2].QueryRow(ctx, "SELECT pg_backend_pid()", pgx.QueryExecModeSimpleProtocol).Scan(&processes[i]); err != nil {
			return fmt.Errorf("ask for the server's process: %w", err)
		}
	}
	if processes[0] == processes[1] || processes[0] != processes[2] || processes[1] != processes[3] {
		return ErrSharedSessions
	}
	return nil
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
	const statementExists, noSuchStatement = "42P05", "26000"
	refused, ok := errors.AsType[*pgconn.PgError](err)
	_, notConnected := errors.AsType[*pgconn.ConnectError](err)
	switch {
	case errors.Is(err, ErrReadOnly), ok && refused.Code == readOnlyTransaction:
		return ErrReadOnly
	case errors.Is(err, ErrNoSchema), ok && refused.Code == noSchema:
		return ErrNoSchema
	case !ok, notConnected:
		return err
	case refused.Code == statementExists, refused.Code == noSuchStatement:
		return ErrSharedSessions
	case refused.Code == insufficientPrivilege && strings.Contains(refused.Message, "schema"):
		return ErrCannotCreate
	case refused.Code == insufficientPrivilege:
		return ErrCannotWrite
	default:
		return err
	}
}
