package register

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"simshield/internal/files/table"
)

// column is one field of a kind of file.
type column struct {
	// headings are its names as table.Fold leaves them, the surest first.
	headings []string
	// fits, if set, tells its values from those of another column with one of its headings.
	fits func(string) bool
	// essential means that a bad cell refuses its whole row. In other columns only the bad cell is left out.
	essential bool
}

func parses[T any](parse func(string) (T, error)) func(string) bool {
	return func(text string) bool {
		_, err := parse(text)
		return err == nil
	}
}

// fields reads one row's cells by name. It gathers the faults that refuse the row, and notes on the rest. None repeats a value.
type fields struct {
	row           table.Row
	columns       map[string]column
	positions     map[string]int
	required      []string
	faults, notes []string
	// values is all that has been read, to tell a repeated row from one that contradicts.
	values strings.Builder
}

// longestCell is the API's limit on a text.
const longestCell = 256

// field reads a cell that may be empty, unless it is required.
func field[T any](f *fields, name string, parse func(string) (T, error)) (value T) {
	var err error
	text := f.value(name)
	switch {
	case text == "" && slices.Contains(f.required, name):
		err = errEmpty
	case text == "":
		return value
	case table.Failed(text):
		err = fmt.Errorf("shows the spreadsheet's error %s", text)
	case utf8.RuneCountInString(text) > longestCell,
		strings.ContainsFunc(text, func(r rune) bool { return unicode.IsControl(r) && !unicode.IsSpace(r) }):
		err = fmt.Errorf("must be at most %d printable characters", longestCell)
	default:
		value, err = parse(text)
	}
	if err != nil && !f.columns[name].essential {
		f.notes = append(f.notes, fmt.Sprintf("%s was left out, as it %v", name, err))
		return *new(T)
	}
	f.fault(name, err)
	_ = json.NewEncoder(&f.values).Encode([]any{name, value}) // plain values always encode
	return value
}

var errEmpty = errors.New("is empty")

// value is a field without what a spreadsheet or a script has added to it.
func (f *fields) value(name string) string {
	if position, present := f.positions[name]; present {
		return f.row.Value(position)
	}
	return ""
}

// cell is a field as it was written.
func (f *fields) cell(name string) string {
	if position, present := f.positions[name]; present {
		return f.row.Cell(position)
	}
	return ""
}

func (f *fields) fault(name string, err error) {
	if err != nil {
		f.faults = append(f.faults, name+" "+err.Error())
	}
}

func (f *fields) err() error {
	if len(f.faults) == 0 {
		return nil
	}
	return errors.New(strings.Join(f.faults, "; "))
}

func oneLine(text string) (string, error) { return strings.Join(strings.Fields(text), " "), nil }

func wholeID(text string) (string, error) {
	id, err := table.ID(text)
	if err != nil {
		err = fmt.Errorf("is lost: %w", err)
	}
	return id, err
}

// firsts remembers the first row about each thing, in 40 bytes or so, for a file of millions.
type firsts struct {
	rows   map[[12]byte]first
	sheets []string
}

type first struct{ sheet, line, says uint32 }

func newFirsts() *firsts { return &firsts{rows: map[[12]byte]first{}} }

// note reports whether a row repeats an earlier one about the same thing. A row that contradicts an earlier one is an error.
func (f *firsts) note(thing, says string, at table.Place) (repeated bool, _ error) {
	if len(f.sheets) == 0 || f.sheets[len(f.sheets)-1] != at.Sheet {
		f.sheets = append(f.sheets, at.Sheet)
	}
	sum := sha256.Sum256([]byte(thing))
	key, now := [12]byte(sum[:12]), first{sheet: uint32(len(f.sheets) - 1), line: uint32(at.Line), says: crc32.ChecksumIEEE([]byte(says))}
	switch earlier, seen := f.rows[key]; {
	case !seen:
		f.rows[key] = now
		return false, nil
	case earlier.says != now.says:
		return false, fmt.Errorf("contradicts %s, which stands", table.Place{Sheet: f.sheets[earlier.sheet], Line: int(earlier.line)})
	default:
		return true, nil
	}
}
