package payment_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/payment"
)

func TestCodesAreReadInAnyCaseOrWidth(t *testing.T) {
	for _, text := range []string{"EUR", " eur ", "ＥＵＲ"} {
		currency, err := payment.ParseCurrency(text)
		require.NoError(t, err)
		assert.EqualValues(t, "EUR", currency)
	}
	country, err := payment.ParseCountry("es")
	require.NoError(t, err)
	assert.Equal(t, "ES", country)

	for _, text := range []string{"", "€", "UK", "Spain"} {
		_, currencyErr := payment.ParseCurrency(text)
		_, countryErr := payment.ParseCountry(text)
		assert.True(t, currencyErr != nil && countryErr != nil, text)
	}
}

func TestMoneyIsWrittenInItsCurrencysOwnUnit(t *testing.T) {
	assert.Equal(t, "€59.99", payment.Money{Minor: 5999, Currency: "EUR"}.String())
	assert.Equal(t, "59,99\u00a0€", payment.Money{Minor: 5999, Currency: "EUR"}.Format("es"))
	assert.Equal(t, "¥5,999", payment.Money{Minor: 5999, Currency: "JPY"}.String())
	assert.Contains(t, payment.Money{Minor: 5999, Currency: "KWD"}.String(), "5.999")
}

func TestLongNumbersAreRedacted(t *testing.T) {
	assert.Equal(t, "card [number], phone [number], 59.99 at 12:30",
		payment.RedactNumbers("card 4111 1111 1111 1111, phone +34 600-123-456, 59.99 at 12:30"))
	for _, number := range []string{
		"(415) 555-0123", "600.123.456", "600\u00a0123\u00a0456", "20123456", "4111.1111.1111.1111", "(+34) 600 – 123 – 456", "６００１２３４５６",
	} {
		assert.Equal(t, "it is [number].", payment.RedactNumbers("it is "+number+"."))
	}
	for _, kept := range []string{"1.234,56 €", "€12,345.67", "on 21/12 at 10.30"} {
		assert.Equal(t, kept, payment.RedactNumbers(kept))
	}
}

func TestOnlyOurOwnButtonsAreTaps(t *testing.T) {
	tap, ok := payment.ParseTap("y:pay_1")
	assert.True(t, ok)
	assert.Equal(t, payment.Tap{Kind: payment.TapYes, Subject: "pay_1"}, tap)

	for _, data := range []string{"", "y", "y:", "Y:pay_1", "x:pay_1", "y:pay_1\n", "n:pay_1:y", "y:" + strings.Repeat("a", 63)} {
		_, ok := payment.ParseTap(data)
		assert.False(t, ok, data)
	}
}

func FuzzParseTap(f *testing.F) {
	for _, data := range []string{"y:pay_1", "n:pay_1", "b:alert_1", "y:"} {
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data string) {
		if tap, ok := payment.ParseTap(data); ok {
			require.Equal(t, data, tap.String())
			require.LessOrEqual(t, len(data), 64)
			require.Contains(t, []payment.TapKind{payment.TapYes, payment.TapNo, payment.TapNotMySwap}, tap.Kind)
		}
	})
}
