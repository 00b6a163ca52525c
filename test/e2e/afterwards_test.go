package e2e

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/payment"
	"simshield/internal/wire"
	"simshield/test/rig"
)

func awaitPaymentEvent(t *testing.T, r *rig.Receiver, kind wire.EventType, id payment.ID) wire.Event[wire.Payment] {
	t.Helper()
	return rig.AwaitEvent(t, r, kind, func(p wire.Payment) bool { return p.ID == id })
}

func TestTheQuestionOutlivesTheSale(t *testing.T) {
	t.Parallel()
	receiver := rig.NewReceiver(t)
	s := rig.Serve(t, receiver.Env().With(rig.Env{"SIMSHIELD_CLARIFY_TIMEOUT": "3s"}))
	type expired struct {
		rig.Customer
		sale wire.Payment
	}
	scenarios := []string{"away", "away", "away", "sim_swap", "away", "away"}
	all := together(len(scenarios), func(i int) expired {
		customer := s.Enrol(t, rig.Number(scenarios[i]))
		p := s.Await(t, customer.Pay().ID, payment.Resolved)
		assert.Equal(t, deniedBy(payment.ByTimeout, false), endingOf(p))
		customer.AwaitText("expired unpaid")
		return expired{customer, p}
	})
	lateYes := func(c expired, reply string) {
		c.Press("yes", c.sale.ID)
		c.AwaitText(reply)
	}

	t.Run("a late yes gives one pass, for that purchase only", func(t *testing.T) {
		c := all[0]
		lateYes(c, "pay again within 15 minutes")
		assert.Equal(t, c.sale, s.Payment(t, c.sale.ID), "the expired sale stays denied")
		assert.Equal(t, payment.Clarify, s.Pay(t, c.Number, rig.JSON{"amountCents": 6000}).Decision)
		assert.Equal(t, payment.Clarify, s.Pay(t, c.Number, rig.JSON{"currency": "USD"}).Decision)
		assert.Equal(t, "clarify", rig.As[rig.JSON](t, s.Post(t, rig.OtherShopKey, "/api/validate-payment", rig.Sale(c.Number)))["decision"])
		requireResolved(t, s.Pay(t, c.Number), payment.Approve, payment.ByRetryPass)

		lateYes(c, "ask at the till")
		assert.Equal(t, payment.Clarify, s.Pay(t, c.Number).Decision)
	})
	t.Run("simultaneous retries use one pass once", func(t *testing.T) {
		c := all[1]
		lateYes(c, "pay again")
		s.Control(t, "/operator/latency", rig.JSON{"latency": "200ms"})
		defer s.Control(t, "/operator/latency", rig.JSON{"latency": "0s"})
		assert.ElementsMatch(t, []payment.Decision{payment.Approve, payment.Clarify},
			together(2, func(int) payment.Decision { return s.Pay(t, c.Number).Decision }))
	})
	t.Run("new adverse evidence voids the pass", func(t *testing.T) {
		c := all[2]
		lateYes(c, "pay again")
		s.Control(t, "/operator/swap", rig.JSON{"phoneNumber": c.Number, "what": "sim"})
		assert.Equal(t, payment.Deny, s.Pay(t, c.Number).Decision)
	})
	t.Run("a phone in doubt gets none", func(t *testing.T) {
		lateYes(all[3], "ask at the till")
		assert.Equal(t, payment.Clarify, s.Pay(t, all[3].Number).Decision)
	})
	t.Run("a typed yes gets none", func(t *testing.T) {
		assert.Contains(t, all[4].Say("yes"), "use the buttons")
		assert.Equal(t, payment.Clarify, s.Pay(t, all[4].Number).Decision)
	})
	t.Run("a late no takes the pass back, marks fraud and alerts", func(t *testing.T) {
		c := all[5]
		lateYes(c, "pay again")
		c.Press("no", c.sale.ID)
		assert.Empty(t, c.AwaitText("wasn't yours").Buttons)
		assert.True(t, awaitPaymentEvent(t, receiver, wire.PaymentDisowned, c.sale.ID).Data.Label.Fraud)
		alert := rig.AwaitEvent(t, receiver, wire.AlertRaised, func(a wire.Alert) bool { return a.PaymentID == c.sale.ID }).Data
		assert.Equal(t, payment.PaymentDisowned, alert.Kind)
		assert.NotEqual(t, c.Number, alert.PhoneNumber)
		assert.Equal(t, payment.Clarify, s.Pay(t, c.Number).Decision)
	})
}

