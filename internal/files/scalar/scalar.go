// Package scalar reads single values, such as 7d or yes, as people type them.
// What is ambiguous is refused, with advice on how to write it.
package scalar

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

const day = 24 * time.Hour

// Bool reads true or false, yes or no, on or off, 1 or 0, in any case.
func Bool(text string) (bool, error) {
	switch strings.ToLower(strings.TrimSpace(text)) {
	case "true", "yes", "on", "1":
		return true, nil
	case "false", "no", "off", "0":
		return false, nil
	}
	return false, fmt.Errorf("must be true or false, not %q", text)
}

// Whole reads a whole number in plain digits, with any sign that a word
// processor may have made of its minus. 1.000 and 1,000 are refused: each is a
// thousand in some countries and one in others.
func Whole(text string) (int64, error) {
	return strconv.ParseInt(plainMinus.Replace(strings.TrimSpace(text)), 10, 64)
}

var plainDecimal = regexp.MustCompile(`^\d{0,9}[.,]?\d+$`)

// Decimal reads a small number that is 0 or more, such as a price or a share, with a point or a comma.
func Decimal(text string) (float64, error) {
	text = strings.TrimSpace(text)
	if !plainDecimal.MatchString(text) {
		return 0, fmt.Errorf("must be a number in plain digits, such as 0.02, not %q", text)
	}
	return strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
}

var plainMinus = strings.NewReplacer("−", "-", "–", "-")

var (
	wholeDays       = regexp.MustCompile(`^(\d{1,5})d$`)
	spaceBesideUnit = regexp.MustCompile(`\s*(\pL)\s*`)
	monthsOrMinutes = regexp.MustCompile(`^\d+M$`)
)

// Duration reads a span such as 500ms, 15m, 1h30m or 7d. A bare number other
// than 0 is refused, as its unit would be a guess.
func Duration(text string) (time.Duration, error) {
	compact := spaceBesideUnit.ReplaceAllString(strings.TrimSpace(text), "$1")
	if monthsOrMinutes.MatchString(compact) {
		return 0, fmt.Errorf("must say minutes as m, and months in days, such as 30d: %q could be either", text)
	}
	compact = strings.ToLower(compact)
	if match := wholeDays.FindStringSubmatch(compact); match != nil {
		days, err := strconv.Atoi(match[1])
		return time.Duration(days) * day, err
	}
	span, err := time.ParseDuration(compact)
	if err != nil || span < 0 {
		return 0, fmt.Errorf("must be a duration with its unit, such as 30s, 15m, 24h or 7d, not %q", text)
	}
	return span, nil
}

// DurationBetween is Duration, with bounds.
func DurationBetween(text string, least, most time.Duration) (time.Duration, error) {
	span, err := Duration(text)
	if err == nil && (span < least || span > most) {
		return 0, fmt.Errorf("must be from %s to %s, not %q", FormatDuration(least), FormatDuration(most), text)
	}
	return span, err
}

// FormatDuration writes a span in the largest unit that holds it whole, as Duration reads it.
func FormatDuration(span time.Duration) string {
	switch {
	case span == 0:
		return "0"
	case span%day == 0:
		return fmt.Sprintf("%dd", span/day)
	case span%time.Hour == 0:
		return fmt.Sprintf("%dh", span/time.Hour)
	case span%time.Minute == 0:
		return fmt.Sprintf("%dm", span/time.Minute)
	default:
		return span.String()
	}
}

// Degrees reads a latitude or a longitude. None reaches a thousand, so a comma is the decimal mark.
func Degrees(text string) (float64, error) {
	x, err := strconv.ParseFloat(strings.Replace(plainMinus.Replace(strings.TrimSpace(text)), ",", ".", 1), 64)
	if err != nil || math.IsNaN(x) {
		return 0, errors.New("must be a number, such as 41.3851")
	}
	return x, nil
}
