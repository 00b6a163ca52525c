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
	ledger.PutOptions
	// Region places a national number. Merchant stands for every terminal's. Each may be empty.
	Region, Merchant             string
	MerchantNamed, ProviderNamed func(string) (string, error)
	// Note is told of each row that is refused or skipped, and of each cell that is left out.
	Note func(at table.Place, text string)
	// Progress is told how many rows have been done, of how many.
	Progress func(done, total int)
}

// Result accounts for every row of a file.
type Result struct {
	// Used and Ignored are the headings of its columns.
	Used, Ignored []string
	// Notes are about whole sheets, or the whole file.
	Notes            []string
	Effects          map[ledger.Effect]int
	Skipped, Refused int
}

// rowsPerTransaction keeps each write short, so that payments never wait long behind an import.
const rowsPerTransaction = 500

// form is one kind of file: its columns, and how its rows are read and stored.
type form[T any] struct {
	subject  string
	columns  map[string]column
	required []string
	// oneOf, if set, lists groups of columns. A file must have the whole of one of them.
	oneOf [][]string
	read  func(*fields) T
	// key is the same for two rows about one thing.
	key func(T) string
	put func(ctx context.Context, entries []T, places []table.Place) ([]ledger.Stored, error)
}

func (f form[T]) score(row table.Row) (known int) {
	for _, c := range f.columns {
		if position, _ := row.Column(c.headings...); position >= 0 {
			known++
		}
	}
	return known
}

// lacks names the first required column that a table does not have.
func (f form[T]) lacks(t *table.Table) error {
	if err := f.lacksAny(t, f.required); err != nil || len(f.oneOf) == 0 {
		return err
	}
	if slices.ContainsFunc(f.oneOf, func(group []string) bool { return f.lacksAny(t, group) == nil }) {
		return nil
	}
	return fmt.Errorf("%w; it needs %s", f.lacksAny(t, f.oneOf[0]), f.needs())
}

func (f form[T]) lacksAny(t *table.Table, names []string) error {
	for _, name := range names {
		if position, _ := t.Header.Column(f.columns[name].headings...); position < 0 {
			return fmt.Errorf("line %d: no column is headed %s", t.Header.Line, name)
		}
	}
	return nil
}

// needs lists the columns that a file must have.
func (f form[T]) needs() string {
	var choices []string
	for _, group := range f.oneOf {
		choices = append(choices, strings.Join(group, " and "))
	}
	text := "the columns " + strings.Join(f.required, ", ")
	if len(choices) > 0 {
		text += ", and either " + strings.Join(choices, " or ")
	}
	return text
}

// locate finds the position of each field that a table has.
func (f form[T]) locate(t *table.Table) (map[string]int, error) {
	positions := map[string]int{}
	for _, name := range slices.Sorted(maps.Keys(f.columns)) {
		position, err := t.Column(f.columns[name].headings, f.columns[name].fits)
		if err != nil {
			return nil, err
		}
		if position >= 0 {
			positions[name] = position
		}
	}
	return positions, nil
}

func (f form[T]) load(ctx context.Context, im Importer, file table.File) (Result, error) {
	book, err := table.Open(file.Until(ctx), f.score)
	if errors.Is(err, table.ErrNoHeader) {
		err = fmt.Errorf("%w: it needs %s", err, f.needs())
	}
	if err != nil {
		return Result{}, err
	}
	if err := book.Require(f.lacks); err != nil {
		return Result{}, err
	}
	run := importRun[T]{form: f, Importer: im, positions: map[*table.Table]map[string]int{}, seen: newFirsts()}
	var usage table.Usage
	for _, t := range book.Tables {
		run.positions[t], err = f.locate(t)
		if err != nil {
			return Result{}, err
		}
		usage.Add(t.Header, slices.Collect(maps.Values(run.positions[t]))...)
	}
	run.total, err = book.Count()
	if err != nil {
		return Result{}, err
	}
	run.Result = Result{Used: usage.Used, Ignored: usage.Ignored, Notes: book.Notes(), Effects: map[ledger.Effect]int{}}
	err = run.all(ctx, book)
	if written := run.Effects[ledger.Added] + run.Effects[ledger.Updated] + run.Effects[ledger.Moved]; written > 0 && !im.DryRun {
		entry := ledger.AuditEntry{Actor: im.Actor, Action: f.subject + ".imported", Subject: fmt.Sprintf("%d %s", written, f.subject)}
		err = errors.Join(err, im.Ledger.Audit.Add(context.WithoutCancel(ctx), entry))
	}
	return run.Result, err
}

type importRun[T any] struct {
	form[T]
	Importer
	Result
	positions   map[*table.Table]map[string]int
	seen        *firsts
	done, total int
	entries     []T
	places      []table.Place
}

func (run *importRun[T]) all(ctx context.Context, book *table.Book) error {
	for _, t := range book.Tables {
		for row, err := range t.Rows() {
			if err != nil {
				return fmt.Errorf("stopped part of the way, so import the file again: %w", err)
			}
			run.take(row, run.positions[t])
			if len(run.entries) < rowsPerTransaction {
				continue
			}
			if err := run.flush(ctx); err != nil {
				return err
			}
		}
	}
	return run.flush(ctx)
}

func (run *importRun[T]) take(row table.Row, positions map[string]int) {
	run.done++
	cells := fields{row: row, columns: run.columns, positions: positions, required: run.required}
	entry := run.read(&cells)
	err := cmp.Or(row.Err, cells.err())
	repeated := false
	if err == nil {
		repeated, err = run.seen.note(run.key(entry), cells.values.String(), row.Place)
	}
	switch {
	case row.Total(), err != nil && row.Aside():
		run.Skipped++
		run.Note(row.Place, "skipped as a total or a comment")
	case err != nil:
		run.Refused++
		run.Note(row.Place, err.Error())
	case repeated:
		run.Effects[ledger.Unchanged]++
	default:
		run.entries, run.places = append(run.entries, entry), append(run.places, row.Place)
		for _, note := range cells.notes {
			run.Note(row.Place, note)
		}
	}
}

func (run *importRun[T]) flush(ctx context.Context) error {
	if len(run.entries) == 0 {
		return nil
	}
	if err := ctx.Err(); err != nil {
		return fmt.Errorf("stopped before %s: %w", run.places[0], err)
	}
	// A transaction is short, and the driver is much faster when it need not watch for a cancel.
	results, err := run.put(context.WithoutCancel(ctx), run.entries, run.places)
	if err != nil {
		return fmt.Errorf("nothing from %s on was stored, so import the file again: %w", run.places[0], err)
	}
	for i, result := range results {
		run.Effects[result.Effect]++
		if len(result.Overruled) > 0 {
			run.Note(run.places[i], strings.Join(result.Overruled, ", ")+
				" was left as it is: the API or a person changed it after a file first gave this value, and only the API can set it back")
		}
	}
	run.entries, run.places = run.entries[:0], run.places[:0]
	run.Progress(run.done, run.total)
	return nil
}
