package e2e

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/payment"
	"simshield/internal/wire"
	"simshield/test/rig"
)

func TestMetricsAndLogsTellWhatHappened(t *testing.T) {
	t.Parallel()
	receiver, monitor := rig.NewReceiver(t), rig.FreeAddr(t)
	s := rig.Serve(t, receiver.Env().With(rig.Env{"SIMSHIELD_LOG_FORMAT": "json", "SIMSHIELD_METRICS_ADDR": monitor}))
	p := s.Pay(t, rig.Number("clean"))
	s.Pay(t, rig.Number("away"))
	s.History(t, "evt_payment_resolved_"+string(p.ID))

	metrics := rig.Do(t, http.MethodGet, "http://"+monitor+"/metrics", rig.OpsKey, nil).Body
	for _, line := range []string{
		`simshield_decisions_total{decision="approve",resolved_by="score"} 1`,
		`simshield_first_answers_total{decision="clarify"} 1`,
		`simshield_waiting_payments{status="waiting_customer"} 1`,
		`simshield_operator_calls_total{api="sim_swap",outcome="answered",provider="sandbox"} 2`,
		`simshield_webhook_attempts_total{outcome="delivered"} 1`,
		`simshield_http_request_seconds_count{route="/api/validate-payment"} 2`,
		`temporal_workflow_completed_total{`,
	} {
		assert.Contains(t, metrics, line)
	}
	assert.Contains(t, s.Output(), `"payment":"`+string(p.ID)+`"`)
	assert.Equal(t, http.StatusNotFound, rig.Do(t, http.MethodGet, "http://"+monitor+"/api/payments", rig.OpsKey, nil).Status)
}

func TestSIGTERMLetsRequestsFinish(t *testing.T) {
	t.Parallel()
	s := rig.Serve(t, nil)
	waiting, number := s.Pay(t, rig.Number("away")), rig.Number("clean")
	held, deciding := make(chan rig.Answer), make(chan rig.Answer)
	s.Control(t, "/operator/latency", rig.JSON{"latency": "1s"})
	go func() { held <- s.Get(t, rig.ShopKey, "/api/payments/"+string(waiting.ID)+"?wait=60s") }()
	go func() { deciding <- s.Post(t, rig.ShopKey, "/api/validate-payment", rig.Sale(number)) }()
	rig.Eventually(t, "the checks are under way", func() bool { return s.OperatorCalls(t, number)["sim_swap"] > 0 })

	require.NoError(t, s.Stop())
	assert.Equal(t, payment.Approve, rig.As[wire.Payment](t, <-deciding).Decision)
	assert.Equal(t, payment.WaitingCustomer, rig.As[wire.Payment](t, <-held).Status)
}

func TestRevealingANumberIsAudited(t *testing.T) {
	t.Parallel()
	s := rig.Serve(t, nil)
	number := rig.Number("clean")
	p := s.Pay(t, number)
	assert.NotEqual(t, number, caseOf(t, s, p).PhoneNumber)
	assert.Equal(t, number,
		rig.As[rig.JSON](t, s.Post(t, rig.OpsKey, "/api/customers/reveal", rig.JSON{"id": p.ID, "reason": "To call back"}))["phoneNumber"])

	type entry struct{ Actor, Action, Reason string }
	assert.ElementsMatch(t, []entry{{"fraud-desk", "number.revealed", "To call back"}, {"fraud-desk", "case.opened", ""}},
		rig.As[struct{ Entries []entry }](t, s.Get(t, rig.OpsKey, "/api/audit?subject="+string(p.ID))).Entries)
}
