package e2e

import (
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.temporal.io/api/workflowservice/v1"

	"simshield/internal/payment"
	"simshield/internal/wire"
	"simshield/test/rig"
)

func requireResolved(t *testing.T, p wire.Payment, decision payment.Decision, by payment.Resolver) {
	t.Helper()
	require.Equal(t, []any{payment.Resolved, decision, by}, []any{p.Status, p.Decision, p.ResolvedBy})
}

func factorNames(p wire.Payment) (names []string) {
	for _, factor := range p.Factors {
		names = append(names, factor.Name)
	}
	return names
}

// together runs n functions at once, and returns what they return.
func together[T any](n int, do func(i int) T) []T {
	results := make([]T, n)
	var running sync.WaitGroup
	for i := range n {
		running.Go(func() { results[i] = do(i) })
	}
	running.Wait()
	return results
}

func TestATillGetsAVerdict(t *testing.T) {
	t.Parallel()
	for _, mode := range []string{"local", "queued"} {
		t.Run(mode, func(t *testing.T) {
			s := rig.Serve(t, rig.Env{"SIMSHIELD_ACTIVITY_MODE": mode})

			approved := s.Pay(t, "+34600123456")
			requireResolved(t, approved, payment.Approve, payment.ByScore)
			assert.Equal(t, payment.Sandbox, approved.Mode)
			assert.Len(t, approved.APITimings, 4)

			denied := s.Pay(t, rig.Number("sim_swap_away"))
			requireResolved(t, denied, payment.Deny, payment.ByScore)
			assert.True(t, denied.SuggestBlockCard)

			assert.Contains(t, factorNames(s.Pay(t, "+34640030004")), "identity_match")
			assert.Equal(t, payment.Deny, s.Pay(t, "+99999991000").Decision)

			flaky := rig.Number("fails_once")
			assert.Equal(t, payment.Approve, s.Pay(t, flaky).Decision)
			assert.Equal(t, 2, s.OperatorCalls(t, flaky)["sim_swap"])

			for button, want := range map[string]payment.Decision{"yes": payment.Approve, "no": payment.Deny} {
				customer := s.Enrol(t, rig.Number("away"))
				asked := customer.Pay()
				require.Equal(t, payment.Clarify, asked.Decision)
				require.Equal(t, payment.WaitingCustomer, s.Payment(t, asked.ID).Status)
				require.Contains(t, asked.NextActions, payment.CustomerChat)

				customer.Press(button, asked.ID)
				settled := s.Await(t, asked.ID, payment.Resolved)
				requireResolved(t, settled, want, payment.ByCustomer)
				assert.Equal(t, payment.Clarify, settled.InitialDecision)
				assert.Equal(t, want == payment.Deny, settled.SuggestBlockCard)
			}
			require.NoError(t, s.Stop())
			assert.NotContains(t, s.Output(), "level=ERROR")
		})
	}
}

func TestResendingIsSafe(t *testing.T) {
	t.Parallel()
	s := rig.Serve(t, nil)
	count := func(id payment.ID) int64 {
		counted, err := s.Client(t).CountWorkflow(t.Context(),
			&workflowservice.CountWorkflowExecutionsRequest{Query: "WorkflowId = '" + string(id) + "'"})
		require.NoError(t, err)
		return counted.GetCount()
	}

	t.Run("twenty at once make one workflow and one set of calls", func(t *testing.T) {
		s.Control(t, "/operator/latency", rig.JSON{"latency": "200ms"})
		defer s.Control(t, "/operator/latency", rig.JSON{"latency": "0s"})
		number := rig.Number("clean")
		all := together(20, func(int) wire.Payment { return s.Pay(t, number, rig.JSON{"transactionId": "sale-1"}) })
		for _, p := range all {
			assert.Equal(t, all[0], p)
		}
		assert.Equal(t, payment.Approve, all[0].Decision)
		assert.Equal(t, map[string]int{"location_verification": 1, "location_retrieval": 1, "sim_swap": 1, "device_swap": 1},
			s.OperatorCalls(t, number))
		rig.Eventually(t, "the run is listed once", func() bool { return count(all[0].ID) == 1 })
	})

	t.Run("the same id with other contents is a conflict, but not at another merchant", func(t *testing.T) {
		number, id := rig.Number("clean"), rig.JSON{"transactionId": "sale-3"}
		first := s.Pay(t, number, id)
		for _, other := range []rig.JSON{{"amountCents": 1}, {"phoneNumber": rig.Number("clean")}, {"kycData": rig.JSON{"name": "TEST"}}} {
			assert.Equal(t, http.StatusConflict, s.Post(t, rig.ShopKey, "/api/validate-payment", rig.Sale(number, id, other)).Status)
		}
		assert.NotEqual(t, first.ID, rig.As[wire.Payment](t, s.Post(t, rig.OtherShopKey, "/api/validate-payment", rig.Sale(number, id))).ID)
	})

	t.Run("Idempotency-Key does as transactionId does", func(t *testing.T) {
		number := rig.Number("clean")
		send := func(changes ...rig.JSON) rig.Answer {
			return s.Post(t, rig.ShopKey, "/api/validate-payment", rig.Sale(number, changes...), "Idempotency-Key", "key-1")
		}
		assert.Equal(t, rig.As[wire.Payment](t, send()), rig.As[wire.Payment](t, send()))
		assert.Equal(t, http.StatusConflict, send(rig.JSON{"transactionId": "sale-4"}).Status)
		assert.NotEqual(t, s.Pay(t, number).ID, s.Pay(t, number).ID, "with neither, each request is a sale")
	})
}

func TestAResendGivesTheCurrentStateAfterTemporalHasForgottenTheRun(t *testing.T) {
	t.Parallel()
	s := rig.Serve(t, nil)
	customer, id := s.Enrol(t, rig.Number("away")), rig.JSON{"transactionId": "sale-1"}
	first := customer.Pay(id)
	assert.Equal(t, first, s.Pay(t, customer.Number, id))
	customer.Press("yes", first.ID)
	s.Await(t, first.ID, payment.Resolved)

	s.Kill()
	files, err := filepath.Glob(filepath.Join(s.Dir, "data/sandbox/temporal.db*"))
	require.NoError(t, err)
	require.NotEmpty(t, files)
	for _, file := range files {
		require.NoError(t, os.Remove(file))
	}
	s.Start(t)

	requireResolved(t, s.Pay(t, customer.Number, id), payment.Approve, payment.ByCustomer)
	requireResolved(t, s.Payment(t, first.ID), payment.Approve, payment.ByCustomer)
	assert.Equal(t, 1, s.OperatorCalls(t, customer.Number)["sim_swap"])
}

func BenchmarkFirstAnswer(b *testing.B) {
	s := rig.Serve(b, rig.Env{"SIMSHIELD_DEADLINE": "2s"})
	s.Control(b, "/operator/latency", rig.JSON{"latency": "300ms"})
	var took []time.Duration
	for b.Loop() {
		began := time.Now()
		require.Equal(b, payment.Approve, s.Pay(b, rig.Number("clean")).Decision)
		took = append(took, time.Since(began))
	}
	slices.Sort(took)
	b.ReportMetric(float64(took[len(took)/2].Microseconds())/1000, "median-ms")
}
