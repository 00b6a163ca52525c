package e2e

import (
	"maps"
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/payment"
	"simshield/internal/wire"
	"simshield/test/rig"
)

var (
	declining = rig.JSON{"onClarify": "decline"}
	approving = rig.JSON{"onClarify": "approve"}
)

// atShop is an authorisation as a host sends it: with a kind and a shop, and no position.
func atShop(entry, shop string, more ...rig.JSON) rig.JSON {
	body := rig.JSON{"entry": entry, "shopId": shop, "posLatitude": nil, "posLongitude": nil}
	for _, fields := range more {
		maps.Copy(body, fields)
	}
	return body
}

var inBarcelona = rig.JSON{"posCity": "BARCELONA", "posCountry": "ES"}

func serveRetail(t *testing.T, settings rig.Env) *rig.System {
	return rig.Serve(t, rig.Env{"SIMSHIELD_POLICY": "retail"}.With(settings))
}

func TestEachKindOfSale(t *testing.T) {
	t.Parallel()
	s := serveRetail(t, nil)
	authenticated := rig.JSON{"authenticated": true}

	t.Run("in person, with a town for a place", func(t *testing.T) {
		c := newCardholder(t, s, "clean")
		p := c.pay(c.a, 6000, atShop("contactless", "mid-1", inBarcelona))
		requireResolved(t, p, payment.Approve, payment.ByScore)
		assert.Equal(t, payment.InTown, p.Place)
		assert.EqualValues(t, 6000, c.exposure(0), "a town renews no allowance under retail")
		assert.Equal(t, payment.AtPoint, c.pay(c.a, 6000, rig.JSON{"entry": "chip_pin"}, inBarcelona).Place)
		assert.Zero(t, c.exposure(0))
	})
	t.Run("a place that cannot be found is unknown, and a country is held against roaming", func(t *testing.T) {
		c := newCardholder(t, s, "roaming")
		lost := c.pay(c.a, 6000, atShop("swipe", "mid-1", rig.JSON{"posCity": "800-555-0100"}))
		assert.Equal(t, payment.Nowhere, lost.Place)
		assert.Contains(t, factorNames(lost), "unknown_allowed")
		abroad := c.pay(c.a, 6000, atShop("swipe", "mid-1", rig.JSON{"posCountry": "ES"}))
		assert.Equal(t, payment.InCountry, abroad.Place)
		assert.Contains(t, factorNames(abroad), "roaming_elsewhere")
	})
	t.Run("an ATM has no ID check", func(t *testing.T) {
		c := newCardholder(t, s, "away")
		p := c.pay(c.a, 6000, atShop("atm", "atm-1", inBarcelona))
		assert.NotContains(t, p.NextActions, payment.IDCheck)
		assert.Equal(t, http.StatusForbidden, s.Post(t, rig.ShopKey, route(p, "review"), rig.JSON{"approved": true}).Status)
	})
	t.Run("a wallet far from the phone is never approved first", func(t *testing.T) {
		c := newCardholder(t, s, "away")
		requireResolved(t, c.pay(c.a, 6000, atShop("wallet", "mid-1", inBarcelona, approving)), payment.Deny, payment.ByAsking)
		requireResolved(t, c.pay(c.b, 6000, atShop("contactless", "mid-1", inBarcelona, approving)), payment.Approve, payment.ByAsking)
	})
	t.Run("online", func(t *testing.T) {
		c := newCardholder(t, s, "away")
		small := c.pay(c.a, 2000, atShop("online", "web-1", inBarcelona))
		assert.Equal(t, payment.Approve, small.Decision)
		assert.Equal(t, []payment.Check{payment.SIMSwap}, apis(small))
		assert.NotContains(t, factorNames(small), "location_unknown")
		assert.Equal(t, payment.Clarify, c.pay(c.a, 20_000, atShop("online", "web-1")).Decision, "it uses no outage allowance")
		assert.Equal(t, payment.Approve, c.pay(c.a, 90_000, atShop("online", "web-1", authenticated)).Decision)
		assert.EqualValues(t, 92_000, c.exposure(0), "it confirms nobody's presence")
		for _, scenario := range []string{"sim_swap", "swap_check_down"} {
			c := newCardholder(t, s, scenario)
			assert.Equal(t, payment.Clarify, c.pay(c.a, 20_000, atShop("online", "web-1", authenticated)).Decision, scenario)
		}
	})
	t.Run("recurring", func(t *testing.T) {
		c := newCardholder(t, s, "clean")
		assert.Equal(t, payment.Clarify, c.pay(c.a, 9000, atShop("recurring", "gym")).Decision, "a first charge counts as online")
		assert.Equal(t, payment.Approve, c.pay(c.a, 1200, atShop("recurring", "gym")).Decision)
		c.networkSays("sim_swap_away")
		c.pay(c.a, 9000)
		next := c.pay(c.a, 9000, atShop("recurring", "gym"))
		assert.Equal(t, payment.Approve, next.Decision)
		assert.Empty(t, next.APITimings)
		assert.EqualValues(t, 1200, c.exposure(0))
		assert.NotEqual(t, payment.Approve, c.pay(c.b, 1200, atShop("recurring", "gym")).Decision, "it is this card's first")
		s.Post(t, rig.OpsKey, "/api/blocks", rig.JSON{"phoneNumber": c.Number, "reason": "taken over"})
		assert.Equal(t, payment.Deny, c.pay(c.a, 1200, atShop("recurring", "gym")).Decision)
	})
	t.Run("limits count the billing amount, and the customer sees the shop's", func(t *testing.T) {
		c := newCardholder(t, s, "clean")
		yen := func(billed int) rig.JSON {
			return rig.JSON{"currency": "JPY", "billingAmountCents": billed, "billingCurrency": "eur"}
		}
		c.pay(c.a, 6000)
		assert.Contains(t, factorNames(c.pay(c.a, 7000, yen(4300))), "small_sale")
		assert.EqualValues(t, 4300, c.exposure(0))
		c.networkSays("away")
		c.pay(c.a, 16_000, yen(9900))
		c.AwaitText("16,000")
	})
	t.Run("captures, reversals and refunds", func(t *testing.T) {
		c := newCardholder(t, s, "unlocatable")
		fuel, meal := c.pay(c.a, 12_000), c.pay(c.a, 4000)
		send := func(key string, p wire.Payment, id, kind string, amount any) int {
			return s.Post(t, key, route(p, "events"), rig.JSON{"eventId": id, "type": kind, "amountCents": amount}).Status
		}
		for _, step := range []struct {
			p        wire.Payment
			id, kind string
			amount   any
			exposure int64
		}{
			{fuel, "1", "capture", 3000, 7000}, {fuel, "1", "capture", 3000, 7000}, {fuel, "2", "reversal", 9000, 7000},
			{meal, "1", "capture", 4600, 7600}, {meal, "2", "refund", 4600, 7600}, {meal, "3", "reversal", 600, 7000},
			{meal, "4", "reversal", nil, 3000},
		} {
			require.Equal(t, http.StatusOK, send(rig.ShopKey, step.p, step.id, step.kind, step.amount))
			assert.Equal(t, step.exposure, c.exposure(0), "%+v", step)
		}
		assert.Equal(t, http.StatusConflict, send(rig.ShopKey, fuel, "1", "capture", 1))
		assert.Equal(t, http.StatusNotFound, send(rig.OtherShopKey, fuel, "9", "reversal", nil))
		assert.Equal(t, http.StatusBadRequest, send(rig.ShopKey, fuel, "9", "void", nil))
		assert.EqualValues(t, 3000, c.exposure(0))
		assert.Equal(t, payment.Approve, s.Payment(t, meal.ID).Decision)
	})
	t.Run("bad input is refused by name, and a resend must repeat the new fields", func(t *testing.T) {
		number := rig.Number("clean")
		for field, change := range map[string]rig.JSON{
			"entry": {"entry": "magic"}, "onClarify": {"onClarify": "maybe"}, "category": {"category": "shoes"},
			"billingCurrency": {"billingAmountCents": 100}, "billingAmountCents": {"billingCurrency": "EUR"},
		} {
			answer := s.Post(t, rig.ShopKey, "/api/validate-payment", rig.Sale(number, change))
			assert.Equal(t, http.StatusBadRequest, answer.Status, field)
			assert.Contains(t, answer.Body, `"field":"`+field+`"`)
		}
		assert.Empty(t, s.OperatorCalls(t, number))
		sale := rig.JSON{"transactionId": number, "shopId": "mid-1"}
		assert.Equal(t, s.Pay(t, number, sale).ID, s.Pay(t, number, sale, rig.JSON{"onClarify": "wait"}).ID)
		assert.Equal(t, http.StatusConflict,
			s.Post(t, rig.ShopKey, "/api/validate-payment", rig.Sale(number, sale, rig.JSON{"shopId": "mid-2"})).Status)
	})
}

