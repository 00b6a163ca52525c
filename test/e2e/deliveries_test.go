package e2e

import (
	"encoding/json"
	"maps"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.temporal.io/api/workflow/v1"

	"simshield/internal/wire"
	"simshield/test/rig"
)

type failedDelivery struct {
	ID, Merchant, Status, Failure string
	Attempts                      int
}

func awaitFailedDeliveries(t *testing.T, s *rig.System, count int) (failed []failedDelivery) {
	t.Helper()
	rig.Eventually(t, "the list of failed deliveries has its length", func() bool {
		failed = rig.As[struct{ Deliveries []failedDelivery }](t, s.Get(t, rig.OpsKey, "/api/deliveries")).Deliveries
		return len(failed) == count
	})
	return failed
}

func TestARefusedWebhookStopsOrWaitsAndStaffSendItAgain(t *testing.T) {
	t.Parallel()
	receiver := rig.NewReceiver(t)
	s := rig.Serve(t, receiver.Env().With(ledgerAt(rig.Postgres(t).Database(t, "ledger"))))
	refusedWith := func(status int) (wire.Payment, string) {
		receiver.Status.Store(int64(status))
		p := s.Pay(t, rig.Number("clean"))
		return p, "evt_payment_resolved_" + string(p.ID)
	}

	gone, goneID := refusedWith(http.StatusGone)
	awaitFailedDeliveries(t, s, 1)
	s.History(t, goneID) // the run has ended

	receiver.RetryAfter.Store(3600)
	busy, busyID := refusedWith(http.StatusTooManyRequests)
	assert.Equal(t, []failedDelivery{
		{busyID, "corner-shop", "retrying", "the receiver answered 429", 1},
		{goneID, "corner-shop", "stopped", "the receiver answered 410", 1},
	}, awaitFailedDeliveries(t, s, 2))
	temporal := s.Client(t)
	var pending []*workflow.PendingActivityInfo
	rig.Eventually(t, "the next attempt is set", func() bool {
		run, err := temporal.DescribeWorkflowExecution(t.Context(), busyID, "")
		pending = run.GetPendingActivities()
		return err == nil && len(pending) == 1 && pending[0].GetAttempt() == 2
	})
	assert.Greater(t, time.Until(pending[0].GetNextAttemptScheduleTime().AsTime()), 50*time.Minute)
	assert.Len(t, receiver.Deliveries(), 2)
	assert.Contains(t, s.Get(t, rig.OpsKey, "/ops/deliveries").Body, `data-id="`+goneID+`"`)

	receiver.Status.Store(0)
	for id, p := range map[string]wire.Payment{goneID: gone, busyID: busy} {
		require.Equal(t, http.StatusNoContent, s.Post(t, rig.OpsKey, "/api/deliveries/"+id+"/resend", nil).Status)
		assert.Equal(t, p, awaitPaymentEvent(t, receiver, wire.PaymentResolved, p.ID).Data)
		assert.Equal(t, id, receiver.Deliveries()[len(receiver.Deliveries())-1].ID)
		assert.Contains(t, s.Get(t, rig.OpsKey, "/api/audit?subject="+id).Body, `"actor":"fraud-desk","action":"webhook.resent"`)
	}
	awaitFailedDeliveries(t, s, 0)
	assert.Equal(t, http.StatusNotFound, s.Post(t, rig.OpsKey, "/api/deliveries/"+goneID+"/resend", nil).Status)
}

func TestTheOpenAPIDocumentDescribesTheEventsThatAreSent(t *testing.T) {
	t.Parallel()
	receiver := rig.NewReceiver(t)
	s := rig.Serve(t, receiver.Env())
	customer := s.Enrol(t, rig.Number("away"))
	p := customer.Pay()
	s.Post(t, rig.OpsKey, route(p, "review"), rig.JSON{"approved": true})
	s.History(t, string(p.ID))
	customer.Press("no", p.ID)
	appeal := rig.As[wire.Appeal](t, s.Post(t, rig.ShopKey, "/api/denial/submit", rig.JSON{"id": s.Pay(t, rig.Number("sim_swap_away")).ID}))
	s.Post(t, rig.OpsKey, "/api/denial/decide", rig.JSON{"id": appeal.ID, "approved": false})
	confirmLink(t, checkAccount(t, s, rig.JSON{"phoneNumber": rig.Number("clean"), "action": "login"}).VerifyURL)

	doc, err := openapi3.NewLoader().LoadFromData([]byte(s.Get(t, "", "/api/openapi.json").Body))
	require.NoError(t, err)
	require.NoError(t, doc.Validate(t.Context()))
	require.Contains(t, doc.Webhooks, "issuer.question.asked")
	maps.DeleteFunc(doc.Webhooks, func(name string, _ *openapi3.PathItem) bool { return strings.HasPrefix(name, "issuer.") })
	described := []string{"payment.resolved", "payment.disowned", "appeal.ended", "account_check.ended", "alert.raised"}
	require.ElementsMatch(t, described, slices.Collect(maps.Keys(doc.Webhooks)))
	for kind, item := range doc.Webhooks {
		text, err := json.Marshal(rig.AwaitEvent(t, receiver, wire.EventType(kind), func(rig.JSON) bool { return true }))
		require.NoError(t, err)
		var body any
		require.NoError(t, json.Unmarshal(text, &body))
		assert.NoError(t, item.Post.RequestBody.Value.Content["application/json"].Schema.Value.VisitJSON(body), kind)
	}
}
