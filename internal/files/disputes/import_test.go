package disputes_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"

	"simshield/internal/files/disputes"
	"simshield/internal/files/table"
	"simshield/internal/host/config"
	"simshield/internal/ledger"
	"simshield/internal/ledger/seal"
	"simshield/internal/payment"
)

var (
	today     = time.Date(2026, 3, 1, 12, 0, 0, 0, time.UTC)
	lastMonth = today.AddDate(0, -1, 0)
)

type desk struct {
	disputes.Importer
	t *testing.T
}

func newDesk(t *testing.T) desk {
	book, err := ledger.Open(t.Context(), ledger.Config{
		File: filepath.Join(t.TempDir(), "ledger.db"), Mode: payment.Sandbox, MasterKeys: []seal.Key{seal.NewKey()},
		Now: func() time.Time { return today },
	})
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, book.Close()) })
	return desk{disputes.Importer{Ledger: book, MerchantNamed: config.Config{HTTP: config.HTTP{Keys: []config.Key{{Name: "shop"}, {Name: "bar"}}}}.MerchantNamed, Actor: "a test"}, t}
}

func (d desk) sell(merchant, transaction string) payment.ID {
	p, err := d.Ledger.Payments.Admit(d.t.Context(), ledger.Admission{
		Purchase: payment.Purchase{Caller: merchant, TransactionID: transaction, ArrivedAt: lastMonth}, Phone: "+34600123456",
	})
	require.NoError(d.t, err)
	return p.Purchase.ID
}

func (d desk) try(text string) (disputes.Result, error) {
	return d.Import(d.t.Context(), table.File{Data: strings.NewReader(text), Size: int64(len(text))})
}

func (d desk) load(format string, args ...any) disputes.Result {
	result, err := d.try(fmt.Sprintf(format, args...))
	require.NoError(d.t, err, format)
	return result
}

func counts(r disputes.Result) []int { return []int{r.Labelled, r.Unchanged, r.Skipped, r.Refused} }

func (d desk) label(id payment.ID) *payment.Label {
	p, err := d.Ledger.Payments.Get(d.t.Context(), id)
	require.NoError(d.t, err)
	return p.Label
}

func TestAnImportLabelsEachSaleOnceAndAtItsOwnDate(t *testing.T) {
	d := newDesk(t)
	first, second, namesake := d.sell("shop", "1"), d.sell("shop", "2"), d.sell("bar", "2")
	const file = "payment id,merchant,transaction id\n%s,,\nch_acquirers_own,SHOP,2\n,shop,1\n"

	d.DryRun = true
	assert.Equal(t, []int{2, 1, 0, 0}, counts(d.load(file, first)))
	assert.Nil(t, d.label(first))
	listed := d.load(file, first).Sales
	require.Len(t, listed, 2)
	assert.Equal(t, []any{first, "line 3", second, "2", true},
		[]any{listed[0].ID, listed[1].Row, listed[1].ID, listed[1].TransactionID, listed[1].Fraud})

	d.DryRun = false
	assert.Equal(t, []int{2, 1, 0, 0}, counts(d.load(file, first)))
	assert.Equal(t, []int{0, 3, 0, 0}, counts(d.load(file, first)))
	assert.Equal(t, &payment.Label{Fraud: true, Source: payment.FromChargeback, At: lastMonth}, d.label(second))
	assert.Nil(t, d.label(namesake))
}

func TestEveryRowThatLabelsNothingIsReportedByLine(t *testing.T) {
	d := newDesk(t)
	first, second := d.sell("shop", "007"), d.sell("shop", "1234")
	d.sell("shop", "twice")
	d.sell("bar", "twice")
	result := d.load("payment id;merchant;transaction id;fraud\n"+
		"pay_none;;;yes\n;shop;7;yes\n;shop;1.234;yes\n;shop;4,1E+18;yes\n;;twice;yes\n%s;shop;1234;yes\n;shop;007;yes\n;shop;007;no\nTotal;;8\n", first)

	assert.Equal(t, []int{1, 1, 7}, []int{result.Labelled, result.Skipped, result.Refused})
	for i, note := range []string{
		`^line 2: no payment has the id "pay_none"`, "^line 3: .*leading zeros", "^line 4: .*reformatted it as a number",
		"^line 5: .*scientific notation", "^line 6: more than one merchant", "^line 7: .*two different payments",
		"^line 9: it contradicts line 8", "^line 10: skipped as a total",
	} {
		assert.Regexp(t, note, result.Notes[i])
	}
	assert.Nil(t, d.label(second))
}

