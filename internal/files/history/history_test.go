package history_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/files/history"
	"simshield/internal/files/table"
	"simshield/internal/payment"
)

func read(t *testing.T, text string, columns ...string) (h *history.History, notes []string, err error) {
	h, err = history.Read(t.Context(), table.File{Data: strings.NewReader(text), Size: int64(len(text))}, history.Options{
		Columns: columns, Currency: "EUR", Progress: func(int, int) {},
		Note: func(at table.Place, text string) { notes = append(notes, at.String()+": "+text) },
	})
	return h, notes, err
}

func TestAnAmountIsReadExactlyOrRefused(t *testing.T) {
	const refused, refund = -1, -2
	for cells, want := range map[string]int64{
		"59.99;EUR": 5999, "59,9;EUR": 5990, "59;EUR": 5900, "1.234,50;EUR": 123450, "1,234.50;USD": 123450, "€ 12.00;EUR": 1200,
		"1 234,50 €;EUR": 123450, "1,234;JPY": 1234, "1.234;KWD": 1234, "0.500;EUR": 50, "19.9900;EUR": 1999,
		"1,234;EUR": refused, "1.2345;EUR": refused, "ten;EUR": refused, ";EUR": refused, "-5.00;EUR": refund, "(5.00);EUR": refund,
	} {
		h, _, err := read(t, "time;card;amount;currency\n2026-03-04 17:30;a;"+cells)
		require.NoError(t, err)
		got := int64(refused*h.Refused + refund*h.Refunds)
		if len(h.Sales) > 0 {
			got = h.Purchase(0, "").Amount.Minor
		}
		assert.Equal(t, want, got, cells)
	}
}

func TestABadRowIsNamedAndTheRestAreKeptInOrderOfTime(t *testing.T) {
	h, notes, err := read(t, `When,PAN ref,customer,amountCents,city,country,category,fraud
2026-03-05T10:00:00+01:00,a,x,300,BARCELONA,ES,shoes,no
03/04/2026,a,x,100,,,,no
1772700000,b,x,200,,,,yes
2026-03-01,4242424242424242,y,400,,,,
Total,,,1000,,,,
`, "time=When", "card=PAN ref")
	require.NoError(t, err)
	assert.Equal(t, [][]uint32{{1, 0}}, slices.Collect(h.Customers()))
	assert.Equal(t, payment.InTown, h.Purchase(0, "").Precision())
	assert.True(t, h.Sales[1].Fraud)
	require.Len(t, notes, 4)
	for i, want := range []string{"line 2: category must", "line 3: time must have its year first", "line 5: card looks like a card number", "line 6: skipped"} {
		assert.Contains(t, notes[i], want)
	}
	assert.NotContains(t, notes[2], "4242")
}

func TestAMissingColumnSaysHowToNameIt(t *testing.T) {
	_, _, err := read(t, "When,card,amount\n2026-03-01,a,1\n")
	assert.ErrorContains(t, err, "--column time=HEADING")
	_, _, err = read(t, "time,card,amount\n", "colour=Red")
	assert.ErrorContains(t, err, "must be NAME=HEADING")
}
