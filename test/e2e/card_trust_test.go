package e2e

import (
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/payment"
	"simshield/internal/sandbox/botapi"
	"simshield/internal/wire"
	"simshield/test/rig"
)

// noCache lets a change of scenario show at the very next sale.
const noCache = "number_recycling:0,roaming:0"

// cardholder is an enrolled customer with two cards, at a server whose operator the test can steer.
type cardholder struct {
	rig.Customer
	t    *testing.T
	s    *rig.System
	a, b string
}

func newCardholder(t *testing.T, s *rig.System, scenario string) cardholder {
	c := cardholder{Customer: s.Enrol(t, rig.Number(scenario)), t: t, s: s}
	c.a, c.b = "fp_a"+c.Number[4:], "fp_b"+c.Number[4:]
	addCard(t, s, c.a, c.Number, "1111")
	addCard(t, s, c.b, c.Number, "2222")
	return c
}

func (c cardholder) pay(card string, amount int, changes ...rig.JSON) wire.Payment {
	c.t.Helper()
	return c.s.Pay(c.t, "", append([]rig.JSON{{"cardToken": card, "phoneNumber": nil}, cents(amount)}, changes...)...)
}

// answer taps a button once the payment's question has come.
func (c cardholder) answer(button string, p wire.Payment) {
	c.t.Helper()
	rig.Eventually(c.t, "the customer is asked", func() bool { return c.askedAbout(p) })
	c.Press(button, p.ID)
}

func (c cardholder) askedAbout(p wire.Payment) bool {
	return slices.ContainsFunc(c.Chat(), func(m botapi.Message) bool {
		return len(m.Buttons) > 0 && strings.HasSuffix(m.Buttons[0].Data, string(p.ID))
	})
}

// networkSays makes the operator answer for the number as it does for a scenario.
func (c cardholder) networkSays(scenario string) {
	c.t.Helper()
	c.s.Control(c.t, "/operator/scenario", rig.JSON{"phoneNumber": c.Number, "scenario": scenario})
}

func (c cardholder) exposure(card int) int64 {
	c.t.Helper()
	type held struct{ Exposure payment.Exposure }
	found := rig.As[struct{ Cards []held }](c.t, c.s.Post(c.t, rig.OpsKey, "/api/customers/lookup", rig.JSON{"phoneNumber": c.Number}))
	return found.Cards[card].Exposure.Amounts["EUR"]
}

func (c cardholder) clear(kind string) {
	c.t.Helper()
	found := lookUp(c.t, c.s, c.Number)
	for _, mark := range found.Marks {
		if mark.Kind == kind {
			answer := c.s.Post(c.t, rig.OpsKey, "/api/customers/"+found.ID+"/clear", rig.JSON{"mark": mark.ID, "reason": "spoke to them"})
			require.Less(c.t, answer.Status, 300, answer.Body)
			return
		}
	}
	require.Fail(c.t, "no mark of kind "+kind)
}

func cancel(t *testing.T, s *rig.System, p wire.Payment) {
	s.Post(t, rig.ShopKey, route(p, "cancel"), nil)
}

