package e2e

import (
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.temporal.io/api/common/v1"
	"go.temporal.io/api/workflowservice/v1"

	"simshield/internal/payment"
	"simshield/internal/wire"
	"simshield/test/rig"
)

func TestAPressWhileTheProgramIsDeadCountsOnce(t *testing.T) {
	t.Parallel()
	s := rig.Serve(t, nil)
	honest, robbed := s.Enrol(t, rig.Number("away")), s.Enrol(t, rig.Number("away"))
	bought, stolen := honest.Pay(), robbed.Pay()

	s.Kill()
	honest.Press("yes", bought.ID)
	robbed.Press("no", stolen.ID)
	s.Start(t)

	approved := s.Await(t, bought.ID, payment.Resolved)
	requireResolved(t, approved, payment.Approve, payment.ByCustomer)
	requireResolved(t, s.Await(t, stolen.ID, payment.Resolved), payment.Deny, payment.ByCustomer)
	assert.Equal(t, 1, s.OperatorCalls(t, honest.Number)["sim_swap"])

	s.Kill()
	s.Start(t)
	assert.Equal(t, approved, s.Await(t, bought.ID, payment.Resolved))
}

// A crash can fall after a no has reached the ledger, and before the run has it on record.
func TestANoThatIsDeliveredAgainStillReachesAWorkflow(t *testing.T) {
	t.Parallel()
	s := rig.Serve(t, nil)
	customer := s.Enrol(t, rig.Number("away"))
	p := customer.Pay()
	// It is dated ahead, so that the payment closes within the message's second however slow the machine is.
	update := `{"message": ` + message(customer, time.Now().Add(time.Minute), `"text": "it wasn't me"`) + `}`
	deliver(t, s, update)
	denied := s.Await(t, p.ID, payment.Resolved)
	requireResolved(t, denied, payment.Deny, payment.ByCustomer)

	deliver(t, s, update)
	temporal := s.Client(t)
	rig.Eventually(t, "a late answer takes it", func() bool {
		late, err := temporal.CountWorkflow(t.Context(),
			&workflowservice.CountWorkflowExecutionsRequest{Query: "WorkflowType = 'LateAnswer' AND ExecutionStatus = 'Completed'"})
		return err == nil && late.GetCount() == 1
	})
	assert.Equal(t, denied, s.Payment(t, p.ID))
}

func TestARunThatBeginsAgainAfterItsAnswerCallsNoOperator(t *testing.T) {
	t.Parallel()
	s, number := rig.Serve(t, nil), rig.Number("clean")
	p := s.Pay(t, number)
	s.History(t, string(p.ID))
	calls := s.OperatorCalls(t, number)

	resetToFirstTask(t, s, p.ID)
	assert.Contains(t, s.History(t, string(p.ID)).String(), "answered")
	assert.Equal(t, calls, s.OperatorCalls(t, number))
	assert.Equal(t, p, s.Payment(t, p.ID))
}

func TestAResetAfterTheClarifyTimeLeavesAReviewItsTime(t *testing.T) {
	t.Parallel()
	s := rig.Serve(t, rig.Env{"SIMSHIELD_CLARIFY_TIMEOUT": "4s"})
	rig.As[rig.JSON](t, s.Post(t, rig.OpsKey, "/api/policies", rig.JSON{"yaml": reviewRule}))
	p := s.Pay(t, rig.Number("clean"), giftCard)
	require.Equal(t, payment.WaitingReview, p.Status)
	s.Await(t, s.Pay(t, rig.Number("away")).ID, payment.Resolved) // the clarify time has passed

	resetToFirstTask(t, s, p.ID)
	reviewed := rig.As[wire.Payment](t, s.Post(t, rig.OpsKey, route(p, "review"), rig.JSON{"approved": true}))
	requireResolved(t, reviewed, payment.Approve, payment.ByReviewer)
}

// resetToFirstTask loses the first task, as a crash just after the answer does.
func resetToFirstTask(t *testing.T, s *rig.System, id payment.ID) {
	const firstTaskCompleted = 4
	_, err := s.Client(t).ResetWorkflowExecution(t.Context(), &workflowservice.ResetWorkflowExecutionRequest{
		Namespace: "default", WorkflowExecution: &common.WorkflowExecution{WorkflowId: string(id)},
		WorkflowTaskFinishEventId: firstTaskCompleted, RequestId: "again",
	})
	require.NoError(t, err)
}

func TestStaffCanEndARunFromTemporalUI(t *testing.T) {
	t.Parallel()
	receiver := rig.NewReceiver(t)
	s := rig.Serve(t, receiver.Env().With(rig.Env{"SIMSHIELD_CLARIFY_TIMEOUT": "4s"}))
	cancelled := s.Pay(t, rig.Number("away"))
	require.NoError(t, s.Client(t).CancelWorkflow(t.Context(), string(cancelled.ID), ""))
	requireResolved(t, s.Await(t, cancelled.ID, payment.Resolved), payment.Deny, payment.ByCancel)

	terminated := s.Pay(t, rig.Number("away"))
	require.NoError(t, s.Client(t).TerminateWorkflow(t.Context(), string(terminated.ID), "", "a test"))
	requireResolved(t, s.Await(t, terminated.ID, payment.Resolved), payment.Deny, payment.ByTimeout)
	awaitPaymentEvent(t, receiver, wire.PaymentResolved, terminated.ID)
}

func TestWithoutTemporalTheAnswerIs503(t *testing.T) {
	t.Parallel()
	// The first program is here only for its Temporal, and keeps to the other mode's task queue.
	host := rig.Serve(t, rig.Env{"NOKIA_RAPID_API_KEY": "unused", "NOKIA_API_BASE_URL": "http://" + rig.FreeAddr(t), "SIMSHIELD_TEMPORAL_ADDR": rig.FreeAddr(t)})
	s := rig.Serve(t, rig.Env{"TEMPORAL_ADDRESS": host.Temporal, "SIMSHIELD_DEADLINE": "2s"})
	sale := rig.Sale(rig.Number("clean"), rig.JSON{"transactionId": "sale-1"})

	host.Kill()
	refused := s.Post(t, rig.ShopKey, "/api/validate-payment", sale)
	assert.Equal(t, http.StatusServiceUnavailable, refused.Status)
	assert.NotEmpty(t, refused.Header.Get("Retry-After"))
	assert.Equal(t, http.StatusServiceUnavailable, s.Get(t, "", "/api/health").Status)

	host.Start(t)
	rig.Eventually(t, "the resend is answered", func() bool {
		refused = s.Post(t, rig.ShopKey, "/api/validate-payment", sale)
		return refused.Status != http.StatusServiceUnavailable
	})
	assert.Equal(t, "approve", rig.As[rig.JSON](t, refused)["decision"])
}
