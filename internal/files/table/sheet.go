package table

import (
	"archive/zip"
	"bufio"
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// sheet is one of a workbook's. A hidden one has no part, as it is never read.
type sheet struct {
	book *workbook
	name string
	// label is the name, if the workbook has other sheets to tell this one from.
	label  string
	hidden bool
	link   link
	part   *zip.File
	// merges are in the order of their top rows.
	merges []merge
}

// merge is a range that shows one value over several rows. The value belongs to its first column.
type merge struct{ column, top, bottom int }

var mergeTag = regexp.MustCompile(`^(?:\w+:)?mergeCell\s[^>]*?ref\s*=\s*["']([A-Z]+)(\d{1,9}):[A-Z]+(\d{1,9})["']`)

// findMerges reads ahead, because a sheet lists its merges after its rows. It looks only
// at the start of each tag, which is several times faster than decoding the XML.
func (s *sheet) findMerges() error {
	if s.hidden {
		return nil
	}
	content, err := s.part.Open()
	if err != nil {
		return err
	}
	defer func() { _ = content.Close() }() // it was only read
	tags := bufio.NewReaderSize(content, maxRowBytes)
	for {
		tag, err := tags.ReadSlice('<')
		switch {
		case errors.Is(err, io.EOF):
			slices.SortFunc(s.merges, func(a, b merge) int { return cmp.Compare(a.top, b.top) })
			return nil
		case errors.Is(err, bufio.ErrBufferFull):
			return errLongRow
		case err != nil:
			return err
		case s.book.merges > maxMerges:
			return fmt.Errorf("the workbook has more than the limit of %d merged ranges", maxMerges)
		case bytes.Contains(tag, []byte("mergeCell")):
			s.addMerge(mergeTag.FindStringSubmatch(string(tag)))
		}
	}
}

func (s *sheet) addMerge(match []string) {
	if match == nil {
		return
	}
	top, _ := strconv.Atoi(match[2]) // the pattern admits only digits
	bottom, _ := strconv.Atoi(match[3])
	if column := columnOf(match[1]); bottom > top && column < maxColumns {
		s.merges = append(s.merges, merge{column: column, top: top, bottom: bottom})
		s.book.merges++
	}
}

// columnOf counts from 0 to the column of a reference such as AB12. It is -1 if that has no letters.
func columnOf(reference string) int {
	column := 0
	for _, letter := range reference {
		if letter < 'A' || letter > 'Z' || column > maxColumns {
			break
		}
		column = column*26 + int(letter-'A') + 1
	}
	return column - 1
}

var errEnough = errors.New("the caller wants no more rows")

func (s *sheet) rows(yield func(Row, error) bool) {
	reader := sheetReader{book: s.book, yield: yield, ahead: s.merges, merged: map[int]mergedValue{}}
	reader.row.Sheet = s.label
	err := walk(s.part, reader.visit)
	if err == nil && reader.inData {
		err = io.ErrUnexpectedEOF
	}
	if err != nil && !errors.Is(err, errEnough) {
		yield(Row{}, fmt.Errorf("the sheet %q cannot be read at line %d: %w", s.name, reader.row.Line, err))
	}
}

// sheetReader turns a sheet's XML into rows.
type sheetReader struct {
	book          *workbook
	yield         func(Row, error) bool
	inData, inRow bool

	row      Row
	rowBytes int
	cell     storedCell
	text     cellText

	// ahead holds the merges that have not begun, and merged the value that each column is showing.
	ahead  []merge
	merged map[int]mergedValue
}

type storedCell struct {
	column      int
	kind, style string
	// awaitsResult marks a formula, until a text is saved as its result. That text may be empty.
	awaitsResult bool
}

type mergedValue struct {
	value  string
	bottom int
}

func (r *sheetReader) visit(token xml.Token) error {
	if err := r.text.add(token); err != nil {
		return err
	}
	switch tag := token.(type) {
	case xml.StartElement:
		switch name := tag.Name.Local; {
		case name == "sheetData":
			r.inData = true
		case name == "row" && r.inData:
			r.inRow = true
			return r.startRow(tag)
		case name == "c":
			r.startCell(tag)
		case name == "f":
			r.cell.awaitsResult = true
		case name == "v" && r.cell.kind == "str":
			r.cell.awaitsResult = false
		}
	case xml.EndElement:
		switch name := tag.Name.Local; {
		case name == "sheetData":
			r.inData = false
		case name == "row" && r.inRow:
			r.inRow = false
			return r.endRow()
		case name == "c" && r.inRow:
			return r.endCell()
		}
	}
	return nil
}

func (r *sheetReader) startRow(tag xml.StartElement) error {
	line, err := strconv.Atoi(attribute(tag, "r"))
	if err != nil {
		line = r.row.Line + 1
	}
	if line <= r.row.Line {
		return errors.New("its rows are out of order")
	}
	r.row = Row{Place: Place{Sheet: r.row.Sheet, Line: line}, hidden: flag(tag, "hidden")}
	r.rowBytes, r.cell.column = 0, -1
	return nil
}

func (r *sheetReader) startCell(tag xml.StartElement) {
	column := columnOf(attribute(tag, "r"))
	if column < 0 {
		column = r.cell.column + 1
	}
	r.cell = storedCell{column: column, kind: attribute(tag, "t"), style: attribute(tag, "s")}
}

func (r *sheetReader) endCell() error {
	shown, err := r.book.show(r.cell, r.text.take())
	r.rowBytes += len(shown)
	switch {
	case err != nil, shown == "", r.cell.column < 0:
		return err
	case r.rowBytes > maxRowBytes:
		return errLongRow
	case r.cell.column >= maxColumns:
		return errWideRow
	}
	r.set(r.cell.column, shown)
	return nil
}

func (r *sheetReader) set(column int, value string) {
	if missing := column + 1 - len(r.row.Cells); missing > 0 {
		r.row.Cells = append(r.row.Cells, make([]string, missing)...)
	}
	r.row.Cells[column] = value
}

func (r *sheetReader) endRow() error {
	filled := len(r.row.Cells) > 0
	r.applyMerges()
	if r.rowBytes > maxRowBytes {
		return errLongRow
	}
	if filled && len(r.row.Cells) > 0 && !r.yield(r.row, nil) {
		return errEnough
	}
	return nil
}

// applyMerges gives the row the values that are shown over it, and starts the merges that begin in it.
func (r *sheetReader) applyMerges() {
	for column, above := range r.merged {
		if above.bottom < r.row.Line {
			delete(r.merged, column)
		} else if above.value != r.row.Cell(column) {
			r.set(column, above.value)
			r.rowBytes += len(above.value)
		}
	}
	for len(r.ahead) > 0 && r.ahead[0].top <= r.row.Line {
		if next := r.ahead[0]; next.top == r.row.Line {
			r.merged[next.column] = mergedValue{value: r.row.Cell(next.column), bottom: next.bottom}
		}
		r.ahead = r.ahead[1:]
	}
}

// uncalculated stands for a formula whose result was never saved, as scripts leave them. It reads as Failed.
const uncalculated = "#UNCALCULATED!"

// show gives a stored cell as a person sees it.
func (w *workbook) show(cell storedCell, stored string) (string, error) {
	switch {
	case stored == "" && cell.awaitsResult:
		return uncalculated, nil
	case stored == "":
		return "", nil
	case cell.kind == "s":
		return w.sharedString(strings.TrimSpace(stored))
	case cell.kind == "b" && stored == "1":
		return "TRUE", nil
	case cell.kind == "b" && stored == "0":
		return "FALSE", nil
	case cell.kind != "" && cell.kind != "n":
		return shownText(stored), nil
	}
	var format numberFormat
	if style, err := strconv.Atoi(cmp.Or(cell.style, "0")); err == nil && style >= 0 && style < len(w.formats) {
		format = w.formats[style]
	}
	return format.show(strings.TrimSpace(stored), w.from1904), nil
}