func TestTrustBelongsToACard(t *testing.T) {
	t.Parallel()
	s := rig.Serve(t, rig.Env{"SIMSHIELD_OPERATOR_CACHE": noCache})
	rig.As[rig.JSON](t, s.Post(t, rig.OpsKey, "/api/policies", rig.JSON{"yaml": `extends: retail
rules:
  - {name: ask, when: payment.terminalId == "ask", then: clarify}
  - {name: staff, when: payment.terminalId == "staff", then: review}`}))
	nowhere := rig.JSON{"posLatitude": 0, "posLongitude": 0}
	label := func(key string, p wire.Payment, fraud bool) wire.Payment {
		return rig.As[wire.Payment](t, s.Post(t, key, route(p, "label"), rig.JSON{"fraud": fraud}))
	}

	t.Run("the owner's other card renews nothing", func(t *testing.T) {
		c, taken := newCardholder(t, s, "clean"), 0
		c.pay(c.a, 6000)
		for range 3 {
			c.networkSays("away")
			for c.pay(c.a, 4500).Decision == payment.Approve {
				taken += 4500
			}
			c.networkSays("clean")
			assert.Equal(t, payment.Approve, c.pay(c.b, 300).Decision)
		}
		assert.Equal(t, 13_500, taken)
	})
	t.Run("a stopped card costs the other nothing, and is denied after a move and an erasure", func(t *testing.T) {
		c := newCardholder(t, s, "unlocatable")
		c.Say("my card was stolen")
		c.Tap(c.AwaitText("please tap its button"), 0)
		c.AwaitText("is stopped")
		assert.Equal(t, payment.Deny, c.pay(c.a, 4500).Decision)
		assert.Equal(t, payment.Approve, c.pay(c.b, 300).Decision)

		thief := rig.Number("clean")
		addCard(t, s, c.a, thief, "")
		assert.Equal(t, payment.Deny, c.pay(c.a, 4500).Decision)
		rig.As[rig.JSON](t, s.Post(t, rig.OpsKey, "/api/customers/erase", rig.JSON{"phoneNumber": thief}))
		assert.Equal(t, payment.Deny, c.pay(c.a, 4500).Decision)
		addCard(t, s, c.a, rig.Number("clean"), "")
		assert.Equal(t, payment.Deny, c.pay(c.a, 4500).Decision)
	})
	t.Run("a review of an offline sale clears no later swap", func(t *testing.T) {
		c := newCardholder(t, s, "sim_swap")
		review(t, s, rig.OpsKey, c.pay(c.a, 6000, rig.JSON{"occurredAt": time.Now().Add(-5 * time.Hour).Format(time.RFC3339)}))
		assert.Contains(t, factorNames(c.pay(c.a, 200_000)), "sim_swapped")
	})
	t.Run("an identity mismatch stands for smaller sales", func(t *testing.T) {
		c, identity := newCardholder(t, s, "kyc_mismatch"), rig.JSON{"kycData": rig.JSON{"name": "Card Holder", "birthdate": "1990-04-03"}}
		first := c.pay(c.a, 72_000, identity)
		require.Contains(t, factorNames(first), "identity_mismatch")
		cancel(t, s, first)
		for _, data := range []rig.JSON{identity, {}, identity} {
			assert.Contains(t, factorNames(c.pay(c.a, 24_000, data)), "identity_mismatch")
		}
		c.clear("identity_mismatch")
		assert.Equal(t, payment.Approve, c.pay(c.a, 24_000, identity).Decision)
	})
	t.Run("a rule that asks brings the checks", func(t *testing.T) {
		c := newCardholder(t, s, "swap_check_down")
		first := c.pay(c.a, 24_000, rig.JSON{"terminalId": "ask"})
		assert.Contains(t, apis(first), payment.DeviceSwap)
		second := c.pay(c.a, 24_000, rig.JSON{"terminalId": "ask"})
		c.answer("yes", first)
		assert.Equal(t, payment.Approve, s.Await(t, first.ID, payment.Resolved).Decision)
		c.answer("yes", second)
		assert.Equal(t, payment.WaitingReview, s.Await(t, second.ID, payment.WaitingReview).Status, "an unchecked phone has a daily limit")

		c = newCardholder(t, s, "clean")
		c.pay(c.a, 6000)
		c.networkSays("sim_swap")
		assert.Contains(t, factorNames(c.pay(c.a, 4900, rig.JSON{"terminalId": "staff"})), "sim_swapped")
	})
	t.Run("a recycled number's new subscriber is not asked about the last holder's card", func(t *testing.T) {
		c, lastHolders := newCardholder(t, s, "recycled"), "fp_last_holder"
		s.Post(t, rig.OpsKey, "/api/consents", rig.JSON{"phoneNumber": c.Number, "location": true})
		rig.As[rig.JSON](t,
			s.Post(t, rig.OpsKey, "/api/cards", rig.JSON{"cardToken": lastHolders, "phoneNumber": c.Number, "tiedAt": "2024-01-15"}))
		stale := c.pay(lastHolders, 90_000)
		assert.Contains(t, factorNames(stale), "number_recycled")
		assert.NotContains(t, stale.NextActions, payment.CustomerChat)
		assert.Contains(t, factorNames(c.pay(lastHolders, 300)), "number_recycled")

		own := c.pay(c.a, 300)
		assert.Equal(t, payment.Approve, own.Decision)
		assert.Contains(t, factorNames(own), "location_match", "his consent stands")
		assert.Contains(t, c.pay(c.b, 90_000, nowhere).NextActions, payment.CustomerChat, "and so does his chat")
	})
	t.Run("only staff take back staff's label", func(t *testing.T) {
		c := newCardholder(t, s, "clean")
		p := c.pay(c.a, 6000)
		label(rig.OpsKey, p, true)
		label(rig.ShopKey, p, true)
		assert.True(t, label(rig.ShopKey, p, false).Label.Fraud)
		assert.Equal(t, payment.Clarify, c.pay(c.a, 90_000).Decision)
		assert.Equal(t, payment.Approve, c.pay(c.b, 90_000).Decision)
		assert.False(t, label(rig.OpsKey, p, false).Label.Fraud)
	})
	t.Run("a block follows a move, and a reviewer is told of it before upholding", func(t *testing.T) {
		c, next := newCardholder(t, s, "clean"), newCardholder(t, s, "clean")
		s.Post(t, rig.OpsKey, "/api/blocks", rig.JSON{"phoneNumber": c.Number, "reason": "taken over"})
		addCard(t, s, c.a, next.Number, "")
		denied := c.pay(c.a, 6000)
		require.Equal(t, payment.Deny, denied.Decision)
		assert.Equal(t, payment.Approve, next.pay(next.a, 6000).Decision)
		label(rig.OpsKey, denied, true)

		s.Post(t, rig.ShopKey, "/api/denial/submit", rig.JSON{"id": denied.ID})
		refusal := s.Post(t, rig.OpsKey, "/api/denial/decide", rig.JSON{"id": denied.ID, "approved": true})
		assert.Equal(t, http.StatusConflict, refusal.Status)
		assert.Contains(t, refusal.Body, "block from its earlier number")
		next.clear("block")
		uphold(t, s, denied)
		assert.Equal(t, payment.Approve, c.pay(c.a, 6000).Decision)
	})
	t.Run("a verified move takes all the cards, with their history, and warns the old number", func(t *testing.T) {
		c, next := newCardholder(t, s, "clean"), rig.Number("clean")
		c.pay(c.a, 6000)
		c.pay(c.a, 4500)
		body := rig.JSON{"phoneNumber": c.Number, "newPhoneNumber": next, "reason": "seen at the branch"}
		assert.Equal(t, http.StatusForbidden, s.Post(t, rig.ShopKey, "/api/customers/move", body).Status)
		assert.Len(t, rig.As[struct{ Cards []rig.JSON }](t, s.Post(t, rig.OpsKey, "/api/customers/move", body)).Cards, 2)
		c.AwaitText("has been moved")
		assert.Equal(t, http.StatusNotFound, s.Post(t, rig.OpsKey, "/api/customers/move", body).Status)

		c.Number = next
		assert.EqualValues(t, 4500, c.exposure(0))
		assert.Equal(t, payment.Approve, c.pay(c.b, 90_000).Decision)
	})
	t.Run("a report lands on the repeat that its pass let through", func(t *testing.T) {
		c := newCardholder(t, s, "away")
		first := c.pay(c.a, 9000, declining)
		c.answer("yes", first)
		c.AwaitText("pay again")
		repeat := c.pay(c.a, 9000, declining)
		requireResolved(t, repeat, payment.Approve, payment.ByRetryPass)
		c.Tap(c.AwaitText("pay again"), 0)
		rig.Eventually(t, "the repeat is labelled", func() bool { return s.Payment(t, repeat.ID).Label != nil })
		assert.True(t, s.Payment(t, repeat.ID).Label.Fraud)
	})
}
