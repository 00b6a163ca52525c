package disputes_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/files/disputes"
)

func parse(t *testing.T, text string) []disputes.Row {
	t.Helper()
	file, err := disputes.Parse([]byte(text), disputes.Options{})
	require.NoError(t, err, text)
	return file.Rows
}

// sameRow holds spellings of one chargeback, with the line that it is on.
var sameRow = map[string]int{
	"merchant,transaction_id\ncafé,007":                                             2,
	"\ufeffMerchant;Transaction ID;Amount\r\ncafé;007;1,50\r\n;;\r\n":               2,
	"sep=|\nmerchant|transactionId\ncafe\u0301|007\n":                               3,
	"Merchant\tNote\tTxn ID\ncafé\t\t007\n":                                         2,
	"Chargebacks, March\nMerchant;café\n\nComercio;Nº de operación\ncafé;007\n":     5,
	"ID de la transacción , COMERCIO , ¿Fraude?\n \"007\", café , Sí\n":             2,
	"reference,transaction id,merchant\n1,=\"007\",café\n":                          2,
	"merchant,order id,item\ncafé,'007,24\" screen\nmerchant,order id,item\n":       2,
	"note,merchant,transaction id\n\"two\nlines, and \"\"quotes\"\"\",café,007,,\n": 2,
}

func TestAFileIsReadAsAcquirersAndSpreadsheetsSaveIt(t *testing.T) {
	for text, line := range sameRow {
		assert.Equal(t, []disputes.Row{{Line: line, Merchant: "café", TransactionID: "007", Fraud: true}}, parse(t, text), text)
	}
}

func TestOptionsSayWhatTheFileDoesNot(t *testing.T) {
	file, err := disputes.Parse([]byte("Operaci\xf3n;Comercio;Importe\na\xf1o-7;000123;5"), disputes.Options{Charset: "windows-1252", Merchant: "shop"})
	require.NoError(t, err)
	assert.Equal(t, disputes.File{
		Used: []string{"Operación"}, Ignored: []string{"Comercio", "Importe"},
		Rows: []disputes.Row{{Line: 2, Merchant: "shop", TransactionID: "año-7", Fraud: true}},
	}, file)
}

func TestAFileThatCannotBeReadIsRefusedWithItsCause(t *testing.T) {
	for text, cause := range map[string]string{
		"":                            "no header row",
		"pay_1\npay_2":                "no header row",
		"transaction id\n1":           "line 1: a transaction id names a payment only together with its merchant",
		"payment id,Payment_ID\na,b":  `line 1: two columns are headed "payment id"`,
		"payment id,note\npay_1,\xf1": "line 2: byte 0xF1 is not UTF-8",
		"PK\x03\x04\x14\x00":          "save its sheet as CSV",
	} {
		_, err := disputes.Parse([]byte(text), disputes.Options{})
		assert.ErrorContains(t, err, cause, text)
	}
}

func TestABadRowIsNamedAndTheOthersAreRead(t *testing.T) {
	for row, cause := range map[string]string{
		"shop;4,00012E+18;yes":        "rounded the id to 4,00012E+18 (scientific notation)",
		"shop;#N/A;yes":               "the error #N/A in place of the id",
		"shop;;yes":                   "no payment id and no transaction id",
		"shop;1;2;yes":                "4 cells under 3 headings",
		"shop;1;":                     "must say yes or no",
		"shop;\"1\"2;yes":             "does not end at its closing quote",
		"shop;\"1;yes\nshop;\"2\";no": "nothing from here to line 3 was read",
	} {
		rows := parse(t, "merchant;transaction id;fraud\n"+row+"\nshop;12E45;no\n")
		require.Len(t, rows, 2, row)
		assert.Equal(t, 2, rows[0].Line)
		assert.ErrorContains(t, rows[0].Err, cause)
		assert.Equal(t, disputes.Row{Line: 3 + strings.Count(row, "\n"), Merchant: "shop", TransactionID: "12E45"}, rows[1])
	}
}

// Every row of any file either names a payment or says why not, and lines only go forward.
func FuzzParse(f *testing.F) {
	for text := range sameRow {
		f.Add(text)
	}
	f.Add("payment id,fraud\n\"pay_1,no\npay_2,1E+5\nTotal: 2")
	f.Fuzz(func(t *testing.T, text string) {
		file, err := disputes.Parse([]byte(text), disputes.Options{})
		if err != nil {
			return
		}
		last := 1
		for _, row := range file.Rows {
			require.True(t, row.Err != nil || row.Payment != "" || row.TransactionID != "")
			require.Greater(t, row.Line, last)
			last = row.Line
		}
	})
}
