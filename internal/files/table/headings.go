package table

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"simshield/internal/files/scalar"
)

// Fold drops what varies between two spellings of a heading: case, accents,
// punctuation and Spanish articles. "Nº de operación" becomes "nooperacion".
func Fold(heading string) string {
	unaccented := strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFKD.String(heading))
	words := strings.FieldsFunc(unaccented, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	return strings.Join(slices.DeleteFunc(words, func(word string) bool { return word == "de" || word == "del" || word == "la" }), "")
}

// Column finds the column with one of some headings, given as Fold leaves them
// and the surest first. It is -1 if there is none.
func (r Row) Column(names ...string) (int, error) {
	folded := make([]string, len(r.Cells))
	for i, cell := range r.Cells {
		folded[i] = Fold(cell)
	}
	for _, name := range names {
		switch i := slices.Index(folded, name); {
		case i >= 0 && slices.Contains(folded[i+1:], name):
			return i, fmt.Errorf("line %d: two columns are headed %q; rename one", r.Line, r.Cells[i])
		case i >= 0:
			return i, nil
		}
	}
	return -1, nil
}

// Usage parts a header's headings into those of some columns, and the rest.
func (r Row) Usage(columns ...int) (used, ignored []string) {
	for i, heading := range r.Cells {
		if slices.Contains(columns, i) {
			used = append(used, heading)
		} else if heading != "" {
			ignored = append(ignored, heading)
		}
	}
	return used, ignored
}

var aside = regexp.MustCompile(`^(?i)(#\s|\x60{3}|[-=|: ]{3,}$|((grand |sub)?total(es|s)?|suma?|trailer|footer|end of \w+|(report )?generated|page \d+|(record|row) count)(:|\s|$))`)

// Aside reports whether a row reads as a total, a trailer or a comment.
func (r Row) Aside() bool { return aside.MatchString(cmp.Or(r.Cells...)) }

var total = regexp.MustCompile(`^(?i)(grand |sub)?total(es|s)?:?$`)

// Total reports whether a row begins with that word alone. Its sums may pass for good values.
func (r Row) Total() bool { return total.MatchString(cmp.Or(r.Cells...)) }

// YesOrNo reads a cell as spreadsheets write a truth value, in English or in Spanish.
func YesOrNo(cell string) (bool, error) {
	switch Fold(cell) {
	case "y", "s", "si", "verdadero":
		return true, nil
	case "n", "falso":
		return false, nil
	}
	yes, err := scalar.Bool(cell)
	if err != nil {
		return false, errors.New("must say yes or no")
	}
	return yes, nil
}