func TestAChargebackKeepsTheDateOfKnownFraudAndSaysWhatItReverses(t *testing.T) {
	d := newDesk(t)
	known, vouched := d.sell("shop", "1"), d.sell("shop", "2")
	for id, fraud := range map[payment.ID]bool{known: true, vouched: false} {
		_, err := d.Ledger.Payments.Label(t.Context(), id, payment.Label{Fraud: fraud, Source: payment.FromReport},
			ledger.Labeller{Name: "shop"})
		require.NoError(t, err)
	}
	result := d.load("id\n%s\n%s\n", known, vouched)
	assert.Equal(t, []string{fmt.Sprintf("line 3: this reverses the label that %s had from a report", vouched)}, result.Notes[1:])
	assert.Equal(t, today, d.label(known).At)
	assert.True(t, d.label(vouched).Fraud)
}

func TestAFileIsReadAsProcessorsAndSpreadsheetsSaveIt(t *testing.T) {
	d := newDesk(t)
	d.sell("shop", "007")
	d.sell("shop", "5999")
	d.DryRun = true
	for _, text := range []string{
		"merchant,transaction_id\nshop,007",
		"\ufeffMerchant;Transaction ID;Amount\r\nshop;007;5999\r\n;;\r\n",
		"Order,Reason code\n5999.0,4837.0\n",
		"Order,Merchant,Fraud\n007,NULL,t\n",
		"sep=|\nmerchant|transactionId\nSHOP|007\n",
		"Chargebacks, March\nMerchant;shop\n\nComercio;Nº de operación\nshop;007\n",
		"ID de la transacción , COMERCIO , ¿Fraude?\n \"007\", shop , Sí\n",
		"merchant,order id,item\nshop,'007,24\" screen\nmerchant,order id,item\n",
		"Merchant Account,Payment ID,Beleg,Code\nTheirName,8300,=\"007\",\"10,4\"\nEnd of report\n",
		"RH,2026\nCH,Kind,Case,Invoice,Case reason\nSB,Chargeback,1,007,Unauthorized payment\nSF,5999\n",
		"Case\tOurs\tWhat happened\n1\t007\tOther Fraud - Card Absent\n",
	} {
		result := d.load("%s", text)
		assert.Equal(t, []int{1, 0}, []int{result.Labelled, result.Refused}, "%s: %v", text, result)
	}
}

func TestOnlyFraudIsLabelledAndTheRestIsCountedByReason(t *testing.T) {
	d := newDesk(t)
	file, sales := "Type,Order,Reason code,Reason\n", map[payment.ID]bool{}
	for i, row := range []string{
		"fraud:Chargeback,%d,4837,", "fraud:Chargeback,%d,,fraudulent", "fraud:Chargeback,%d,F29,Card Not Present",
		"fraud:Contracargo,%d,,Operación no autorizada",
		":Chargeback,%d,13.4,Counterfeit fraud", ":Chargeback,%d,,Counterfeit merchandise", ":Chargeback,%d,,Non-fraud", ":Chargeback,%d,,",
		":Retrieval,%d,10.4,", ":Chargeback,%d,10.4,\nChargebackReversed,%[1]d,10.4,",
		"fraud:ChargebackReversed,%d,10.4,\nSecondChargeback,%[1]d,10.4,",
	} {
		want, cells, _ := strings.Cut(row, ":")
		file += fmt.Sprintf(cells+"\n", 100+i)
		sales[d.sell("shop", strconv.Itoa(100+i))] = want == "fraud"
	}
	assert.Equal(t, map[string]int{
		"13.4, Counterfeit fraud": 1, "Counterfeit merchandise": 1, "Non-fraud": 1, "no reason given": 1,
		"requests for information": 1, "reversals": 2, "chargebacks that another row reverses": 1,
	}, d.load("%s", file).LeftOut)
	for id, fraud := range sales {
		assert.Equal(t, fraud, d.label(id) != nil)
	}
}

