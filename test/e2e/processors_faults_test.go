package e2e

import (
	"crypto/rand"
	"database/sql"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/api/health"
	"simshield/internal/ledger/datadir"
	"simshield/internal/payment"
	"simshield/internal/sandbox/processors"
	"simshield/test/rig"
)

func TestALateRunKeepsTheStandInAnswer(t *testing.T) {
	t.Parallel()
	s := rig.Serve(t, rig.Doors().With(rig.Env{"SIMSHIELD_HOOK_DEADLINE": "4s", "SIMSHIELD_DEADLINE": "4s"}))
	stripe, sale, lost := rig.Processors(s.URL)[0], cardSale(t, s, "away"), cardSale(t, s, "clean")
	customer := s.Enrol(t, sale.Phone)
	stripe.Tell(t, lost, processors.Lost)
	s.Control(t, "/operator/latency", rig.JSON{"latency": "5s"})
	file := filepath.Join(s.Dir, "data", "sandbox", datadir.LedgerFile)
	book, err := sql.Open("sqlite", file+"?_pragma=busy_timeout(10000)&_txlock=immediate")
	require.NoError(t, err)
	defer func() { _ = book.Close() }()

	// The ledger stops taking writes while the run waits for the operator.
	answers := make(chan rig.Answer, 1)
	body := stripe.Body(t, processors.Authorisation, sale)
	headers := stripe.Headers(t, body, time.Now())
	go func() {
		answer, _ := rig.Try(http.MethodPost, stripe.HookURL(), "", body, headers...) // Approved refuses an empty answer
		answers <- answer
	}()
	rig.Eventually(t, "the checks", func() bool { return len(s.OperatorCalls(t, sale.Phone)) > 0 })
	lock, err := book.BeginTx(t.Context(), nil)
	require.NoError(t, err)
	assert.False(t, stripe.Authorise(t, lost), "a stopped card is not stood in for")
	standIn := <-answers
	assert.True(t, stripe.Approved(t, standIn))
	assert.Equal(t, "late", standIn.Header.Get("SimShield-Stand-In"))
	require.NoError(t, lock.Rollback())

	rig.Eventually(t, "the record", func() bool { return len(paymentsOf(t, s, sale.ID)) == 1 })
	s.History(t, string(paymentOf(t, s, sale.ID).ID))
	requireResolved(t, paymentOf(t, s, sale.ID), payment.Approve, payment.ByStandIn)
	assert.NotContains(t, strings.Join(customer.Heard(), " "), "HARBOUR")
	assert.EqualValues(t, 5999, exposedCents(t, s, sale.Phone))
	awaitStandIn(t, s, "stripe", "late")
	rig.Eventually(t, "the sale that the ledger could not take", func() bool { return len(paymentsOf(t, s, lost.ID)) == 1 })
	requireResolved(t, paymentOf(t, s, lost.ID), payment.Deny, payment.ByStandIn)
	assert.Equal(t, health.Degraded, rig.As[health.Health](t, s.Get(t, rig.OpsKey, "/api/health")).Status)
}

