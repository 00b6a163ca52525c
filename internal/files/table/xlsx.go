package table

import (
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"simshield/internal/files"
)

// What a workbook's file begins with. The second is the old .xls, and also any workbook with a password.
const (
	zipMark      = "PK\x03\x04"
	compoundMark = "\xd0\xcf\x11\xe0"
)

func (f File) openWorkbook() (*excelize.File, error) {
	mark := make([]byte, 4)
	switch _, _ = f.Data.ReadAt(mark, 0); string(mark) {
	case compoundMark:
		return nil, errors.New("this is an old .xls workbook, or one with a password: save it as .xlsx or CSV, with no password")
	case zipMark:
		book, err := excelize.OpenReader(io.NewSectionReader(f.Data, 0, f.Size), excelize.Options{UnzipSizeLimit: 2 << 30})
		if err != nil || len(book.GetSheetList()) == 0 {
			return nil, errors.New("this is neither CSV nor a whole .xlsx workbook: unpack it, or save it again as one of those")
		}
		return book, nil
	default:
		return nil, nil
	}
}

// sheets gives the rows of each sheet that is not hidden.
func sheets(book *excelize.File) (all []rows) {
	for _, name := range book.GetSheetList() {
		if visible, _ := book.GetSheetVisible(name); visible {
			all = append(all, sheet(book, name))
		}
	}
	return all
}

func sheet(book *excelize.File, name string) rows {
	return func(yield func(Row, error) bool) {
		lines, err := book.Rows(name)
		if err != nil {
			yield(Row{}, fmt.Errorf("the sheet %q cannot be read: %w", name, err))
			return
		}
		defer func() { _ = lines.Close() }()
		for line := 1; lines.Next(); line++ {
			// A cell's format would round a phone number to 3.46E+10, so the stored values are read.
			cells, err := lines.Columns(excelize.Options{RawCellValue: true})
			for i, cell := range cells {
				cells[i] = plainNumber(files.PlainSpaces(cell))
			}
			if row := (Row{Line: line, Cells: tidy(cells), Err: err}); (len(row.Cells) > 0 || err != nil) && !yield(row, nil) {
				return
			}
		}
		if err := lines.Error(); err != nil {
			yield(Row{}, err)
		}
	}
}

// plainNumber writes a stored number as it was typed: 10.300000000000001 was
// 10.3, and 3.4600123456E+10 was 34600123456. Past 15 digits, that is lost.
func plainNumber(cell string) string {
	x, err := strconv.ParseFloat(cell, 64)
	if err != nil || !strings.Contains(cell, ".") || x >= 1e15 || (len(cell) < 17 && !strings.ContainsAny(cell, "eE")) {
		return cell
	}
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', 15, 64), 64)
	return strconv.FormatFloat(x, 'f', -1, 64)
}

// Date gives a cell that a workbook stores as a count of days as YYYY-MM-DD, and any other as it is.
func (t *Table) Date(cell string) string {
	days, err := strconv.ParseUint(cell, 10, 17)
	if t.book == nil || err != nil {
		return cell
	}
	properties, _ := t.book.GetWorkbookProps()
	date, err := excelize.ExcelDateToTime(float64(days), properties.Date1904 != nil && *properties.Date1904)
	if err != nil {
		return cell
	}
	return date.Format(time.DateOnly)
}
