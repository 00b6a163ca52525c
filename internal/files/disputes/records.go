package disputes

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// record is a row of the file that is not empty.
type record struct {
	line  int
	cells []string
	err   error
}

// sepLine is how a file tells Excel its delimiter.
var sepLine = regexp.MustCompile(`^(?i)"?sep=([^"\n\x{FFFD}])`)

// delimiters lists those that a text may be using.
func delimiters(text string) []rune {
	if match := sepLine.FindStringSubmatch(text); match != nil {
		return []rune(match[1])
	}
	return []rune{',', ';', '\t', '|'}
}

// records reads strictly, because a lenient reader lets one open quote swallow
// the rest of the file without a word.
func records(text string, delimiter rune) []record {
	var all []record
	lines := strings.Split(text, "\n")
	for reader := newReader(text, delimiter); ; {
		var row record
		cells, err := reader.Read()
		switch broken, isBroken := errors.AsType[*csv.ParseError](err); {
		case errors.Is(err, io.EOF):
			return all
		case err == nil:
			row.line, _ = reader.FieldPos(0)
			row.cells = tidy(cells)
		case isBroken:
			row = salvage(broken, lines, delimiter)
		default:
			return append(all, record{line: 1, err: err})
		}
		if len(row.cells) > 0 || row.err != nil {
			all = append(all, row)
		}
	}
}

// salvage reads a line whose only fault is a quote inside a cell, as in 24" screen.
func salvage(broken *csv.ParseError, lines []string, delimiter rune) record {
	if broken.Line > broken.StartLine {
		return record{line: broken.StartLine, err: fmt.Errorf("a quote is left open, so nothing from here to line %d was read", broken.Line)}
	}
	reader := newReader(lines[broken.Line-1], delimiter)
	reader.LazyQuotes = true
	cells, err := reader.Read()
	if err != nil || !errors.Is(broken, csv.ErrBareQuote) {
		return record{line: broken.Line, err: errors.New("a quoted cell does not end at its closing quote")}
	}
	return record{line: broken.Line, cells: tidy(cells)}
}

func newReader(text string, delimiter rune) *csv.Reader {
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma, reader.FieldsPerRecord = delimiter, -1
	reader.TrimLeadingSpace = delimiter != '\t' && delimiter != ' ' // it would eat empty cells
	return reader
}

// tidy trims cells as the API trims the ids they are held against, and drops the empty ones at the end.
func tidy(cells []string) []string {
	for i, cell := range cells {
		cells[i] = strings.TrimSpace(norm.NFC.String(cell))
	}
	for i, cell := range slices.Backward(cells) {
		if cell != "" {
			return cells[:i+1]
		}
	}
	return nil
}
