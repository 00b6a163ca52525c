package payment_test

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unicode"

	"github.com/nyaruka/phonenumbers"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/payment"
)

var spellings = []struct{ text, region, want string }{
	{"+34 600 12 34 56", "", "+34600123456"},
	{"0034600123456", "", "+34600123456"},
	{"0034600123456", "US", "+34600123456"},
	{"(+34) 600-123-456", "", "+34600123456"},
	{"TEL:+34600123456", "", "+34600123456"},
	{"\u202a+34\u00a0600.123.456\u202c", "", "+34600123456"},
	{"＋３４６００１２３４５６", "", "+34600123456"},
	{"600 123 456", "ES", "+34600123456"},
	{"34600123456", "ES", "+34600123456"},
	{"0011 34 600 123 456", "AU", "+34600123456"},
	{"+44 (0)7911 123456", "", "+447911123456"},
	{"+39 06 6988 3145", "", "+390669883145"},
	{"+99999991000", "ES", "+99999991000"},
	{"+٢٠١٠٠١٢٣٤٥٠١", "", "+201001234501"},
	{"۰۹۱۲۳۴۵۶۷۸۹", "IR", "+989123456789"},
	{"+९१ ९८१२३ ४५६७८", "", "+919812345678"},
	{"+5215550123411", "", "+525550123411"},
	{"+541150123411", "", "+5491150123411"},
	{"011 15 5012-3411", "AR", "+5491150123411"},
	{"+551187654321", "", "+5511987654321"},
	{"+22997123456", "", "+2290197123456"},
	{"+22507123456", "", "+2250707123456"},
}

func TestANumberIsReadAsPeopleWriteIt(t *testing.T) {
	for _, s := range spellings {
		phone, err := payment.ParsePhone(s.text, s.region)
		require.NoError(t, err, s.text)
		assert.Equal(t, s.want, string(phone), s.text)
	}
}

func TestARefusalNamesItsCause(t *testing.T) {
	_, err := payment.ParsePhone("600123456", "")
	require.ErrorIs(t, err, payment.ErrNationalNumber)
	for _, c := range []struct{ text, region, cause string }{
		{"+", "ES", "has only 0"},
		{"+0600123456", "ES", "no country code begins with 0"},
		{"++34600123456", "ES", "cannot hold '+'"},
		{"+34600123456 ext 2", "ES", "cannot hold 'e'"},
		{"3.46001E+10", "ES", "rounded by a spreadsheet"},
		{"+1234567890123456", "ES", "and has 16"},
		{"60012", "ES", "not a mobile number in ES: add the +"},
		{"932123456", "ES", "not a mobile number in ES: add the +"},
		{"34655010214", "DE", "not a mobile number in DE: add the +"},
		{"6592345678", "US", "can be read two ways"},
	} {
		_, err := payment.ParsePhone(c.text, c.region)
		assert.ErrorContains(t, err, c.cause, c.text)
	}
}

// line is a mobile line, and the ways in which it is written.
type line struct {
	region, number string
	spellings      []string
}

func randomLine(r *rand.Rand) line {
	regions := append(slices.Sorted(maps.Keys(phonenumbers.GetSupportedRegions())), strings.Fields(strings.Repeat("MX AR BR BJ CI ", 20))...)
	for {
		l := line{region: regions[r.IntN(len(regions))]}
		example := phonenumbers.GetExampleNumberForType(l.region, phonenumbers.MOBILE)
		if example == nil {
			continue
		}
		l.number = phonenumbers.Format(example, phonenumbers.E164)
		l.number = fmt.Sprintf("%s%02d", l.number[:len(l.number)-2], r.IntN(100))
		parsed, err := phonenumbers.Parse(l.number, "")
		if err != nil || !phonenumbers.IsValidNumber(parsed) || len(l.number) < 10 {
			continue
		}
		arabic := strings.Map(func(c rune) rune { return cmp.Or(map[bool]rune{true: c - '0' + '٠'}[unicode.IsDigit(c)], c) }, l.number)
		l.spellings = []string{l.number, "tel:" + l.number, arabic, phonenumbers.Format(parsed, phonenumbers.INTERNATIONAL)}
		switch n := l.number; l.region {
		case "MX":
			l.spellings = append(l.spellings, "+521"+n[3:])
		case "AR":
			l.spellings = append(l.spellings, "+54"+n[4:])
		case "BR":
			l.spellings = append(l.spellings, n[:5]+n[6:])
		case "BJ":
			l.spellings = append(l.spellings, n[:4]+n[6:])
		}
		l.spellings = append(l.spellings, phonenumbers.Format(parsed, phonenumbers.NATIONAL), l.number[1:])
		return l
	}
}

