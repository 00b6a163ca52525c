package table

import (
	"fmt"
	"regexp"
	"strings"
)

var (
	// Exporters write ="007" or '007 to stop a spreadsheet from taking an id for a number.
	guarded = regexp.MustCompile(`^(?:="(.*)"|'(.*?)'?)$`)

	rounded     = regexp.MustCompile(`^\d([.,]\d+)?[eE]\+\d+$`)
	errorCell   = regexp.MustCompile(`^#(#+|N/[AD]|[¡¿]?[A-Z/0]+[!?])$`)
	reformatted = regexp.MustCompile(`^(\d+[.,]0+|\d{1,3}([., ]\d{3})+|\d{1,2}[-/]\pL{3}([-/]\d+)?|\d+/\d+/\d+)$`)
	truncated   = regexp.MustCompile(`^\d{15}0+$`)
	digits      = regexp.MustCompile(`^\d+$`)
)

const exportAgain = "export the file again, with that column as text"

// Unguarded is a cell without the marks that kept a spreadsheet from taking it for a number.
func Unguarded(cell string) string {
	if !strings.HasPrefix(cell, "=") && !strings.HasPrefix(cell, "'") {
		return cell
	}
	return strings.TrimSpace(guarded.ReplaceAllString(cell, "$1$2"))
}

// Failed reports whether a cell shows a spreadsheet's error, such as #N/A, in place of a value.
func Failed(cell string) bool { return strings.HasPrefix(cell, "#") && errorCell.MatchString(cell) }

// ID reads a cell that holds an id. It refuses an id whose value a spreadsheet has destroyed.
func ID(cell string) (string, error) {
	switch id := Unguarded(cell); {
	case rounded.MatchString(id):
		return "", fmt.Errorf("a spreadsheet has rounded the id (scientific notation); %s", exportAgain)
	case Failed(id):
		return "", fmt.Errorf("a spreadsheet has put the error %s in place of the id; %s", id, exportAgain)
	default:
		return id, nil
	}
}

// SuspectedDamage says what a spreadsheet may have done to an id that matches
// nothing. Each of these could also be a real id, so none is refused unseen.
func SuspectedDamage(id string) string {
	switch {
	case reformatted.MatchString(id):
		return "; a spreadsheet seems to have reformatted it as a number or a date: " + exportAgain
	case truncated.MatchString(id):
		return "; a spreadsheet seems to have zeroed its digits after the 15th: " + exportAgain
	case digits.MatchString(id):
		return "; if a spreadsheet has dropped its leading zeros, " + exportAgain
	default:
		return ""
	}
}
