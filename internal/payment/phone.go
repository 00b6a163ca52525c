package payment

import (
	"errors"
	"log/slog"
	"regexp"
	"strings"
	"time"
	_ "time/tzdata" // The container image has no zone files.
	"unicode"

	"github.com/nyaruka/phonenumbers"
	"golang.org/x/text/unicode/norm"
)

// Phone is a number in E.164 form. It prints and logs masked; convert it to a
// string to get the digits.
type Phone string

var e164 = regexp.MustCompile(`^\+[1-9][0-9]{4,14}$`)

// ErrNationalNumber means that a number has no country code and no region was given.
var ErrNationalNumber = errors.New("is a national number: add its country code, as in +34600123456, " +
	"or give its country (in a payment, posCountry or SIMSHIELD_DEFAULT_REGION; elsewhere, only the setting)")

var errNotANumber = errors.New("must be a phone number of 5 to 15 digits, such as +34600123456")

// ParsePhone reads a number as people write it. The region, which may be
// empty, places a national number. Any well-formed E.164 number passes, since
// operators' test numbers are in no numbering plan.
func ParsePhone(text, region string) (Phone, error) {
	text = strings.ToLower(strings.TrimSpace(norm.NFKC.String(text)))
	digits := strings.Map(dropPunctuation, strings.TrimPrefix(text, "tel:"))
	if rest, ok := strings.CutPrefix(digits, "00"); ok && !dialsAbroad(digits, region) {
		digits = "+" + rest
	}
	if strings.Trim(strings.TrimPrefix(digits, "+"), "0123456789") != "" || len(digits) < 5 {
		return "", errNotANumber
	}
	international := strings.HasPrefix(digits, "+")
	if !international && region == "" {
		return "", ErrNationalNumber
	}
	// The numbering plan drops a trunk zero, as in +44 (0)7911 123456.
	if parsed, err := phonenumbers.Parse(digits, region); err == nil {
		if phonenumbers.IsValidNumber(parsed) || (!international && phonenumbers.IsPossibleNumber(parsed)) {
			digits = phonenumbers.Format(parsed, phonenumbers.E164)
		}
	}
	if !e164.MatchString(digits) {
		return "", errNotANumber
	}
	return Phone(digits), nil
}

// dialsAbroad reports whether the region's own exit code, such as Australia's
// 0011, makes digits a real number.
func dialsAbroad(digits, region string) bool {
	parsed, err := phonenumbers.Parse(digits, region)
	return err == nil && phonenumbers.IsValidNumber(parsed)
}

func dropPunctuation(r rune) rune {
	if unicode.IsSpace(r) || unicode.In(r, unicode.Pd, unicode.Cf) || strings.ContainsRune("()./−", r) {
		return -1
	}
	return r
}

// ParseCountry reads an ISO 3166 two-letter code in either case.
func ParseCountry(text string) (string, error) {
	code := isoCode(text)
	if phonenumbers.GetCountryCodeForRegion(code) == 0 {
		return "", errors.New("must be a two-letter ISO 3166 country code, such as ES or GB")
	}
	return code, nil
}

// isoCode also narrows the full-width letters of an East Asian keyboard.
func isoCode(text string) string { return strings.ToUpper(strings.TrimSpace(norm.NFKC.String(text))) }

// String masks all but the first two and last two digits.
func (p Phone) String() string {
	if len(p) < 8 {
		return "+•••••"
	}
	return string(p[:3]) + strings.Repeat("•", len(p)-5) + string(p[len(p)-2:])
}

// LogValue keeps even the masked number out of logs.
func (Phone) LogValue() slog.Value { return slog.StringValue("[number]") }

// Zone guesses the holder's time zone from the number, and is UTC when it cannot.
func (p Phone) Zone() *time.Location {
	names, err := phonenumbers.GetTimezonesForPrefix(string(p))
	if err != nil {
		return time.UTC
	}
	// A country's islands and exclaves sort before its mainland: Atlantic/Canary, Europe/Madrid.
	if len(names) > 0 {
		if zone, err := time.LoadLocation(names[len(names)-1]); err == nil {
			return zone
		}
	}
	return time.UTC
}
