package table

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// numberFormat is as much of a cell's format as changes what the cell means. A format that only
// rounds or groups a number is ignored: it would cut a position short, or show a phone as 3.46E+10.
type numberFormat struct {
	date bool
	// mask lays out a whole number, as 00000000 or "+"0 do. Each piece is a digit's place or a literal.
	mask []string
}

// The places of digits in a mask. No literal can be mistaken for them, as XML holds neither character.
const (
	digitOrZero = "\x00"
	digitIfAny  = "\x01"
)

// builtInFormat knows which of the formats that need no definition are dates.
func builtInFormat(id string) numberFormat {
	n, _ := strconv.Atoi(id) // any other id is the general format
	return numberFormat{date: (n >= 14 && n <= 17) || n == 22 || (n >= 27 && n <= 31) || n == 36 || (n >= 50 && n <= 58)}
}

// longestFormat is Excel's own limit.
const longestFormat = 255

var formatPiece = regexp.MustCompile(`(?s)"[^"]*"|\[[^\]]*\]|[\\_*].|(?i:general)|.`)

// parseFormat reads the first section of a format's code, which is the one for positive numbers.
func parseFormat(code string) numberFormat {
	if len(code) > longestFormat {
		return numberFormat{}
	}
	var mask []string
	plain := false
	for _, piece := range formatPiece.FindAllString(code, -1) {
		if piece == ";" {
			break
		}
		switch first := piece[0]; {
		case strings.ContainsAny(piece[:1], "yYdD"):
			return numberFormat{date: true}
		case first == '0':
			mask = append(mask, digitOrZero)
		case first == '#', first == '?':
			mask = append(mask, digitIfAny)
		case first == '"':
			mask = append(mask, strings.Trim(piece, `"`))
		case first == '\\':
			mask = append(mask, piece[1:])
		case strings.ContainsAny(piece[:1], ".,%/@eEgGhHmMsS"), strings.ContainsAny(piece, "<>="):
			plain = true
		case first != '[' && first != '_' && first != '*': // these are colours and padding
			mask = append(mask, piece)
		}
	}
	if plain || !slices.ContainsFunc(mask, isDigitPlace) {
		return numberFormat{}
	}
	return numberFormat{mask: mask}
}

func isDigitPlace(piece string) bool { return piece == digitOrZero || piece == digitIfAny }

// exactDigits is how many digits of a number a spreadsheet keeps.
const exactDigits = 15

// show writes a stored number as it was typed, and a date with its year first.
func (f numberFormat) show(stored string, from1904 bool) string {
	x, err := strconv.ParseFloat(stored, 64)
	switch {
	case err != nil:
		return stored
	case f.date && x >= 1 && x < 3e6:
		return showDate(x, from1904)
	case allDigits(stored) && len(strings.TrimRight(stored, "0")) > exactDigits:
		return f.layOut(stored) // a script wrote it, and lost no digit
	case math.Abs(x) >= 1e15:
		return strconv.FormatFloat(x, 'E', -1, 64) // its last digits are lost, and ID refuses this form
	case allDigits(stored):
		return f.layOut(stored)
	}
	// 10.300000000000001 was typed as 10.3, and 3.4600123456E+10 as 34600123456.
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', exactDigits, 64), 64)
	return f.layOut(strconv.FormatFloat(x, 'f', -1, 64))
}

// layOut fills the mask from the right. The leftmost place takes all the digits that remain.
func (f numberFormat) layOut(number string) string {
	if f.mask == nil || !allDigits(number) {
		return number
	}
	pieces := slices.Clone(f.mask)
	leftmost := slices.IndexFunc(pieces, isDigitPlace)
	for i, piece := range slices.Backward(f.mask) {
		switch {
		case !isDigitPlace(piece):
		case number == "" && piece == digitOrZero:
			pieces[i] = "0"
		case number == "", i == leftmost:
			pieces[i] = number
		default:
			number, pieces[i] = number[:len(number)-1], number[len(number)-1:]
		}
	}
	return strings.TrimSpace(strings.Join(pieces, ""))
}

func showDate(days float64, from1904 bool) string {
	epoch := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	if from1904 {
		epoch = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	}
	const secondsPerDay = 24 * 60 * 60
	seconds := int64(math.Round(days * secondsPerDay))
	moment := time.Unix(epoch.Unix()+seconds, 0).UTC()
	if seconds%secondsPerDay == 0 {
		return moment.Format(time.DateOnly)
	}
	return moment.Format(time.DateTime)
}
