package table

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// Fold drops what varies between two spellings of a heading: case, accents,
// punctuation and Spanish articles. "Nº de operación" becomes "nooperacion".
func Fold(heading string) string { return strings.Join(Words(heading), "") }

// Words is Fold, with the words kept apart.
func Words(text string) []string {
	unaccented := strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFKD.String(text))
	words := strings.FieldsFunc(unaccented, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	return slices.DeleteFunc(words, func(word string) bool { return word == "de" || word == "del" || word == "la" })
}

const longestHeading = 200

// Column finds the column with one of some headings, given as Fold leaves them
// and the surest first. It is -1 if there is none.
func (r Row) Column(names ...string) (int, error) {
	folded := make([]string, len(r.Cells))
	for i, cell := range r.Cells {
		if len(cell) <= longestHeading {
			folded[i] = Fold(cell)
		}
	}
	for _, name := range names {
		switch i := slices.Index(folded, name); {
		case i >= 0 && slices.Contains(folded[i+1:], name):
			return i, fmt.Errorf("%s: two columns are headed %q; rename one", r.Place, r.Cells[i])
		case i >= 0:
			return i, nil
		}
	}
	return -1, nil
}

// sampleRows is how many rows show what a column holds.
const sampleRows = 200

// Column finds a column by its heading and by its values. Of the columns with one of some
// headings, it takes the surest in which most values fit, and failing that the surest.
func (t *Table) Column(names []string, fits func(value string) bool) (int, error) {
	surest, err := t.Header.Column(names...)
	if surest < 0 || err != nil || fits == nil {
		return surest, err
	}
	for _, name := range names {
		column, err := t.Header.Column(name)
		if column >= 0 && t.mostlyFits(column, fits) {
			return column, err
		}
	}
	return surest, nil
}

func (t *Table) mostlyFits(column int, fits func(string) bool) bool {
	var seen, filled, fitting int
	for row, err := range t.Rows() {
		if err != nil || seen == sampleRows {
			break // whoever reads the rows meets the error again
		}
		seen++
		if value := row.Value(column); value != "" {
			filled++
			if fits(value) {
				fitting++
			}
		}
	}
	return fitting*2 > filled
}

// Usage lists the headings of the columns that an import used, and of the rest.
type Usage struct {
	Used, Ignored []string
	listed        map[listing]bool
}

type listing struct {
	heading string
	used    bool
}

// Add takes in one table's header, of which some columns were used.
func (u *Usage) Add(header Row, columns ...int) {
	if u.listed == nil {
		u.listed = map[listing]bool{}
	}
	for i, heading := range header.Cells {
		entry := listing{heading: heading, used: slices.Contains(columns, i)}
		switch {
		case heading == "", u.listed[entry]:
		case entry.used:
			u.Used = append(u.Used, heading)
		default:
			u.Ignored = append(u.Ignored, heading)
		}
		u.listed[entry] = true
	}
}

var aside = regexp.MustCompile(
	`^(?i)(#\s|\x60{3}|[-=|: ]{3,}$|((grand |sub)?total(es|s)?|suma?|trailer|footer|end of \w+|(report )?generated|page \d+|(record|row) count)(:|\s|$))`,
)

// Aside reports whether a row reads as a total, a trailer or a comment.
func (r Row) Aside() bool { return aside.MatchString(cmp.Or(r.Cells...)) }

var total = regexp.MustCompile(`^(?i)(grand |sub)?total(es|s)?:?$`)

// Total reports whether a row begins with that word alone. Its sums may pass for good values.
func (r Row) Total() bool { return total.MatchString(cmp.Or(r.Cells...)) }