func TestThisWasNotMeWorksAfterAnApproval(t *testing.T) {
	t.Parallel()
	s := rig.Serve(t, nil)
	customer := s.Enrol(t, rig.Number("away"))
	p := customer.Pay()
	rig.As[wire.Payment](t, s.Post(t, rig.ShopKey, route(p, "review"), rig.JSON{"approved": true}))
	assert.Equal(t, "This wasn't me", customer.AwaitText("was approved").Buttons[0].Label)

	customer.Press("no", p.ID)
	customer.AwaitText("wasn't yours")
	after := s.Payment(t, p.ID)
	requireResolved(t, after, payment.Approve, payment.ByReviewer)
	assert.Equal(t, []any{true, payment.FromCustomer}, []any{after.Label.Fraud, after.Label.Source})
}

func TestRacersAgreeOnOneOutcome(t *testing.T) {
	t.Parallel()
	receiver := rig.NewReceiver(t)
	s := rig.Serve(t, receiver.Env().With(rig.Env{"SIMSHIELD_CLARIFY_TIMEOUT": "4s"}))
	winners := together(12, func(i int) payment.Resolver {
		customer := s.Enrol(t, rig.Number("away"))
		p := customer.Pay()
		// Each round's racers set off a little nearer to the timeout, or past it.
		<-time.After(time.Until(p.ExpiresAt) - time.Duration(i*i-9)*10*time.Millisecond)
		statuses := together(3, func(racer int) int {
			switch racer {
			case 0:
				return s.Post(t, rig.ShopKey, route(p, "cancel"), nil).Status
			case 1:
				return s.Post(t, rig.OpsKey, route(p, "review"), rig.JSON{"approved": true}).Status
			default:
				customer.Press("yes", p.ID)
				return 0
			}
		})

		final := s.Await(t, p.ID, payment.Resolved)
		won := map[bool]int{true: http.StatusOK, false: http.StatusConflict}
		assert.Equal(t, []int{won[final.ResolvedBy == payment.ByCancel], won[final.ResolvedBy == payment.ByReviewer], 0}, statuses)
		assert.Equal(t, final, awaitPaymentEvent(t, receiver, wire.PaymentResolved, p.ID).Data)
		var result struct{ Decision, ResolvedBy string }
		assert.NoError(t, s.Client(t).GetWorkflow(t.Context(), string(p.ID), "").Get(t.Context(), &result))
		assert.Equal(t, []string{string(final.Decision), string(final.ResolvedBy)}, []string{result.Decision, result.ResolvedBy})

		told := map[payment.Resolver]string{payment.ByCustomer: "approved", payment.ByReviewer: "approved", payment.ByCancel: "cancelled", payment.ByTimeout: "expired"}
		for _, text := range customer.Heard()[1:] {
			assert.Contains(t, text, told[final.ResolvedBy])
		}
		return final.ResolvedBy
	})
	t.Log("won by:", winners)
}

func TestAWebhookOutlastsItsReceiversOutageAndOurRestart(t *testing.T) {
	t.Parallel()
	receiver := rig.NewReceiver(t)
	receiver.Status.Store(http.StatusTemporaryRedirect)
	s := rig.Serve(t, receiver.Env())
	p := s.Pay(t, rig.Number("clean"))
	rig.As[wire.Payment](t, s.Post(t, rig.OtherShopKey, "/api/validate-payment", rig.Sale(rig.Number("clean"))))
	rig.Eventually(t, "a delivery has failed", func() bool { return len(receiver.Deliveries()) > 0 })

	s.Kill()
	s.Start(t)
	receiver.Status.Store(0)
	assert.Equal(t, p, awaitPaymentEvent(t, receiver, wire.PaymentResolved, p.ID).Data)
	for _, attempt := range receiver.Deliveries() {
		assert.Equal(t, "evt_payment_resolved_"+string(p.ID), attempt.ID)
	}
}

