package disputes

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"simshield/internal/files/table"
)

// A dispute file is held in memory, since a row may reverse any other. docs/staff.md states these limits.
const (
	maxRows     = 250_000
	maxCells    = 4_000_000
	maxText     = 64 << 20
	maxUnpacked = 128 << 20
)

// sheet is one table of a file, with what its columns hold.
type sheet struct {
	matcher
	body []table.Row
	// framingRows counts the rows that only frame a report, and are not in the body.
	framingRows int
	// unmatched is why no column serves as the id.
	unmatched error
}

// read gives the sheets that hold disputes, and notes on the others.
func (im Importer) read(ctx context.Context, file table.File) (sheets []*sheet, notes []string, _ error) {
	file.MaxUnpacked = maxUnpacked
	book, err := table.Open(file.Until(ctx), headerScore)
	if err != nil {
		return nil, nil, unreadable(ctx, err)
	}
	var held size
	all := map[*table.Table]*sheet{}
	for _, t := range book.Tables {
		s, err := im.load(t, &held)
		if err != nil {
			return nil, nil, unreadable(ctx, err)
		}
		all[t] = s
	}
	for _, t := range book.Tables {
		s := all[t]
		if err := s.lookUp(ctx, s.body); err != nil {
			return nil, nil, fmt.Errorf("looking up the sales: %w", err)
		}
		s.unmatched = s.findIDs(s.body)
		if errors.Is(s.unmatched, ErrTwoColumns) {
			return nil, nil, Unreadable{s.unmatched}
		}
	}
	if err := chooseSheets(book, all); err != nil {
		return nil, nil, Unreadable{err}
	}
	for _, t := range book.Tables {
		sheets = append(sheets, all[t])
	}
	return sheets, book.Notes(), nil
}

// unreadable does not blame the file when it is the caller that has left.
func unreadable(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return Unreadable{err}
}

// chooseSheets keeps the sheets that name sales. Beside one that gives reasons, a sheet
// that gives none is no list of fraud: it may as well list all of the month's sales.
func chooseSheets(book *table.Book, all map[*table.Table]*sheet) error {
	reasoned := slices.ContainsFunc(book.Tables, func(t *table.Table) bool { return all[t].saysWhy() })
	return book.Require(func(t *table.Table) error {
		s := all[t]
		switch {
		case s.unmatched != nil:
			return s.unmatched
		case len(s.body) == 0 && len(t.Header.Cells) == 1 && !idHeading.MatchString(table.Fold(t.Header.Cell(0))):
			return table.ErrNoHeader
		case len(book.Tables) > 1 && len(s.body) > 0 && !s.namesSales():
			return errNoIDs
		case reasoned && !s.saysWhy():
			return errors.New("it has no reason column, and another sheet has one")
		default:
			return nil
		}
	})
}

func (s *sheet) namesSales() bool {
	return slices.ContainsFunc(s.ids, func(column int) bool { return len(s.salesIn(column, s.body...)) > 0 })
}

func (im Importer) load(t *table.Table, held *size) (*sheet, error) {
	s := &sheet{matcher: matcher{Importer: im, header: t.Header}}
	for row, err := range t.Rows() {
		if err != nil {
			return nil, err
		}
		if err := held.add(row, len(t.Header.Cells)); err != nil {
			return nil, err
		}
		s.body = append(s.body, row)
	}
	rows := len(s.body)
	s.body = slices.DeleteFunc(s.body, framing(t.Header, s.body))
	s.framingRows = rows - len(s.body)
	var err error
	s.layout, err = readLayout(t.Header, s.body)
	return s, err
}

// size is how much of a file has been read.
type size struct{ rows, cells, text int }

func (s *size) add(row table.Row, columns int) error {
	s.rows++
	s.cells += max(len(row.Cells), columns)
	for _, cell := range row.Cells {
		s.text += len(cell)
	}
	switch {
	case s.rows > maxRows:
		return fmt.Errorf("it has more than the limit of %d rows; split it", maxRows)
	case s.cells > maxCells:
		return fmt.Errorf("it has more than the limit of %d cells; split it", maxCells)
	case s.text > maxText:
		return fmt.Errorf("it has more than the limit of %d MiB of text; split it", maxText>>20)
	default:
		return nil
	}
}
