package payment

import (
	"math"
	"math/big"

	"github.com/bojanz/currency"
)

// Currency is an ISO 4217 code.
type Currency string

// MinorPerMajor is 100 for the euro, and 1 for the yen.
func (c Currency) MinorPerMajor() int64 {
	digits, _ := currency.GetDigits(string(c))
	return int64(math.Pow10(int(digits)))
}

// Money is an amount in its currency's minor unit.
type Money struct {
	Minor    int64    `json:"minor"`
	Currency Currency `json:"currency"`
}

// Format writes the amount as speakers of a language do: €59.99, or 59,99 €.
func (m Money) Format(language string) string { return m.format(language, currency.DisplaySymbol) }

// FormatWithCode is Format with the currency's three letters in place of its symbol.
func (m Money) FormatWithCode(language string) string {
	return m.format(language, currency.DisplayCode)
}

func (m Money) format(language string, display currency.Display) string {
	amount, err := currency.NewAmountFromBigInt(big.NewInt(m.Minor), string(m.Currency))
	if err != nil {
		return big.NewInt(m.Minor).String() + " " + string(m.Currency)
	}
	formatter := currency.NewFormatter(currency.NewLocale(language))
	formatter.CurrencyDisplay = display
	return formatter.Format(amount)
}

func (m Money) String() string { return m.Format("en") }
