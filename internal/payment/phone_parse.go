package payment

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode"

	"github.com/nyaruka/phonenumbers"
	"golang.org/x/text/unicode/norm"
)

// ErrNationalNumber means that a number has no country code and no region was given.
var ErrNationalNumber = errors.New("is a national number: add the + and its country code, as in +34600123456, " +
	"or give its country (SIMSHIELD_DEFAULT_REGION, or in a payment, posCountry)")

var scientific = regexp.MustCompile(`^\+?\d([.,]\d+)?e\+?\d+$`)

// ParsePhone reads a number as people write it, and gives every spelling of one
// line the same result. The region, which may be empty, places a national
// number. Any well-formed E.164 number passes, since operators' test numbers
// are in no numbering plan. No error repeats the number.
func ParsePhone(text, region string) (Phone, error) {
	text = strings.TrimPrefix(strings.ToLower(strings.TrimSpace(PlainDigits(norm.NFKC.String(text)))), "tel:")
	written := strings.Map(dropPunctuation, text)
	if rest, ok := strings.CutPrefix(written, "00"); ok && !dialsAbroad(written, region) {
		written = "+" + rest
	}
	digits, international := strings.CutPrefix(written, "+")
	switch stray := strings.Trim(digits, "0123456789"); {
	case scientific.MatchString(text):
		return "", errors.New("has been rounded by a spreadsheet (scientific notation): save the column as text")
	case stray != "":
		return "", fmt.Errorf("must be a phone number, such as +34600123456, and cannot hold %q", []rune(stray)[0])
	case len(digits) < 5:
		return "", fmt.Errorf("must be a phone number of 5 to 15 digits, and has only %d", len(digits))
	case international:
		return parseInternational(digits)
	case region == "":
		return "", ErrNationalNumber
	default:
		return parseNational(digits, region)
	}
}

func parseInternational(digits string) (Phone, error) {
	phone := Phone("+" + digits).Respelled()
	// The numbering plan drops a trunk prefix, as in +44 (0)7911 123456.
	if parsed, err := phonenumbers.Parse(string(phone), ""); err == nil && phonenumbers.IsValidNumber(parsed) {
		phone = Phone(phonenumbers.Format(parsed, phonenumbers.E164)).Respelled()
	}
	switch {
	case digits[0] == '0':
		return "", errors.New("must be a phone number with its country code after the +, and no country code begins with 0")
	case len(phone) > 16:
		return "", fmt.Errorf("must be a phone number of 5 to 15 digits, and has %d", len(digits))
	default:
		return phone, nil
	}
}

// parseNational takes digits only if they can be nothing but one mobile line.
// A guess would check a stranger's phone.
func parseNational(digits, region string) (Phone, error) {
	var national Phone
	if parsed, err := phonenumbers.Parse(digits, region); err == nil {
		national = Phone(phonenumbers.Format(parsed, phonenumbers.E164)).Respelled()
	}
	switch abroad, _ := parseInternational(digits); {
	case !national.mobile():
		return "", fmt.Errorf("is not a mobile number in %s: add the + and its country code, as in +34600123456", region)
	case abroad != national && abroad.mobile():
		return "", fmt.Errorf("can be read two ways, as a number in %s and as one that begins with its country code: "+
			"add the + and the country code, as in +34600123456", region)
	default:
		return national, nil
	}
}

func (p Phone) mobile() bool {
	parsed, err := phonenumbers.Parse(string(p), "")
	if err != nil {
		return false
	}
	kind := phonenumbers.GetNumberType(parsed)
	return kind == phonenumbers.MOBILE || kind == phonenumbers.FIXED_LINE_OR_MOBILE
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

// otherSpellings are the forms that a mobile line also goes by, in card records
// and in Telegram accounts. Each result is no other line's number. A change
// here needs a migration that calls the ledger's respellNumbers again.
var otherSpellings = []struct {
	form    *regexp.Regexp
	current string
}{
	{regexp.MustCompile(`^\+521([2-9]\d{9})$`), "+52$1"},               // Mexico no longer dials 1 before a mobile
	{regexp.MustCompile(`^\+54([1-3]\d{9})$`), "+549$1"},               // Argentina dials 9 before one, but only from abroad
	{regexp.MustCompile(`^\+55([1-9]{2})([689]\d{7})$`), "+55${1}9$2"}, // Brazil added a ninth digit
	{regexp.MustCompile(`^\+229([4-69]\d{7})$`), "+22901$1"},           // Benin added 01
	{regexp.MustCompile(`^\+225([045-9][0-3]\d{6})$`), "+22501$1"},     // Côte d'Ivoire added a prefix for each operator
	{regexp.MustCompile(`^\+225([045-9][4-6]\d{6})$`), "+22505$1"},
	{regexp.MustCompile(`^\+225([045-9][7-9]\d{6})$`), "+22507$1"},
}

// Respelled is the one spelling under which a line is known.
func (p Phone) Respelled() Phone {
	for _, other := range otherSpellings {
		if other.form.MatchString(string(p)) {
			return Phone(other.form.ReplaceAllString(string(p), other.current))
		}
	}
	return p
}
