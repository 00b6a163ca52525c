// Package table reads a CSV file or an .xlsx workbook as people save them: in
// any encoding, with any delimiter, and under any title. It holds one row at a time.
package table

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"
)

// ErrNoHeader means that no row near the top reads as column headings.
var ErrNoHeader = errors.New("no header row was found")

// File is a table's bytes.
type File struct {
	Data io.ReaderAt
	Size int64
	// Charset is the encoding of a text that is not Unicode.
	Charset string
	// MaxUnpacked, if set, lowers the limit on the bytes that a workbook may unpack to.
	MaxUnpacked uint64
}

// Place is where a row stands. Sheet is empty unless the file has several.
type Place struct {
	Sheet string
	Line  int
}

func (p Place) String() string {
	if p.Sheet == "" {
		return fmt.Sprintf("line %d", p.Line)
	}
	return fmt.Sprintf("sheet %q, line %d", p.Sheet, p.Line)
}

// Row is a line that is not empty.
type Row struct {
	Place
	// Cells are as a person sees them.
	Cells []string
	// Err is a fault of this row alone.
	Err    error
	hidden bool
}

// Cell is empty for a column that the row does not reach: spreadsheets leave off empty cells at the end.
func (r Row) Cell(column int) string {
	if column < 0 || column >= len(r.Cells) {
		return ""
	}
	return r.Cells[column]
}

type rows = iter.Seq2[Row, error]

// Book is an open file. A CSV file has one table, and a workbook has one for each sheet with a header.
type Book struct {
	Tables []*Table
	notes  []string
}

// Table is a header and the rows under it.
type Table struct {
	Header Row
	all    rows
	score  int
	// delimited is set for CSV, where a cell too many means that the others have slipped.
	delimited  bool
	hiddenRows bool
}

// Open takes as a table's header the row that scores most above 0, under any delimiter, and of equals the first.
func Open(f File, score func(Row) int) (*Book, error) {
	sheets, err := f.sheets()
	if err != nil {
		return nil, err
	}
	if sheets == nil {
		t, err := findHeader(score, f.readings()...)
		if err != nil {
			return nil, err
		}
		t.delimited = true
		return &Book{Tables: []*Table{t}}, nil
	}
	book := &Book{}
	for _, sheet := range sheets {
		if sheet.hidden {
			book.passOver(sheet.name, errors.New("it is hidden"))
			continue
		}
		t, err := findHeader(score, sheet.rows)
		switch {
		case errors.Is(err, ErrNoHeader):
			book.passOver(sheet.name, err)
		case err != nil:
			return nil, err
		default:
			book.Tables = append(book.Tables, t)
		}
	}
	if len(book.Tables) == 0 {
		return nil, ErrNoHeader
	}
	return book, nil
}

// maxTitleRows is how far down the header is looked for.
const maxTitleRows = 50

func findHeader(score func(Row) int, readings ...rows) (*Table, error) {
	t := &Table{}
	for _, reading := range readings {
		seen := 0
		for row, err := range reading {
			if err != nil {
				return nil, err
			}
			if points := score(row); points > t.score {
				t.Header, t.all, t.score = row, reading, points
			}
			seen++
			if seen == maxTitleRows {
				break
			}
		}
	}
	if t.score == 0 {
		return nil, ErrNoHeader
	}
	return t, nil
}

func (b *Book) passOver(sheet string, why error) {
	b.notes = append(b.notes, fmt.Sprintf("The sheet %q was not read: %v.", sheet, why))
}

// Require drops each table that lacks something, with a note. If they all do, it returns what the likeliest lacks.
func (b *Book) Require(lacks func(*Table) error) error {
	var kept []*Table
	lacking := map[*Table]error{}
	for _, t := range b.Tables {
		lacking[t] = lacks(t)
		if lacking[t] == nil {
			kept = append(kept, t)
		} else {
			b.passOver(t.Header.Sheet, lacking[t])
		}
	}
	if len(kept) == 0 {
		return lacking[slices.MaxFunc(b.Tables, func(a, b *Table) int { return cmp.Compare(a.score, b.score) })]
	}
	b.Tables = kept
	return nil
}

// Notes names the sheets that were not read, and those in which hidden rows have been read so far.
func (b *Book) Notes() []string {
	notes := slices.Clone(b.notes)
	for _, t := range b.Tables {
		switch {
		case t.hiddenRows && t.Header.Sheet == "":
			notes = append(notes, "Some rows are hidden or filtered out. They were read too.")
		case t.hiddenRows:
			notes = append(notes, fmt.Sprintf("Some rows of the sheet %q are hidden or filtered out. They were read too.", t.Header.Sheet))
		}
	}
	return notes
}

// Count reads the whole file, so that one which is broken further down is refused before any of it is used.
func (b *Book) Count() (n int, _ error) {
	for _, t := range b.Tables {
		for _, err := range t.Rows() {
			if err != nil {
				return 0, err
			}
			n++
		}
	}
	return n, nil
}

// Rows yields the rows under the header, and stops at a fault of the whole file.
func (t *Table) Rows() iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		for row, err := range t.all {
			// Each page of a report repeats its header.
			if err == nil && (row.Line <= t.Header.Line || slices.Equal(row.Cells, t.Header.Cells)) {
				continue
			}
			if t.delimited && len(row.Cells) > len(t.Header.Cells) {
				row.Err = fmt.Errorf("it has %d cells under %d headings; a cell that holds the delimiter must be quoted",
					len(row.Cells), len(t.Header.Cells))
			}
			t.hiddenRows = t.hiddenRows || row.hidden
			if !yield(row, err) {
				return
			}
		}
	}
}
