package e2e

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strconv"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/api/health"
	"simshield/internal/payment"
	"simshield/internal/wire"
	"simshield/internal/wire/webhook"
	"simshield/test/rig"
	"simshield/workflows"
)

func TestASaleThatNeedsNoCallDoesNotWaitForTemporal(t *testing.T) {
	t.Parallel()
	const most = 12
	cluster, receiver := rig.StartCluster(t), rig.NewReceiver(t)
	s := rig.Serve(t, cluster.Settings("api").With(rig.Keys()).With(receiver.Env()).With(rig.Env{
		"SIMSHIELD_POLICY": "issuer", "SIMSHIELD_MAX_BACKLOG": strconv.Itoa(most), "SIMSHIELD_DEADLINE": "6s",
	}))
	small := rig.JSON{"amountCents": 500}
	confirmed := make([]string, most+1)
	for i := range confirmed {
		confirmed[i] = rig.Number("clean")
		s.History(t, string(s.Pay(t, confirmed[i], small).ID))
	}
	thaw := cluster.Temporal.Freeze(t)

	// Sales that come together spend one allowance between them, and the rest would need Temporal.
	shared, statuses := confirmed[0], make(chan rig.Answer, 8)
	for i := range cap(statuses) {
		go func() {
			body := rig.Sale(shared, rig.JSON{"amountCents": 4000, "shopId": fmt.Sprint("shop-", i)})
			answer, _ := rig.Try(http.MethodPost, s.URL+"/api/validate-payment", rig.ShopKey, body)
			statuses <- answer
		}()
	}
	var answered []payment.ID
	for range cap(statuses) {
		if answer := <-statuses; answer.Status == http.StatusOK {
			answered = append(answered, rig.As[wire.Payment](t, answer).ID)
		}
	}
	assert.Len(t, answered, 2, "€100 a day at strange shops")

	report := rig.As[health.Health](t, s.Get(t, rig.OpsKey, "/api/health"))
	assert.EqualValues(t, "degraded", report.Status, "a load balancer keeps sending")
	for len(answered) < most {
		p := s.Pay(t, confirmed[len(answered)], small)
		requireResolved(t, p, payment.Approve, payment.ByScore)
		answered = append(answered, p.ID)
	}
	assert.Contains(t, s.Get(t, rig.OpsKey, "/metrics").Body, fmt.Sprintln("simshield_backlog_payments", most))
	past := s.Post(t, rig.ShopKey, "/api/validate-payment", rig.Sale(confirmed[most], small))
	assert.Equal(t, http.StatusServiceUnavailable, past.Status, "past its bound, a sale waits for its workflow")

	s.Kill()
	thaw()
	s.Start(t)
	for _, id := range answered {
		assert.Equal(t, payment.Approve, awaitPaymentEvent(t, receiver, wire.PaymentResolved, id).Data.Decision)
	}
	var result workflows.Result
	require.NoError(t, s.Client(t).GetWorkflow(t.Context(), string(answered[0]), "").Get(t.Context(), &result))
	assert.Equal(t, payment.Approve, result.Decision)
	sent := map[string]int{}
	for _, delivery := range receiver.Deliveries() {
		sent[delivery.ID]++
	}
	for _, id := range answered {
		assert.Equal(t, 1, sent["evt_payment_resolved_"+string(id)])
	}
}

func TestAReceiverThatHangsTakesFewOfAWorkersPlaces(t *testing.T) {
	t.Parallel()
	var hanging atomic.Int64
	released := make(chan struct{})
	stuck := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {
		hanging.Add(1)
		<-released
	}))
	t.Cleanup(stuck.Close)
	t.Cleanup(func() { close(released) })
	receiver := rig.NewReceiver(t)
	sender := webhook.NewSender(nil, func(bool) {})
	for range 64 {
		go func() { _ = sender.Send(t.Context(), webhook.Endpoint{URL: stuck.URL}, "evt", nil) }()
	}
	rig.Eventually(t, "the receiver holds them all", func() bool { return hanging.Load() == 64 })
	require.ErrorIs(t, sender.Send(t.Context(), webhook.Endpoint{URL: stuck.URL}, "evt", nil), webhook.ErrBusy)
	secret, err := webhook.ParseSecret(rig.WebhookSecret)
	require.NoError(t, err)
	assert.NoError(t, sender.Send(t.Context(), webhook.Endpoint{URL: receiver.URL, Secrets: []webhook.Secret{secret}}, "evt", nil))
}
