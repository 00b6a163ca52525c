// Package register imports the issuer's cards and the merchants' terminals from
// files of any size. Importing a file again changes nothing.
package register

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"simshield/internal/files/table"
	"simshield/internal/ledger"
)

// Importer enters files into one ledger.
type Importer struct {
	Ledger *ledger.Ledger
	ledger.Entering
	// Region places a national number. Merchant stands for every terminal's. Each may be empty.
	Region, Merchant             string
	MerchantNamed, ProviderNamed func(string) (string, error)
	// Note is told of each row that is refused or skipped.
	Note func(line int, text string)
	// Progress is told how many rows have been done, of how many.
	Progress func(done, total int)
}

// Result accounts for every row of a file.
type Result struct {
	// Used and Ignored are the headings of its columns.
	Used, Ignored    []string
	Effects          map[ledger.Effect]int
	Skipped, Refused int
}

// rowsPerTransaction keeps each write short, so that payments never wait long behind an import.
const rowsPerTransaction = 500

// form is one kind of file: its columns, and how its rows are read and stored.
type form[T any] struct {
	subject string
	// headings lists each field's names as table.Fold leaves them, the surest first.
	headings map[string][]string
	required []string
	read     func(*fields) T
	// key is the same for two rows about one thing.
	key func(T) string
	put func(ctx context.Context, entries []T, lines []int) ([]ledger.Effect, error)
}

func (f form[T]) score(row table.Row) (known int) {
	for _, names := range f.headings {
		if column, _ := row.Column(names...); column >= 0 {
			known++
		}
	}
	return known
}

func (f form[T]) columns(header table.Row) (map[string]int, error) {
	columns := map[string]int{}
	for _, field := range slices.Sorted(maps.Keys(f.headings)) {
		switch column, err := header.Column(f.headings[field]...); {
		case err != nil:
			return nil, err
		case column >= 0:
			columns[field] = column
		case slices.Contains(f.required, field):
			return nil, fmt.Errorf("line %d: no column is headed %s", header.Line, field)
		}
	}
	return columns, nil
}

func (f form[T]) load(ctx context.Context, im Importer, file table.File) (Result, error) {
	t, err := table.Open(file, f.score)
	if errors.Is(err, table.ErrNoHeader) {
		err = fmt.Errorf("%w: it needs the columns %s", err, strings.Join(f.required, ", "))
	}
	if err != nil {
		return Result{}, err
	}
	defer func() { _ = t.Close() }()
	run := importRun[T]{form: f, Importer: im, table: t, seen: firsts{}, Result: Result{Effects: map[ledger.Effect]int{}}}
	if run.places, err = f.columns(t.Header); err != nil {
		return Result{}, err
	}
	run.Used, run.Ignored = t.Header.Usage(slices.Collect(maps.Values(run.places))...)
	if run.total, err = t.Count(); err != nil {
		return Result{}, err
	}
	err = run.all(ctx)
	if written := run.Effects[ledger.Added] + run.Effects[ledger.Updated] + run.Effects[ledger.Moved]; written > 0 && !im.DryRun {
		entry := ledger.AuditEntry{Actor: im.Actor, Action: f.subject + ".imported", Subject: fmt.Sprintf("%d %s", written, f.subject)}
		err = errors.Join(err, im.Ledger.Audit(context.WithoutCancel(ctx), entry))
	}
	return run.Result, err
}

type importRun[T any] struct {
	form[T]
	Importer
	Result
	table       *table.Table
	places      map[string]int
	seen        firsts
	done, total int
	entries     []T
	lines       []int
}

func (run *importRun[T]) all(ctx context.Context) error {
	for row, err := range run.table.Rows() {
		if err != nil {
			return err
		}
		if run.take(row); len(run.entries) == rowsPerTransaction {
			if err := run.flush(ctx); err != nil {
				return err
			}
		}
	}
	return run.flush(ctx)
}

func (run *importRun[T]) take(row table.Row) {
	run.done++
	cells := fields{table: run.table, row: row, places: run.places, required: run.required}
	entry := run.read(&cells)
	err := cmp.Or(row.Err, cells.err())
	repeated := false
	if err == nil {
		repeated, err = run.seen.note(run.key(entry), cells.values.String(), row.Line)
	}
	switch {
	case row.Total(), err != nil && row.Aside():
		run.Skipped++
		run.Note(row.Line, "skipped as a total or a comment")
	case err != nil:
		run.Refused++
		run.Note(row.Line, err.Error())
	case repeated:
		run.Effects[ledger.Unchanged]++
	default:
		run.entries, run.lines = append(run.entries, entry), append(run.lines, row.Line)
	}
}

func (run *importRun[T]) flush(ctx context.Context) error {
	if len(run.entries) == 0 {
		return nil
	}
	if err := ctx.Err(); err != nil {
		return fmt.Errorf("stopped before line %d: %w", run.lines[0], err)
	}
	// A transaction is short, and the driver is much faster when it need not watch for a cancel.
	effects, err := run.put(context.WithoutCancel(ctx), run.entries, run.lines)
	if err != nil {
		return fmt.Errorf("nothing from line %d on was stored, so import the file again: %w", run.lines[0], err)
	}
	for _, effect := range effects {
		run.Effects[effect]++
	}
	run.entries, run.lines = run.entries[:0], run.lines[:0]
	run.Progress(run.done, run.total)
	return nil
}
