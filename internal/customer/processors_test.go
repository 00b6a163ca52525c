package customer_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/customer"
	"simshield/internal/payment"
)

func processorsPayment(now time.Time) *payment.Payment {
	return &payment.Payment{State: payment.Admitted(now), Purchase: payment.Purchase{
		ID: "pay_1", Card: "crd_1", Amount: payment.Money{Minor: 1000, Currency: "EUR"}, ArrivedAt: now,
		StandIn: payment.StandIn{Decision: payment.Approve, At: now},
	}}
}

func TestAPaymentEndsAsItsProcessorWasTold(t *testing.T) {
	now := time.Now()
	var r customer.Record
	p := processorsPayment(now)
	r.TimeOut(p, now)
	assert.Equal(t, &payment.Outcome{Decision: payment.Approve, By: payment.ByStandIn, At: now}, p.Final())
	assert.Empty(t, r.Card("crd_1").Habits, "or the shop's next charge would pass as a subscription")

	p = processorsPayment(now)
	r.StopCard("crd_1", now)
	r.TimeOut(p, now)
	require.Equal(t, payment.Deny, p.Decision())
	r.StoodIn(p, payment.Approve, now)
	assert.Equal(t, &payment.Outcome{Decision: payment.Approve, By: payment.ByStandIn, At: now}, p.Final())
}

func TestRunningTotalsOfReversalsCountOnce(t *testing.T) {
	for _, totals := range [][]int64{{200, 500}, {500, 200}, {200, 200, 500, 500}} {
		var (
			r       customer.Record
			notices []payment.Notice
		)
		p := processorsPayment(time.Now())
		for _, total := range totals {
			notices = append(notices, payment.Notice{ReleasedInAll: total})
			require.NoError(t, r.TakeNotices(p, true, notices, time.Now()))
		}
		assert.EqualValues(t, 500, p.Held().Minor, totals)
	}
}
