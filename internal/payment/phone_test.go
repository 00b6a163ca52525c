package payment_test

import (
	"fmt"
	"log/slog"
	"strings"
	"testing"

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
}

func TestANumberIsReadAsPeopleWriteIt(t *testing.T) {
	for _, s := range spellings {
		phone, err := payment.ParsePhone(s.text, s.region)
		require.NoError(t, err, s.text)
		assert.Equal(t, s.want, string(phone), s.text)
	}
}

func TestWhatIsNotOneNumberIsRefused(t *testing.T) {
	_, err := payment.ParsePhone("600123456", "")
	require.ErrorIs(t, err, payment.ErrNationalNumber)

	for _, text := range []string{"", "+", "+0600123456", "++34600123456", "+34600123456 ext 2", "3.46001E+10", "+1234567890123456", "60012"} {
		_, err := payment.ParsePhone(text, "ES")
		assert.ErrorContains(t, err, "must be a phone number", text)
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
