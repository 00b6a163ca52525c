package store

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"encoding/json"
	"fmt"
	"strconv"
	"strings"
	"time"
)

// querier is a pool or a transaction.
type querier interface {
	ExecContext(ctx context.Context, query string, args ...any) (sql.Result, error)
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
}

// transact commits what work does, or nothing.
func (l *Ledger) transact(ctx context.Context, work func(tx querier) error) error {
	tx, err := l.writer.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }()
	if err := work(tx); err != nil {
		return err
	}
	return tx.Commit()
}

// forUpdate ends a SELECT whose row the transaction will change. SQLite has no
// need of it: its transactions take the one write lock as they begin.
func (l *Ledger) forUpdate() string {
	if l.postgres {
		return " FOR UPDATE"
	}
	return ""
}

func exec(ctx context.Context, q querier, query string, args ...any) error {
	_, err := q.ExecContext(ctx, query, args...)
	return err
}

// changed runs a statement and reports whether it touched a row.
func changed(ctx context.Context, q querier, query string, args ...any) (bool, error) {
	result, err := q.ExecContext(ctx, query, args...)
	if err != nil {
		return false, err
	}
	rows, err := result.RowsAffected()
	return rows > 0, err
}

// all runs a query and reads each row into a T, through the fields that into points at.
func all[T any](ctx context.Context, q querier, into func(*T) []any, query string, args ...any) ([]T, error) {
	rows, err := q.QueryContext(ctx, query, args...)
	if err != nil {
		return nil, err
	}
	defer func() { _ = rows.Close() }()
	var found []T
	for rows.Next() {
		var row T
		if err := rows.Scan(into(&row)...); err != nil {
			return nil, err
		}
		found = append(found, row)
	}
	return found, rows.Err()
}

// one is all for a single row.
func one[T any](ctx context.Context, q querier, into func(*T) []any, query string, args ...any) (T, error) {
	return first(all(ctx, q, into, query, args...))
}

// first returns ErrNotFound when there are no rows.
func first[T any](rows []T, err error) (row T, _ error) {
	if err != nil {
		return row, err
	}
	if len(rows) == 0 {
		return row, ErrNotFound
	}
	return rows[0], nil
}

// column reads a row of one column.
func column[T any](value *T) []any { return []any{value} }

// millis is a time as the ledger stores it.
func millis(t time.Time) int64 {
	if t.IsZero() {
		return 0
	}
	return t.UnixMilli()
}

// timeColumn reads what millis wrote.
type timeColumn struct{ target *time.Time }

func (c timeColumn) Scan(source any) error {
	switch ms := source.(type) {
	case nil:
	case int64:
		if ms != 0 {
			*c.target = time.UnixMilli(ms).UTC()
		}
	default:
		return fmt.Errorf("a time column holds a %T", source)
	}
	return nil
}

// jsonColumn writes a value as JSON, or reads JSON into a pointer.
type jsonColumn struct{ value any }

func (c jsonColumn) Value() (driver.Value, error) {
	text, err := json.Marshal(c.value)
	return string(text), err
}

func (c jsonColumn) Scan(source any) error {
	text, ok := source.(string)
	if !ok {
		return fmt.Errorf("a JSON column holds a %T", source)
	}
	return json.Unmarshal([]byte(text), c.value)
}

// where builds the conditions of a query from the filters that are set.
type where struct {
	terms []string
	args  []any
}

// andIf adds a condition, in which each ? stands for one of the values.
func (w *where) andIf(set bool, term string, values ...any) {
	if !set {
		return
	}
	for _, value := range values {
		w.args = append(w.args, value)
		term = strings.Replace(term, "?", "$"+strconv.Itoa(len(w.args)), 1)
	}
	w.terms = append(w.terms, term)
}

func (w *where) clause(order string, limit int) string {
	return "WHERE " + strings.Join(append(w.terms, "TRUE"), " AND ") + " " + order + " LIMIT " + strconv.Itoa(limit)
}