func TestEverySpellingOfALineIsOneNumberAndNoTwoLinesShareOne(t *testing.T) {
	r, lineOf, taken := rand.New(rand.NewPCG(1, 2)), map[payment.Phone]string{}, 0
	for range 3000 {
		l := randomLine(r)
		for _, text := range l.spellings {
			phone, err := payment.ParsePhone(text, l.region)
			if err != nil && !strings.Contains(text, "+") {
				require.ErrorContains(t, err, "add the +", text) // refusing is allowed; guessing is not
				continue
			}
			require.NoError(t, err, text)
			require.Equal(t, l.number, string(phone), "%s in %s", text, l.region)
			require.Equal(t, cmp.Or(lineOf[phone], l.number), l.number)
			lineOf[phone], taken = l.number, taken+1
		}
	}
	assert.Greater(t, taken, 3000*5, "most national spellings are taken too")
}

func TestCodesAreReadAsTerminalsSendThem(t *testing.T) {
	for text, want := range map[string]string{"es": "ES", "ESP": "ES", "724": "ES", "0724": "ES", "76": "BR", "gbr": "GB", "XX": "", "419": "", "EU": ""} {
		country, err := payment.ParseCountry(text)
		assert.Equal(t, []any{want, want == ""}, []any{country, err != nil}, text)
	}
	for text, want := range map[string]payment.Currency{"eur": "EUR", "978": "EUR", "0978": "EUR", "36": "AUD", "0": "", "EURO": ""} {
		currency, err := payment.ParseCurrency(text)
		assert.Equal(t, []any{want, want == ""}, []any{currency, err != nil}, text)
	}
}

func TestACardNumberIsNoToken(t *testing.T) {
	for text, refused := range map[string]bool{
		"4111111111111111": true, "4111 1111 1111 1111": true, "3782-822463-10005": true, "411111******1111": true,
		";4111111111111111=2512101?": true,
		"4111111111111112":           false, "fp_Xt5EWLLDS7FJjR1c": false, "V0010013018036776997406844475": false, "123456": false,
	} {
		_, err := payment.ParseCardToken(text)
		assert.Equal(t, refused, errors.Is(err, payment.ErrCardNumber), text)
	}
}

func TestANumberIsNeverPrintedOrLogged(t *testing.T) {
	phone := payment.Phone("+34600123456")
	assert.Equal(t, "+34•••••••56", fmt.Sprint(phone))

	var log strings.Builder
	slog.New(slog.NewJSONHandler(&log, nil)).Info("paid", "phone", phone)
	assert.Contains(t, log.String(), `"phone":"[number]"`)
}

func TestANumbersZoneIsItsMainlands(t *testing.T) {
	assert.Equal(t, "Europe/Madrid", payment.Phone("+34600123456").Zone().String())
	assert.Equal(t, "UTC", payment.Phone("+99999991000").Zone().String())
}

// A number that read differently the second time would be two customers.
func FuzzParsePhone(f *testing.F) {
	for _, s := range spellings {
		f.Add(s.text, s.region)
	}
	f.Fuzz(func(t *testing.T, text, region string) {
		region, _ = payment.ParseCountry(region)
		phone, err := payment.ParsePhone(text, region)
		if err != nil {
			return
		}
		require.Regexp(t, `^\+[1-9]\d{4,14}$`, string(phone))
		again, err := payment.ParsePhone(string(phone), "")
		require.NoError(t, err)
		require.Equal(t, string(phone), string(again))
		require.NotNil(t, phone.Zone())
	})
}
