package db

import (
	"cmp"
	"context"
	"database/sql"
	"database/sql/driver"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	jsonv2 "github.com/go-json-experiment/json"
	jsonv1 "github.com/go-json-experiment/json/v1"
)

// Querier is a pool or a transaction.
type Querier interface {
	ExecContext(ctx context.Context, query string, args ...any) (sql.Result, error)
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
}

// Exec runs a statement.
func Exec(ctx context.Context, q Querier, query string, args ...any) error {
	_, err := Changed(ctx, q, query, args...)
	return err
}

// Changed runs a statement and reports whether it touched a row.
func Changed(ctx context.Context, q Querier, query string, args ...any) (bool, error) {
	q, release, err := oneConnection(ctx, q)
	if err != nil {
		return false, failedIn(query, err)
	}
	defer release()
	result, err := q.ExecContext(ctx, query, args...)
	if err != nil {
		return false, failedIn(query, err)
	}
	rows, err := result.RowsAffected()
	return rows > 0, err
}

// All runs a query and reads each row into a T, through the fields that into points at.
func All[T any](ctx context.Context, q Querier, into func(*T) []any, query string, args ...any) (found []T, _ error) {
	err := Each(ctx, q, into, func(row *T) { found = append(found, *row) }, query, args...)
	return found, err
}

// Each is All for rows so large that copying them shows. It hands each to take, which may keep it.
func Each[T any](ctx context.Context, q Querier, into func(*T) []any, take func(*T), query string, args ...any) error {
	q, release, err := oneConnection(ctx, q)
	if err != nil {
		return failedIn(query, err)
	}
	defer release()
	rows, err := q.QueryContext(ctx, query, args...)
	if err != nil {
		return failedIn(query, err)
	}
	defer func() { _ = rows.Close() }()
	for rows.Next() {
		row := new(T)
		if err := rows.Scan(into(row)...); err != nil {
			return fmt.Errorf("read a row of %s: %w", stepOf(query), cmp.Or(ctx.Err(), err))
		}
		take(row)
	}
	return failedIn(query, rows.Err())
}

// One is All for a single row.
func One[T any](ctx context.Context, q Querier, into func(*T) []any, query string, args ...any) (T, error) {
	return First(All(ctx, q, into, query, args...))
}

// First returns ErrNotFound when there are no rows.
func First[T any](rows []T, err error) (row T, _ error) {
	if err != nil {
		return row, err
	}
	if len(rows) == 0 {
		return row, ErrNotFound
	}
	return rows[0], nil
}

// Column reads a row of one column.
func Column[T any](value *T) []any { return []any{value} }

// Millis is a time as the ledger stores it.
func Millis(t time.Time) int64 {
	if t.IsZero() {
		return 0
	}
	return t.UnixMilli()
}

// Time reads what Millis wrote.
func Time(target *time.Time) sql.Scanner { return timeColumn{target} }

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

// JSON writes a value as JSON, or reads JSON into a pointer.
func JSON(value any) any { return jsonColumn{value} }

type jsonColumn struct{ value any }

// asWritten has the Go team's second JSON package read what encoding/json wrote, by that package's rules.
// It needs one pass over the text where encoding/json makes two, and reading is most of a backtest's time.
var asWritten = jsonv2.JoinOptions(jsonv1.DefaultOptionsV1(), jsonv1.ReportErrorsWithLegacySemantics(false))

func (c jsonColumn) Value() (driver.Value, error) {
	text, err := json.Marshal(c.value)
	return string(text), err
}

func (c jsonColumn) Scan(source any) error {
	text, ok := source.(string)
	if !ok {
		return fmt.Errorf("a JSON column holds a %T", source)
	}
	return ReadJSON(text, c.value)
}

// ReadJSON reads the text of a JSON column into a pointer.
func ReadJSON(text string, into any) error { return jsonv2.Unmarshal([]byte(text), into, asWritten) }

// Skip changes the fields of a row so that the JSON columns of some targets are not decoded.
func Skip(fields []any, targets ...any) []any {
	for i, field := range fields {
		if column, isJSON := field.(jsonColumn); isJSON && slices.Contains(targets, column.value) {
			fields[i] = new(any)
		}
	}
	return fields
}

// Where builds the conditions of a query from the filters that are set.
type Where struct {
	terms []string
	Args  []any
}

// AndIf adds a condition, in which each ? stands for one of the values.
func (w *Where) AndIf(set bool, term string, values ...any) {
	if !set {
		return
	}
	for _, value := range values {
		w.Args = append(w.Args, value)
		term = strings.Replace(term, "?", "$"+strconv.Itoa(len(w.Args)), 1)
	}
	w.terms = append(w.terms, term)
}

// Clause ends the query, whose arguments are then in Args.
func (w *Where) Clause(order string, limit int) string {
	return "WHERE " + strings.Join(append(w.terms, "TRUE"), " AND ") + " " + order + " LIMIT " + strconv.Itoa(limit)
}

// Places writes the placeholders of some rows of values: ($1, $2), ($3, $4).
func Places(rows, width int) string {
	var text strings.Builder
	for i := range rows * width {
		switch {
		case i == 0:
			text.WriteString("($")
		case i%width == 0:
			text.WriteString("), ($")
		default:
			text.WriteString(", $")
		}
		text.WriteString(strconv.Itoa(i + 1))
	}
	return text.String() + ")"
}

// Insert adds rows in one statement. The target is a table with its columns, and rest may be an ON CONFLICT clause.
func Insert(ctx context.Context, q Querier, target string, rows [][]any, rest string) error {
	if len(rows) == 0 {
		return nil
	}
	return Exec(ctx, q, "INSERT INTO "+target+" VALUES "+Places(len(rows), len(rows[0]))+" "+rest, slices.Concat(rows...)...)
}

// In is All for a query that ends in IN, and a list of values.
func In[T, V any](ctx context.Context, q Querier, into func(*T) []any, query string, values []V) ([]T, error) {
	if len(values) == 0 {
		return nil, nil
	}
	args := make([]any, len(values))
	for i, value := range values {
		args[i] = value
	}
	return All(ctx, q, into, query+" "+Places(1, len(args)), args...)
}