func TestAppeals(t *testing.T) {
	t.Parallel()
	receiver := rig.NewReceiver(t)
	s := rig.Serve(t, receiver.Env())
	restart := func() { s.Kill(); s.Start(t) }
	call := func(t *testing.T, key, action string, body rig.JSON) wire.Appeal {
		return rig.As[wire.Appeal](t, s.Post(t, key, "/api/denial/"+action, body))
	}

	t.Run("an upheld appeal lets the purchase through once, and clears the swap", func(t *testing.T) {
		number := rig.Number("sim_swap_away")
		denied := s.Pay(t, number)
		appeal := call(t, rig.ShopKey, "submit", rig.Sale(number))
		assert.Equal(t, appeal, call(t, rig.ShopKey, "submit", rig.JSON{"id": denied.ID}))
		assert.Equal(t, "pending", call(t, rig.ShopKey, "status", rig.JSON{"id": appeal.ID}).Status)

		restart()
		call(t, rig.OpsKey, "decide", rig.JSON{"id": appeal.ID, "approved": true, "note": "Seen at the branch"})
		ended := call(t, rig.ShopKey, "status", rig.JSON{"id": appeal.ID})
		assert.Equal(t, []any{"resolved", true}, []any{ended.Status, *ended.Approved})
		assert.Equal(t, &ended, awaitPaymentEvent(t, receiver, wire.AppealEnded, denied.ID).Appeal)
		assert.Equal(t, "Seen at the branch", caseOf(t, s, denied).AppealNote)
		assert.Equal(t, http.StatusConflict, s.Post(t, rig.OpsKey, "/api/denial/decide", rig.JSON{"id": appeal.ID, "approved": false}).Status)

		assert.Equal(t, payment.Deny, s.Payment(t, denied.ID).Decision)
		requireResolved(t, s.Pay(t, number), payment.Approve, payment.ByRetryPass)
		again := s.Pay(t, number)
		assert.Equal(t, payment.Clarify, again.Decision)
		assert.NotContains(t, factorNames(again), "sim_swapped")
	})
	t.Run("it undoes a no that was pressed by mistake", func(t *testing.T) {
		customer := s.Enrol(t, rig.Number("away"))
		p := customer.Pay()
		customer.Press("no", p.ID)
		s.Await(t, p.ID, payment.Resolved)
		call(t, rig.OpsKey, "decide", rig.JSON{"id": call(t, rig.ShopKey, "submit", rig.JSON{"id": p.ID}).ID, "approved": true})
		requireResolved(t, s.Pay(t, customer.Number), payment.Approve, payment.ByRetryPass)
	})
	t.Run("one refused from Temporal UI gives nothing", func(t *testing.T) {
		number := rig.Number("sim_swap_away")
		appeal := call(t, rig.ShopKey, "submit", rig.JSON{"id": s.Pay(t, number).ID})
		require.NoError(t, s.Client(t).SignalWorkflow(t.Context(), appeal.ID, "", "review", rig.JSON{"approved": false}))
		s.History(t, appeal.ID)
		assert.False(t, *call(t, rig.ShopKey, "status", rig.JSON{"id": appeal.ID}).Approved)
		assert.Equal(t, payment.Deny, s.Pay(t, number).Decision)
	})
	t.Run("only a denial that exists can be appealed", func(t *testing.T) {
		assert.Equal(t, http.StatusConflict,
			s.Post(t, rig.ShopKey, "/api/denial/submit", rig.JSON{"id": s.Pay(t, rig.Number("clean")).ID}).Status)
		assert.Equal(t, http.StatusNotFound, s.Post(t, rig.ShopKey, "/api/denial/submit", rig.Sale(rig.Number("clean"))).Status)
		assert.Equal(t, 4, strings.Count(s.Post(t, rig.ShopKey, "/api/denial/submit", rig.JSON{}).Body, `"field"`))
	})
}

func TestStaffCanBlockANumberEverywhere(t *testing.T) {
	t.Parallel()
	s := rig.Serve(t, nil)
	number := rig.Number("clean")
	block := rig.JSON{"phoneNumber": number, "reason": "Reported stolen", "expiresAt": time.Now().Add(time.Hour)}
	require.Equal(t, http.StatusNoContent, s.Post(t, rig.OpsKey, "/api/blocks", block).Status)
	assert.Equal(t, deniedBy(payment.ByScore, true), endingOf(s.Pay(t, number)))

	require.Equal(t, http.StatusNoContent, s.Post(t, rig.OpsKey, "/api/blocks/lift", rig.JSON{"phoneNumber": number}).Status)
	assert.Equal(t, payment.Approve, s.Pay(t, number).Decision)
	assert.Equal(t, http.StatusNotFound, s.Post(t, rig.OpsKey, "/api/blocks/lift", rig.JSON{"phoneNumber": number}).Status)
}

func TestNobodyApprovesANumberThatWasBlockedWhileItWaited(t *testing.T) {
	t.Parallel()
	s := rig.Serve(t, nil)
	number := rig.Number("away")
	p := s.Pay(t, number)
	s.Post(t, rig.OpsKey, "/api/blocks", rig.JSON{"phoneNumber": number, "reason": "Reported stolen"})
	assert.Equal(t, http.StatusConflict, s.Post(t, rig.ShopKey, route(p, "review"), rig.JSON{"approved": true}).Status)
	assert.Equal(t, deniedBy(payment.ByScore, true), endingOf(s.Payment(t, p.ID)))
	assert.Equal(t, http.StatusNotFound, s.Get(t, rig.ShopKey, "/api/payments/%00%ff").Status)
}
