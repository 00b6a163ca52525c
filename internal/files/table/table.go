// Package table reads a CSV file or an .xlsx workbook as people save them: in
// any encoding, with any delimiter, and under any title. It holds one row at a time.
package table

import (
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"

	"github.com/xuri/excelize/v2"
)

// ErrNoHeader means that no row near the top reads as column headings.
var ErrNoHeader = errors.New("no header row was found")

// File is a table's bytes.
type File struct {
	Data io.ReaderAt
	Size int64
	// Charset is the encoding of a text that is not Unicode.
	Charset string
}

// Row is a line that is not empty.
type Row struct {
	Line  int
	Cells []string
	// Err is a fault of this row alone.
	Err error
}

// Cell is empty for a column that the row does not reach: spreadsheets leave off empty cells at the end.
func (r Row) Cell(column int) string {
	if column < 0 || column >= len(r.Cells) {
		return ""
	}
	return r.Cells[column]
}

type rows = iter.Seq2[Row, error]

// Table is an open file whose header has been found.
type Table struct {
	Header Row
	all    rows
	book   *excelize.File
}

// maxTitleRows is how far down the header is looked for.
const maxTitleRows = 50

// Open takes as the header the row that scores most above 0, under any delimiter
// or on any sheet, and of equals the first.
func Open(f File, score func(Row) int) (_ *Table, err error) {
	t := &Table{}
	if t.book, err = f.openWorkbook(); err != nil {
		return nil, err
	}
	readings, best := f.readings, 0
	if t.book != nil {
		readings = func() []rows { return sheets(t.book) }
	}
	for _, reading := range readings() {
		seen := 0
		for row, err := range reading {
			if err != nil {
				return nil, errors.Join(err, t.Close())
			}
			if points := score(row); points > best {
				t.Header, t.all, best = row, reading, points
			}
			if seen++; seen == maxTitleRows {
				break
			}
		}
	}
	if best == 0 {
		return nil, errors.Join(ErrNoHeader, t.Close())
	}
	return t, nil
}

// Close removes the temporary files of a large workbook.
func (t *Table) Close() error {
	if t.book == nil {
		return nil
	}
	return t.book.Close()
}

// Rows yields the rows under the header, and stops at a fault of the whole file.
func (t *Table) Rows() iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		for row, err := range t.all {
			// Each page of a report repeats its header.
			if err == nil && (row.Line <= t.Header.Line || slices.Equal(row.Cells, t.Header.Cells)) {
				continue
			}
			if t.book == nil && len(row.Cells) > len(t.Header.Cells) {
				row.Err = fmt.Errorf("it has %d cells under %d headings; a cell that holds the delimiter must be quoted", len(row.Cells), len(t.Header.Cells))
			}
			if !yield(row, err) {
				return
			}
		}
	}
}

// Count reads the whole file, so that one which is broken further down is refused before any of it is used.
func (t *Table) Count() (n int, _ error) {
	for _, err := range t.Rows() {
		if err != nil {
			return 0, err
		}
		n++
	}
	return n, nil
}
