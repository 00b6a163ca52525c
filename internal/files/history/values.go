package history

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"simshield/internal/files/table"
	"simshield/internal/payment"
)

var timeLayouts = []string{
	time.RFC3339,
	"2006-01-02 15:04:05Z07:00",
	"2006-01-02 15:04:05Z07",
	"2006-01-02T15:04:05Z0700",
	"2006-01-02 15:04:05 Z0700",
	"2006-01-02 15:04:05 Z07:00",
	"2006-01-02 15:04:05 UTC",
	"2006-1-2T15:04:05",
	"2006-1-2 15:04:05",
	"2006-1-2T15:04",
	"2006-1-2 15:04",
	"2006-1-2",
	"2006/1/2 15:04:05",
	"2006/1/2 15:04",
	"2006/1/2",
}

// parseTime takes a time with no zone as UTC. It refuses 03/04/2026, where either number could be the month.
func parseTime(text string) (time.Time, error) {
	for _, layout := range timeLayouts {
		if at, err := time.Parse(layout, text); err == nil {
			return plausible(at)
		}
	}
	if n, err := strconv.ParseInt(text, 10, 64); err == nil {
		const firstInMillis = 100_000_000_000
		if n >= firstInMillis {
			return plausible(time.UnixMilli(n))
		}
		return plausible(time.Unix(n, 0))
	}
	return time.Time{}, errors.New("must have its year first, such as 2026-03-04 17:30:00 or 2026-03-04T17:30:00+01:00, or be a Unix time")
}

func plausible(at time.Time) (time.Time, error) {
	if at.Year() < 1990 || at.Year() > 2200 {
		return at, fmt.Errorf("is in the year %d", at.Year())
	}
	return at.UTC(), nil
}

// majorAmount has a sign, whole units in groups of three or none, and decimals. A currency's sign may stand on either side.
var majorAmount = regexp.MustCompile(
	`^([-−(]?)\p{Sc}? ?(-?)(\d{1,3}(?:[.,' \x{a0}\x{202f}]\d{3})+|\d+)(?:[.,](\d+))?[ \x{a0}]?\p{Sc}?(-?)\)?$`,
)

// parseMajor reads 59.99, 59,99 or 1.234,50 exactly, with no floating point.
func parseMajor(text string, currency payment.Currency) (int64, error) {
	digits := len(strconv.FormatInt(currency.MinorPerMajor(), 10)) - 1
	parts := majorAmount.FindStringSubmatch(text)
	if parts == nil {
		return 0, errors.New("must be an amount, such as 59.99")
	}
	whole, decimals := parts[3], parts[4]
	if mark := strings.IndexAny(whole, ".,"); mark >= 0 && mark == len(whole)-4 && decimals == "" && digits > 0 {
		switch {
		case digits == 3 || whole[0] == '0':
			whole, decimals = whole[:mark], whole[mark+1:]
		default:
			return 0, errors.New("could be read two ways, as its mark may part thousands or decimals; give it two decimals")
		}
	}
	decimals = strings.TrimRight(decimals, "0")
	if len(decimals) > digits {
		return 0, fmt.Errorf("has more decimals than %s has", currency)
	}
	plain := strings.Map(func(r rune) rune {
		if r < '0' || r > '9' {
			return -1
		}
		return r
	}, whole)
	minor, err := parseMinor(plain + decimals + strings.Repeat("0", digits-len(decimals)))
	if parts[1]+parts[2]+parts[5] != "" {
		minor = -minor
	}
	return minor, err
}

func parseMinor(text string) (int64, error) {
	const most = 1_000_000_000_000
	minor, err := strconv.ParseInt(text, 10, 64)
	if err != nil || minor > most || minor < -most {
		return 0, errors.New("must be a whole number of minor units, up to a trillion: 5999 for 59.99")
	}
	return minor, nil
}

// Network is what the operator would have said.
type Network uint8

// The answers.
const (
	NotGiven Network = iota
	Present
	Away
	Unknown
	NewSIM
)

func parseNetwork(text string) (Network, error) {
	network, known := map[string]Network{"present": Present, "away": Away, "unknown": Unknown, "newsim": NewSIM}[table.Fold(text)]
	if !known {
		return NotGiven, errors.New("must be present, away, unknown or new_sim")
	}
	return network, nil
}

func parseCard(text string) (string, error) {
	if payment.LooksLikeCardNumber(text) {
		return "", payment.ErrCardNumber
	}
	return table.ID(text)
}

// parseEntry also takes "Chip & PIN" and "chip pin".
func parseEntry(text string) (payment.Entry, error) {
	return payment.ParseEntry(strings.Join(table.Words(text), "_"))
}
