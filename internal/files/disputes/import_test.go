package disputes_test

import (
	"fmt"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/files/disputes"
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
	return desk{disputes.Importer{Ledger: book, Merchants: []string{"shop", "bar"}, Actor: "a test"}, t}
}

func (d desk) sell(merchant, transaction string) payment.ID {
	p, err := d.Ledger.Admit(d.t.Context(), ledger.Admission{
		Purchase: payment.Purchase{Merchant: merchant, TransactionID: transaction, ArrivedAt: lastMonth}, Phone: "+34600123456",
	})
	require.NoError(d.t, err)
	return p.Purchase.ID
}

func (d desk) load(format string, args ...any) disputes.Result {
	result, err := d.Import(d.t.Context(), parse(d.t, fmt.Sprintf(format, args...)))
	require.NoError(d.t, err)
	return result
}

func (d desk) label(id payment.ID) *payment.Label {
	p, err := d.Ledger.Payment(d.t.Context(), id)
	require.NoError(d.t, err)
	return p.Label
}

func TestAnImportLabelsEachSaleOnceAndAtItsOwnDate(t *testing.T) {
	d := newDesk(t)
	first, second, namesake := d.sell("shop", "1"), d.sell("shop", "2"), d.sell("bar", "2")
	const file = "payment id,merchant,transaction id\n%s,,\nch_acquirers_own,SHOP,2\n,shop,1\n"

	d.DryRun = true
	assert.Equal(t, disputes.Result{Labelled: 2, Unchanged: 1}, d.load(file, first))
	assert.Nil(t, d.label(first))

	d.DryRun = false
	assert.Equal(t, disputes.Result{Labelled: 2, Unchanged: 1}, d.load(file, first))
	assert.Equal(t, disputes.Result{Unchanged: 3}, d.load(file, first))
	assert.Equal(t, &payment.Label{Fraud: true, Source: payment.FromChargeback, At: lastMonth}, d.label(second))
	assert.Nil(t, d.label(namesake))
}

func TestEveryRowThatLabelsNothingIsReportedByLine(t *testing.T) {
	d := newDesk(t)
	first, second := d.sell("shop", "007"), d.sell("shop", "1234")
	result := d.load("payment id;merchant;transaction id;fraud\n"+
		"pay_none;;;yes\n;shop;7;yes\n;shop;1.234;yes\n;Shop Ltd;007;yes\n;;007;yes\n%s;shop;1234;yes\n;shop;007;yes\n;shop;007;no\nTotal;;8\n", first)

	assert.Equal(t, []int{1, 1, 7}, []int{result.Labelled, result.Skipped, result.Refused})
	for i, note := range []string{
		`^line 2: no payment has the id "pay_none"`, "^line 3: .*leading zeros", "^line 4: .*reformatted it as a number",
		"^line 5: .*the name of an API key", "^line 6: .*no merchant", "^line 7: .*two different payments",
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
		_, err := d.Ledger.Label(t.Context(), id, payment.Label{Fraud: fraud, Source: payment.FromReport}, ledger.Labeller{Name: "shop"})
		require.NoError(t, err)
	}
	result := d.load("id\n%s\n%s\n", known, vouched)
	assert.Equal(t, []string{fmt.Sprintf("line 3: this reverses the label that %s had from a report", vouched)}, result.Notes)
	assert.Equal(t, today, d.label(known).At)
	assert.True(t, d.label(vouched).Fraud)
}
