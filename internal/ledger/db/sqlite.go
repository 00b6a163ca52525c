package db

import (
	"context"
	"database/sql/driver"
	"errors"
	"fmt"

	"modernc.org/sqlite"
)

// maxStatements bounds what one connection keeps: searches build their SQL from their filters.
const maxStatements = 200

// sqliteFile connects to the SQLite database that it names. Each connection
// keeps its statements parsed, which pgx does unasked and this driver does not.
type sqliteFile string

func (sqliteFile) Driver() driver.Driver { return &sqlite.Driver{} }

func (f sqliteFile) Connect(context.Context) (driver.Conn, error) {
	opened, err := f.Driver().Open(string(f))
	if err != nil {
		return nil, err
	}
	conn, ok := opened.(connection)
	if !ok {
		return nil, errors.Join(fmt.Errorf("the SQLite driver gave a %T", opened), opened.Close())
	}
	return &keepingConn{connection: conn, kept: map[string]statement{}}, nil
}

type connection interface {
	driver.Conn
	driver.ConnBeginTx
	driver.ConnPrepareContext
	driver.ExecerContext
	driver.QueryerContext
	driver.Pinger
	driver.SessionResetter
	driver.Validator
}

type statement interface {
	driver.Stmt
	driver.StmtExecContext
	driver.StmtQueryContext
}

// keepingConn reuses its statements, so a query's rows must be closed before
// the same query runs again in one transaction. The function All sees to that.
type keepingConn struct {
	connection
	kept map[string]statement
}

func (c *keepingConn) ExecContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Result, error) {
	if s := c.statement(ctx, query, args); s != nil {
		return s.ExecContext(ctx, args)
	}
	return c.connection.ExecContext(ctx, query, args)
}

func (c *keepingConn) QueryContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Rows, error) {
	if s := c.statement(ctx, query, args); s != nil {
		return s.QueryContext(ctx, args)
	}
	return c.connection.QueryContext(ctx, query, args)
}

// statement returns nil for one that is not kept. One with no arguments, as in
// a migration, is unlikely to come again; one that fails will fail again aloud.
func (c *keepingConn) statement(ctx context.Context, query string, args []driver.NamedValue) statement {
	if c.kept[query] == nil && len(args) > 0 && len(c.kept) < maxStatements {
		prepared, err := c.PrepareContext(ctx, query)
		if s, ok := prepared.(statement); ok && err == nil {
			c.kept[query] = s
		}
	}
	return c.kept[query]
}

func (c *keepingConn) Close() (err error) {
	for _, s := range c.kept {
		err = errors.Join(err, s.Close())
	}
	return errors.Join(err, c.connection.Close())
}
