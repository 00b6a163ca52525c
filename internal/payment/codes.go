package payment

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode"

	"github.com/bojanz/currency"
	"github.com/nyaruka/phonenumbers"
	"golang.org/x/text/language"
	"golang.org/x/text/unicode/norm"
)

// ParseCurrency reads an ISO 4217 code, in letters or in digits.
func ParseCurrency(text string) (Currency, error) {
	code := isoCode(text)
	if code != "" && currency.IsValid(code) {
		return Currency(code), nil
	}
	for _, letters := range currency.GetCurrencyCodes() {
		if digits, _ := currency.GetNumericCode(letters); digits == code {
			return Currency(letters), nil
		}
	}
	return "", errors.New("must be an ISO 4217 currency code, such as EUR or 978")
}

// ParseCountry reads any of a country's ISO 3166 codes, and gives the one of two letters.
func ParseCountry(text string) (string, error) {
	region, err := language.ParseRegion(isoCode(text))
	if err != nil || phonenumbers.GetCountryCodeForRegion(region.String()) == 0 {
		return "", errors.New("must be an ISO 3166 country code, such as ES, ESP or 724")
	}
	return region.String(), nil
}

// ParseCategory reads a merchant category code, which a spreadsheet may have stripped of its leading zero.
func ParseCategory(text string) (string, error) {
	code, err := strconv.ParseUint(strings.TrimSpace(PlainDigits(text)), 10, 16)
	if err != nil || code == 0 || code > 9999 {
		return "", errors.New("must be a merchant category code (MCC) of four digits, such as 5411")
	}
	return fmt.Sprintf("%04d", code), nil
}

// isoCode narrows full-width letters, and gives a numeric code its three digits: terminals send 36, 036 and 0036.
func isoCode(text string) string {
	code := strings.ToUpper(strings.TrimSpace(PlainDigits(norm.NFKC.String(text))))
	if number, err := strconv.ParseUint(code, 10, 16); err == nil {
		return fmt.Sprintf("%03d", number)
	}
	return code
}

// PlainDigits writes the digits of every script as 0 to 9.
func PlainDigits(text string) string {
	return strings.Map(func(r rune) rune {
		if r <= unicode.MaxASCII || !unicode.IsDigit(r) {
			return r
		}
		// Unicode keeps digits in runs of ten, each from its zero.
		zero := r
		for unicode.IsDigit(zero - 1) {
			zero--
		}
		return '0' + (r-zero)%10
	}, text)
}
