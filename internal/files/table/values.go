package table

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"simshield/internal/files/scalar"
)

// Value is the plain value of a cell, without what spreadsheets, scripts and databases
// add to it: '007 is 007, 5411.0 is 5411, and NULL is empty. Every import reads through it.
func (r Row) Value(column int) string {
	value := Unguarded(r.Cell(column))
	switch value {
	// Case matters, since Null and Nan are people's names.
	case "NULL", "null", "(null)", "(NULL)", "[NULL]", "<null>", `\N`, "None", "nil", "<nil>", "undefined",
		"NaN", "nan", "NaT", "<NA>", "N/A", "n/a", "-", "--", "–", "—":
		return ""
	}
	// Three zeros are left alone: 1.000 may be a thousand.
	for _, zeros := range [...]string{".0", ",0", ".00", ",00"} {
		if whole, cut := strings.CutSuffix(value, zeros); cut && allDigits(strings.TrimLeft(whole, "+-")) {
			return whole
		}
	}
	return value
}

func allDigits(text string) bool {
	return text != "" && !strings.ContainsFunc(text, func(r rune) bool { return r < '0' || r > '9' })
}

// YesOrNo reads a truth value as databases write it, and as spreadsheets do in the main languages of Europe.
func YesOrNo(value string) (bool, error) {
	switch Fold(value) {
	case "y", "t", "s", "si", "sim", "oui", "ja", "verdadero", "verdadeiro", "vrai", "wahr", "vero", "waar":
		return true, nil
	case "n", "f", "nao", "non", "nein", "nee", "falso", "faux", "falsch", "onwaar":
		return false, nil
	}
	yes, err := scalar.Bool(value)
	if err != nil {
		return false, errors.New("must say yes or no")
	}
	return yes, nil
}

var yearLast = regexp.MustCompile(`^(\d{1,2})[./-] ?(\d{1,2})[./-] ?(\d{4})(?: 0?0:00(?::00)?)?$`)

// YearFirst rewrites a date such as 23.11.1985 as 1985-11-23. It leaves any other
// value alone, and so also 03/04/1990, where either number could be the month.
func YearFirst(value string) string {
	match := yearLast.FindStringSubmatch(value)
	if match == nil {
		return value
	}
	first, _ := strconv.Atoi(match[1]) // the pattern admits only digits
	second, _ := strconv.Atoi(match[2])
	day, month := max(first, second), min(first, second)
	if day <= 12 && day != month {
		return value
	}
	return fmt.Sprintf("%s-%02d-%02d", match[3], month, day)
}

// Axis is latitude or longitude.
type Axis struct {
	positive, negative string
	most               float64
}

// The two axes of a position.
var (
	Latitude  = Axis{positive: "N", negative: "S", most: 90}
	Longitude = Axis{positive: "E", negative: "W", most: 180}
)

var mapAngle = regexp.MustCompile(`^([NSEW]?) *([-+−–]?)(\d+(?:[.,]\d+)?) *` +
	`(?:[°º˚] *(?:([0-5]?\d(?:[.,]\d+)?) *['′’] *(?:([0-5]?\d(?:[.,]\d+)?) *(?:["″”]|'') *)?)?)?([NSEW]?)$`)

// Degrees reads a plain number, or an angle as maps write it: 3.7038° W, or 40°25'08"N.
func (a Axis) Degrees(value string) (float64, error) {
	degrees, err := scalar.Degrees(value)
	if err != nil {
		if match := mapAngle.FindStringSubmatch(strings.ToUpper(value)); match != nil {
			degrees, err = a.angle(match[1]+match[6], match[2], match[3:6])
		}
	}
	if err == nil && (degrees < -a.most || degrees > a.most) {
		return 0, fmt.Errorf("must be from %g to %g; a spreadsheet may have dropped its decimal point", -a.most, a.most)
	}
	return degrees, err
}

// angle adds up degrees, minutes and seconds.
func (a Axis) angle(side, sign string, parts []string) (degrees float64, _ error) {
	minus := sign != "" && sign != "+"
	switch {
	case side != "" && side != a.positive && side != a.negative:
		return 0, fmt.Errorf("must be %s or %s, not %s; are latitude and longitude swapped?", a.positive, a.negative, side)
	case minus && side == a.positive:
		return 0, fmt.Errorf("cannot be both negative and %s", side)
	}
	perDegree := 1.0
	for _, part := range parts {
		x, _ := scalar.Degrees(part) // an absent part is 0
		degrees += x / perDegree
		perDegree *= 60
	}
	if minus || side == a.negative {
		return -degrees, nil
	}
	return degrees, nil
}