func TestADoorPassesRequestsOnAndHasAMonitorMode(t *testing.T) {
	t.Parallel()
	type reply struct {
		status int
		body   string
	}
	var (
		next atomic.Pointer[reply]
		seen atomic.Value
	)
	endpoint := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		seen.Store([]string{string(body), r.Header.Get("Stripe-Signature")})
		w.WriteHeader(next.Load().status)
		_, _ = io.WriteString(w, next.Load().body)
	}))
	defer endpoint.Close()
	s := rig.Serve(t, patientDoors().With(rig.Env{
		"STRIPE_FORWARD_URL": endpoint.URL, "SIMSHIELD_MONITOR": "adyen, lithic:50%", "SIMSHIELD_HOOK_STAND_IN": "decline",
	}))
	all := rig.Processors(s.URL)
	stripe, lithic, adyen := all[0], all[1], all[2]

	const partial = `{"approved": true, "amount": 400, "metadata": {"ledger": "7"}}`
	for _, c := range []struct {
		scenario     string
		theirs, want reply
	}{
		{"clean", reply{200, partial}, reply{200, partial}},
		{"clean", reply{200, `{"approved": false}`}, reply{200, `{"approved": false}`}},
		{"sim_swap_away", reply{200, partial}, reply{200, `{"approved": false, "metadata": {"ledger": "7"}}`}},
		{"sim_swap_away", reply{200, `{"approved": false, "send_fraud_challenges": ["sms"]}`}, reply{200, `{"approved": false}`}},
		{"sim_swap_away", reply{status: 500}, reply{200, `{"approved": false}`}},
		{"clean", reply{500, partial}, reply{status: 500}},
		{"clean", reply{200, `{"approved": "true"}`}, reply{status: 502}},
	} {
		next.Store(&c.theirs)
		body := stripe.Body(t, processors.Authorisation, cardSale(t, s, c.scenario))
		answer := stripe.Post(t, body)
		require.Equal(t, c.want.status, answer.Status, c)
		if c.want.body != "" {
			assert.JSONEq(t, c.want.body, answer.Body)
		}
		passed, _ := seen.Load().([]string)
		assert.Equal(t, body, passed[0])
		assert.Contains(t, passed[1], "v1=")
	}
	next.Store(&reply{200, `{"approved": false}`})
	declined := onlineSale(t, s)
	assert.False(t, stripe.Authorise(t, declined))
	rig.Eventually(t, "the exposure to be freed", func() bool { return exposedCents(t, s, declined.Phone) == 0 })

	thief := cardSale(t, s, "sim_swap_away")
	assert.True(t, adyen.Authorise(t, thief))
	assert.Equal(t, payment.Deny, paymentOf(t, s, thief.ID).WouldBe)
	monitored := 0
	for i := range 100 { // an unknown card is declined here, unless it is monitored
		if lithic.Authorise(t, processors.Sale{ID: rand.Text(), Card: fmt.Sprint("card-", i), Cents: 100}) {
			monitored++
		}
	}
	assert.InDelta(t, 50, monitored, 15)
}

func TestADoorOnPostgreSQL(t *testing.T) {
	t.Parallel()
	s := rig.Serve(t, patientDoors().With(rig.Env{
		"DATABASE_URL": rig.Postgres(t).Database(t, "doors"), "SIMSHIELD_MASTER_KEY": strings.Repeat("ab", 32),
	}))
	stripe := rig.Processors(s.URL)[0]
	doorTakesEventsInAnyOrder(t, s, stripe)
	doorRegistersAndMovesCards(t, s, stripe)
	doorFollowsCards(t, s, stripe)
	doorRefusesBadInput(t, s, stripe)
}

func TestOverloadGetsTheStandInAnswerUnlessTheNumberIsBlocked(t *testing.T) {
	t.Parallel()
	s := rig.Serve(t, patientDoors().With(rig.Env{"SIMSHIELD_MAX_DECIDING": "1"}))
	stripe, blocked, slow := rig.Processors(s.URL)[0], unregisteredSale("clean"), cardSale(t, s, "clean")
	s.Post(t, rig.OpsKey, "/api/blocks", rig.JSON{"phoneNumber": blocked.Phone, "reason": "a test"})
	s.Control(t, "/operator/latency", rig.JSON{"latency": "5s"})
	var holding sync.WaitGroup
	defer holding.Wait()
	holding.Go(func() { _, _, _ = stripe.Send(t.Context(), processors.Authorisation, slow) }) // it only takes the one place
	rig.Eventually(t, "the checks", func() bool { return len(s.OperatorCalls(t, slow.Phone)) > 0 })

	shed := unregisteredSale("away")
	assert.True(t, stripe.Authorise(t, shed))
	rig.Eventually(t, "it is on record", func() bool { return len(paymentsOf(t, s, shed.ID)) == 1 })
	assert.EqualValues(t, 5999, exposedCents(t, s, shed.Phone))
	assert.False(t, stripe.Authorise(t, blocked))
	awaitStandIn(t, s, "stripe", "overload")
}
