package backtest_test

import (
	"io"
	"iter"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/payment"
	"simshield/internal/risk"
	"simshield/internal/risk/backtest"
	"simshield/internal/risk/policy"
)

var noon = time.Date(2026, 3, 1, 12, 0, 0, 0, time.UTC)

// sale is a payment that the default policy scored, and that nobody settled if it asked.
func sale(present payment.Result, currency payment.Currency, label *payment.Label) payment.Payment {
	p := payment.Payment{Purchase: payment.Purchase{ID: "pay_1", Amount: payment.Money{Minor: 1000, Currency: currency}, ArrivedAt: noon}, Label: label}
	p.Purchase.Place.Latitude = 41
	p.Evidence = payment.Evidence{At: noon, Scope: policy.Default().Scope()}
	for _, check := range policy.Default().ChecksFor(p.Purchase) {
		answer := payment.Answer{Check: check, Result: payment.No}
		if check == payment.LocationVerification {
			answer.Result = present
		}
		p.Evidence.Answers = append(p.Evidence.Answers, answer)
	}
	p.Assessment = risk.Assess(policy.Default(), p.Purchase, p.Evidence)
	if p.Assessment.Decision != payment.Clarify {
		p.Outcome = &payment.Outcome{Decision: p.Assessment.Decision}
	}
	return p
}

func historyOf(payments ...payment.Payment) iter.Seq2[payment.Payment, error] {
	return func(yield func(payment.Payment, error) bool) {
		for _, p := range payments {
			if !yield(p, nil) {
				return
			}
		}
	}
}

func TestAReportSaysWhatWouldHaveChanged(t *testing.T) {
	strict, err := policy.Parse([]byte("{guards: {ask_otherwise: no}, weights: {location_mismatch: -60}, checks: {roaming: always}}"))
	require.NoError(t, err)
	fraud, good := &payment.Label{Fraud: true}, &payment.Label{}

	r, err := backtest.Run(strict, historyOf(
		sale(payment.No, "EUR", fraud), sale(payment.No, "EUR", fraud), sale(payment.No, "JPY", fraud), sale(payment.Yes, "EUR", fraud),
		sale(payment.No, "EUR", good), sale(payment.Yes, "EUR", nil), payment.Payment{},
	), backtest.Labels{})
	require.NoError(t, err)

	assert.Equal(t, []int{6, 1, 4, 4}, []int{r.Covered, r.Unscored, r.Changed, r.Moves[payment.Clarify][payment.Deny]})
	caught := backtest.Tally{Count: 3, Amounts: map[payment.Currency]int64{"EUR": 2000, "JPY": 1000}}
	assert.Equal(t, backtest.Stops{Asked: caught}, r.Fraud.Before)
	assert.Equal(t, backtest.Stops{Denied: caught}, r.Fraud.After)
	assert.Equal(t, []int{4, 1, 1}, []int{r.Fraud.All.Count, r.Good.After.Denied.Count, r.Unlabelled.All.Count})
	assert.Len(t, r.Examples, 3)
	for _, text := range []string{
		"Fraud caught, of 4 (€30.00, ¥1,000)", "5 of the 6 results are estimates", "roaming was not asked",
		"clarify (45) becomes deny (5)", "location_mismatch -60",
	} {
		assert.Contains(t, r.String(), text)
	}
}

func TestOnlyAnOldApprovedSaleIsPresumedGood(t *testing.T) {
	labels := backtest.Labels{GoodBefore: noon.Add(time.Hour)}
	assert.Equal(t, backtest.Good, labels.Truth(sale(payment.Yes, "EUR", nil)))
	assert.Equal(t, backtest.Fraud, labels.Truth(sale(payment.Yes, "EUR", &payment.Label{Fraud: true})))
	assert.Equal(t, backtest.Unlabelled, labels.Truth(sale(payment.No, "EUR", nil)))
	assert.Equal(t, backtest.Unlabelled, backtest.Labels{GoodBefore: noon}.Truth(sale(payment.Yes, "EUR", nil)))
}

func TestAFailedReadGivesNoReport(t *testing.T) {
	broken := func(yield func(payment.Payment, error) bool) { yield(payment.Payment{}, io.ErrUnexpectedEOF) }
	_, err := backtest.Run(policy.Default(), broken, backtest.Labels{})
	assert.ErrorIs(t, err, io.ErrUnexpectedEOF)
}

func TestACheckThatTheProviderLacksIsNotBilled(t *testing.T) {
	p := sale(payment.Yes, "EUR", nil)
	lacking := p.Evidence.Answers[0].Check
	p.Evidence.Answers[0] = payment.Answer{Check: lacking, Unknown: payment.Unsupported}
	r, err := backtest.Run(policy.Default(), historyOf(p), backtest.Labels{})
	require.NoError(t, err)
	assert.Zero(t, r.CallsAfter[lacking])
	assert.Equal(t, len(p.Evidence.Answers)-1, r.CallsAfter.Total())
}
