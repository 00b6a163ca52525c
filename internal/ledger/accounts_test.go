package ledger_test

import (
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/customer"
	"simshield/internal/ledger"
	"simshield/internal/payment"
)

func accountQuestions(t *testing.T, f *fixture) {
	ctx := t.Context()
	check := payment.AccountCheck{
		ID: "acc_1", Customer: f.admit("shop").Customer, Result: payment.Pending, ExpiresAt: f.now(), AskFor: time.Minute,
	}
	require.NoError(t, f.AccountChecks.Open(ctx, check))
	check.Result = payment.StepUp
	require.True(t, must(f.AccountChecks.Record(ctx, check)).WaitsForCustomer())
	check.Result = payment.Proceed
	require.True(t, must(f.AccountChecks.Record(ctx, check)).WaitsForCustomer(), "a run that is reset cannot go round the question")

	results := make([]payment.AccountResult, 8)
	var ending sync.WaitGroup
	for i := range results {
		ending.Go(func() {
			end := func(c payment.AccountCheck, _ *customer.Record, _ time.Time) payment.AccountCheck {
				return c.EndQuestion([]payment.QuestionStatus{payment.QuestionConfirmed, payment.QuestionDenied}[i%2])
			}
			results[i] = must(f.AccountChecks.Change(ctx, check.ID, end)).Result
		})
	}
	ending.Wait()
	f.pass(time.Hour)
	for _, result := range results {
		assert.Equal(t, must(f.AccountChecks.Get(ctx, check.ID)).Result, result)
	}
	events := must(f.Events.After(ctx, 0, 10))
	require.Len(t, events, 1)
	assert.Equal(t, ledger.AccountQuestionClosed, events[0].Type)
}