func TestACallerThatCannotWait(t *testing.T) {
	t.Parallel()
	receiver := rig.NewReceiver(t)
	s, whole := serveRetail(t, receiver.Env()), t
	at := func(shop string, choice rig.JSON) rig.JSON { return atShop("contactless", shop, inBarcelona, choice) }
	awaitQuestion := func(p wire.Payment, status payment.Status) *wire.Question {
		rig.Eventually(t, "the question is "+string(status), func() bool { return s.Payment(t, p.ID).Question.Status == status })
		return s.Payment(t, p.ID).Question
	}

	t.Run("decline, one question, a restart, a yes and one repeat", func(t *testing.T) {
		c := newCardholder(t, s, "away")
		first := c.pay(c.a, 9000, at("mid-1", declining))
		requireResolved(t, first, payment.Deny, payment.ByAsking)
		assert.Equal(t, payment.Clarify, first.InitialDecision)
		assert.False(t, first.SuggestBlockCard)
		assert.Equal(t, payment.Deny, awaitPaymentEvent(t, receiver, wire.PaymentResolved, first.ID).Data.Decision)
		for range 12 {
			again := c.pay(c.a, 9000, at("mid-1", declining))
			requireResolved(t, again, payment.Deny, payment.ByAsking)
			assert.Nil(t, again.Question)
			assert.NotContains(t, factorNames(again), "payment_burst")
		}
		assert.Equal(t, http.StatusConflict, s.Post(t, rig.ShopKey, route(first, "review"), rig.JSON{"approved": true}).Status)
		assert.Equal(t, http.StatusConflict, s.Post(t, rig.ShopKey, route(first, "cancel"), nil).Status)
		c.AwaitText("Did you make")

		s.Kill()
		s.Start(whole)
		c.answer("yes", first)
		c.AwaitText("pay again")
		assert.True(t, awaitQuestion(first, payment.Resolved).Confirmed)
		assert.Equal(t, payment.Deny, s.Payment(t, first.ID).Decision)
		assert.Equal(t, payment.Deny, c.pay(c.a, 9001, at("mid-1", declining)).Decision, "more than was confirmed")
		assert.Equal(t, payment.Deny, c.pay(c.a, 9000, at("mid-2", declining)).Decision, "another shop")
		assert.Equal(t, payment.Deny, c.pay(c.b, 9000, at("mid-1", declining)).Decision, "another card")
		requireResolved(t, c.pay(c.a, 8500, at("mid-1", declining)), payment.Approve, payment.ByRetryPass)
		assert.Equal(t, payment.Deny, c.pay(c.a, 8500, at("mid-1", declining)).Decision, "a second repeat")
	})
	t.Run("a yes from a phone in doubt goes to staff", func(t *testing.T) {
		c := newCardholder(t, s, "sim_swap")
		first := c.pay(c.a, 9000, at("mid-1", approving))
		requireResolved(t, first, payment.Deny, payment.ByAsking)
		c.answer("yes", first)
		awaitQuestion(first, payment.WaitingReview)
		assert.Equal(t, payment.Deny, c.pay(c.a, 9000, at("mid-1", declining)).Decision)
		assert.Contains(t, s.Get(t, rig.OpsKey, "/ops").Body, first.ID)
		assert.Equal(t, payment.Deny,
			rig.As[wire.Payment](t, s.Post(t, rig.OpsKey, route(first, "review"), rig.JSON{"approved": true})).Decision)
		c.AwaitText("pay again")
		assert.Equal(t, payment.Approve, c.pay(c.a, 9000, at("mid-1", declining)).Decision)
	})
	t.Run("approve, once until the customer says yes, and within the limit", func(t *testing.T) {
		c := newCardholder(t, s, "away")
		requireResolved(t, c.pay(c.b, 25_001, at("mid-1", approving)), payment.Deny, payment.ByAsking)
		first := c.pay(c.a, 9000, at("mid-1", approving))
		requireResolved(t, first, payment.Approve, payment.ByAsking)
		assert.Equal(t, payment.Clarify, first.InitialDecision)
		requireResolved(t, c.pay(c.a, 6000, at("mid-2", approving)), payment.Deny, payment.ByAsking)
		c.answer("yes", first)
		awaitQuestion(first, payment.Resolved)

		third := c.pay(c.a, 7000, at("mid-3", approving))
		requireResolved(t, third, payment.Approve, payment.ByAsking)
		c.answer("no", third)
		disowned := awaitPaymentEvent(t, receiver, wire.PaymentDisowned, third.ID).Data
		assert.Equal(t, payment.Approve, disowned.Decision)
		assert.True(t, disowned.Label.Fraud)
		c.AwaitText("wasn't yours")
		assert.Equal(t, payment.Deny, c.pay(c.a, 100, at("mid-4", approving)).Decision)
	})
	t.Run("a customer who cannot be reached troubles no reviewer", func(t *testing.T) {
		p := s.Pay(t, rig.Number("away"), declining)
		requireResolved(t, p, payment.Deny, payment.ByAsking)
		assert.Nil(t, p.Question)
		assert.NotContains(t, s.Get(t, rig.OpsKey, "/api/payments?status=waiting_review").Body, p.ID)
	})
}
