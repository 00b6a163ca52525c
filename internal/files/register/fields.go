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

// fields reads one row's cells by name, and gathers their faults. None repeats a value.
type fields struct {
	table    *table.Table
	row      table.Row
	places   map[string]int
	required []string
	faults   []string
	// values is all that has been read, to tell a repeated row from one that contradicts.
	values strings.Builder
}

// longestCell is the API's limit on a text.
const longestCell = 256

// field reads a cell that may be empty, unless it is required.
func field[T any](f *fields, name string, parse func(string) (T, error)) (value T) {
	var (
		text string
		err  error
	)
	if column, present := f.places[name]; present {
		text = table.Unguarded(f.row.Cell(column))
	}
	switch {
	case text == "" && slices.Contains(f.required, name):
		err = errors.New("is empty")
	case text == "":
		return value
	case utf8.RuneCountInString(text) > longestCell, strings.ContainsFunc(text, func(r rune) bool { return unicode.IsControl(r) && !unicode.IsSpace(r) }):
		err = fmt.Errorf("must be at most %d printable characters", longestCell)
	default:
		value, err = parse(text)
	}
	f.fault(name, err)
	_ = json.NewEncoder(&f.values).Encode([]any{name, value}) // plain values always encode
	return value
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
type firsts map[[12]byte]first

type first struct{ line, says uint32 }

// note reports whether an earlier row said the same of a thing. If one said otherwise, that stands.
func (f firsts) note(thing, says string, line int) (repeated bool, _ error) {
	sum := sha256.Sum256([]byte(thing))
	key, now := [12]byte(sum[:12]), first{line: uint32(line), says: crc32.ChecksumIEEE([]byte(says))}
	switch earlier, seen := f[key]; {
	case !seen:
		f[key] = now
		return false, nil
	case earlier.says != now.says:
		return false, fmt.Errorf("contradicts line %d, which stands", earlier.line)
	default:
		return true, nil
	}
}