func TestTwoColumnsThatMatchDifferentSalesAreRefusedUntilOneIsNamed(t *testing.T) {
	d := newDesk(t)
	ours, theirs := d.sell("shop", "700100"), d.sell("shop", "700200")
	const file = "CBID,TXID,MERCHANTTXID\n9001,700200,700100\n"
	_, err := d.try(file)
	require.ErrorContains(t, err, `"TXID" and "MERCHANTTXID"`)

	d.IDColumn = "merchantTxId"
	assert.Contains(t, d.load(file).Notes[0], "every row was taken as fraud")
	assert.NotNil(t, d.label(ours))
	assert.Nil(t, d.label(theirs))
}

func TestAFileThatCannotBeReadIsRefusedWithItsCause(t *testing.T) {
	d := newDesk(t)
	d.sell("shop", "abc")
	for text, cause := range map[string]string{
		"":                            "no header row",
		"abc\ndef":                    "add a row of headings",
		"case,order\n1,2":             "no column holds the id of a sale",
		"payment id,note\npay_1,\xf1": "line 2: byte 0xF1 is not UTF-8",
		"order\n" + strings.Repeat("a\n", 250_001): "more than the limit of 250000 rows",
		"PK\x03\x04\x14\x00":                       "neither CSV nor a whole .xlsx",
	} {
		_, err := d.try(text)
		assert.ErrorContains(t, err, cause)
	}
}

func TestADisputeThatWasWonOrIsNoCardFraudIsLeftOut(t *testing.T) {
	d := newDesk(t)
	d.sell("shop", "order-1")
	d.DryRun = true
	for labelled, rows := range [][]string{
		{
			"Closed - Won,10.4", "Merchant won,10.4", "closed_won,fraudulent", "Resolved in seller's favour,4837",
			"RESOLVED_SELLER_FAVOUR,4837",
			"Closed: not fraud,10.4", "Open,Not a fraud", "Open,No es fraude", "Open,Fraud ruled out", "Open,No evidence of fraud",
			"Open,NonFraud",
			"Open,Parcel stolen from porch", "Open,Paquete robado", "Open,Friendly fraud", "Open,NULL",
			"Open,81 days late", "Open,37 items missing", "Open,83-day delay",
		},
		{
			"Closed - Lost,10.4", "Cardholder won,10.4", "Not won,10.4", "Won't contest,10.4", "Resolved in buyer's favour,4837",
			"Open,Stolen card",
			"Open,Card was stolen", "Open,Lost/Stolen", "Open,Tarjeta robada", "Open,Card not present fraud",
			"Open,No cardholder authorization",
			"Open,81", "Open,83 - Card absent", "Open,Visa 81 card present", "Open,37 No cardholder authorization",
		},
	} {
		for _, row := range rows {
			assert.Equal(t, labelled, d.load("Order,Status,Reason\norder-1,%s\n", row).Labelled, row)
		}
	}
}

func TestEverySheetOfDisputesIsReadAndTheOthersAreNamed(t *testing.T) {
	d := newDesk(t)
	march, april, won, good := d.sell("shop", "a"), d.sell("shop", "b"), d.sell("shop", "c"), d.sell("shop", "d")
	book := excelize.NewFile()
	for name, rows := range map[string][][]any{
		"Sheet1":    {{"Order", "Reason"}, {"a", 10.4}, {"c", 10.4}},
		"April":     {{"Reason", "Status", "Order"}, {4837, "Open", "b"}, {10.4, "Won", "c"}},
		"All sales": {{"Order", "Amount"}, {"d", 12}},
	} {
		_, err := book.NewSheet(name)
		for i, row := range rows {
			require.NoError(t, errors.Join(err, book.SetSheetRow(name, fmt.Sprint("A", i+1), &row)))
		}
	}
	data, err := book.WriteToBuffer()
	require.NoError(t, err)
	file := table.File{Data: bytes.NewReader(data.Bytes()), Size: int64(data.Len())}

	left, leave := context.WithCancel(t.Context())
	leave()
	_, err = d.Import(left, file)
	require.ErrorIs(t, err, context.Canceled)

	result, err := d.Import(t.Context(), file)
	require.NoError(t, err)
	assert.Equal(t, []string{`The sheet "All sales" was not read: it has no reason column, and another sheet has one.`}, result.Notes)
	for id, labelled := range map[payment.ID]bool{march: true, april: true, won: false, good: false} {
		assert.Equal(t, labelled, d.label(id) != nil)
	}
}
