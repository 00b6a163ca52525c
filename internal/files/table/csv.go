package table

import (
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"iter"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"simshield/internal/files"
)

// sepLine is how a file tells Excel its delimiter.
var sepLine = regexp.MustCompile(`^(?i)"?sep=([^"\n\x{FFFD}])`)

// readings gives a text's rows under each delimiter that it may be using.
func (f File) readings() (all []rows) {
	delimiters := ",;\t|"
	for first, err := range f.lines() {
		if match := sepLine.FindStringSubmatch(first); err == nil && match != nil {
			delimiters = match[1]
		}
		break
	}
	for _, delimiter := range delimiters {
		all = append(all, f.records(delimiter))
	}
	return all
}

func (f File) lines() iter.Seq2[string, error] {
	return files.Lines(io.NewSectionReader(f.Data, 0, f.Size), f.Charset, maxRowBytes)
}

// lineFeed hands out one line at a time, so that last is the line that its reader has reached.
type lineFeed struct {
	next       func() (string, error, bool)
	last, rest string
	// line counts the lines. The row being read began at rowStart, and has rowBytes so far.
	line, rowStart, rowBytes int
}

func (l *lineFeed) Read(into []byte) (int, error) {
	for l.rest == "" {
		line, err, more := l.next()
		if err != nil || !more {
			return 0, cmp.Or(err, io.EOF)
		}
		l.line++
		if l.rowBytes == 0 && line == "\n" {
			line = " \n" // the reader would pass over an empty line, and count it in the next row
		}
		if l.rowBytes == 0 {
			l.rowStart = l.line
		}
		l.rowBytes += len(line)
		if l.rowBytes > maxRowBytes {
			return 0, fmt.Errorf("line %d: %w; is a quote left open?", l.rowStart, errLongRow)
		}
		l.last = files.PlainSpaces(line)
		l.rest = l.last
	}
	n := copy(into, l.rest)
	l.rest = l.rest[n:]
	return n, nil
}

// records reads strictly, because a lenient reader lets one open quote swallow
// the rest of the file with no error.
func (f File) records(delimiter rune) rows {
	return func(yield func(Row, error) bool) {
		next, stop := iter.Pull2(f.lines())
		defer stop()
		feed := &lineFeed{next: next}
		for reader := newReader(feed, delimiter); ; {
			var row Row
			feed.rowBytes = 0
			cells, err := reader.Read()
			switch broken, isBroken := errors.AsType[*csv.ParseError](err); {
			case errors.Is(err, io.EOF):
				return
			case err == nil:
				row.Line, _ = reader.FieldPos(0)
				row.Cells = tidy(cells)
			case isBroken:
				row = salvage(broken, feed.last, delimiter)
			default:
				yield(row, err)
				return
			}
			if len(row.Cells) > maxColumns {
				yield(Row{}, fmt.Errorf("%s: %w", row.Place, errWideRow))
				return
			}
			if (len(row.Cells) > 0 || row.Err != nil) && !yield(row, nil) {
				return
			}
		}
	}
}

// salvage reads a line whose only fault is a quote inside a cell, as in 24" screen.
func salvage(broken *csv.ParseError, line string, delimiter rune) Row {
	place := Place{Line: broken.StartLine}
	if broken.Line > broken.StartLine {
		return Row{Place: place, Err: fmt.Errorf("a quote is left open, so nothing from here to line %d was read", broken.Line)}
	}
	reader := newReader(strings.NewReader(line), delimiter)
	reader.LazyQuotes = true
	cells, err := reader.Read()
	if err != nil || !errors.Is(broken, csv.ErrBareQuote) {
		return Row{Place: place, Err: errors.New("a quoted cell does not end at its closing quote")}
	}
	return Row{Place: place, Cells: tidy(cells)}
}

func newReader(text io.Reader, delimiter rune) *csv.Reader {
	reader := csv.NewReader(text)
	reader.Comma, reader.FieldsPerRecord = delimiter, -1
	reader.TrimLeadingSpace = delimiter != '\t' && delimiter != ' ' // it would eat empty cells
	return reader
}

// tidy trims cells as the API trims the ids they are held against, and drops the empty ones at the end.
func tidy(cells []string) []string {
	for i, cell := range cells {
		cells[i] = tidyCell(cell)
	}
	for i, cell := range slices.Backward(cells) {
		if cell != "" {
			return cells[:i+1]
		}
	}
	return nil
}

func tidyCell(cell string) string { return strings.TrimSpace(norm.NFC.String(cell)) }
