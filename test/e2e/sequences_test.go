package e2e

import (
	"fmt"
	"io"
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

type profile struct {
	ID    string
	Marks []struct{ ID, Kind, Why string }
	Audit []struct{ Actor, Action, Reason string }
}

func lookUp(t *testing.T, s *rig.System, number string) profile {
	t.Helper()
	return rig.As[profile](t, s.Post(t, rig.OpsKey, "/api/customers/lookup", rig.JSON{"phoneNumber": number}))
}

func review(t *testing.T, s *rig.System, key string, p wire.Payment) {
	t.Helper()
	requireResolved(t, rig.As[wire.Payment](t, s.Post(t, key, route(p, "review"), rig.JSON{"approved": true})), payment.Approve,
		payment.ByReviewer)
}

func uphold(t *testing.T, s *rig.System, p wire.Payment, meanwhile ...func()) {
	t.Helper()
	appeal := rig.As[wire.Appeal](t, s.Post(t, rig.ShopKey, "/api/denial/submit", rig.JSON{"id": p.ID}))
	for _, step := range meanwhile {
		step()
	}
	require.True(t, *rig.As[wire.Appeal](t, s.Post(t, rig.OpsKey, "/api/denial/decide", rig.JSON{"id": appeal.ID, "approved": true})).Approved)
}

func cents(n int) rig.JSON { return rig.JSON{"amountCents": n} }

// requireYesGoesToReview makes a large sale, and has the phone say yes to it.
func requireYesGoesToReview(t *testing.T, s *rig.System, c rig.Customer) {
	t.Helper()
	p := c.Pay(cents(90_000))
	c.Press("yes", p.ID)
	require.Equal(t, inReview, endingOf(s.Await(t, p.ID, payment.WaitingReview)))
}

func TestNoSequenceOfEventsEndsInAWrongApproval(t *testing.T) {
	t.Parallel()
	receiver := rig.NewReceiver(t)
	s := rig.Serve(t, receiver.Env())
	swap := func(number, what string) {
		s.Control(t, "/operator/swap", rig.JSON{"phoneNumber": number, "what": what})
	}
	settled := func(c rig.Customer, button string, changes ...rig.JSON) wire.Payment {
		p := c.Pay(changes...)
		c.Press(button, p.ID)
		s.History(t, string(p.ID)) // by its end, the chat has been told
		return s.Payment(t, p.ID)
	}

	t.Run("a disowned sale takes back its clearance", func(t *testing.T) {
		c := s.Enrol(t, rig.Number("sim_swap"))
		p := c.Pay()
		review(t, s, rig.ShopKey, p)
		c.AwaitText("was approved")
		c.Press("no", p.ID)
		c.AwaitText("wasn't yours")
		requireYesGoesToReview(t, s, c)
	})
	t.Run("an upheld appeal clears no swap that came after the denial", func(t *testing.T) {
		number := rig.Number("sim_swap_away")
		uphold(t, s, s.Pay(t, number), func() {
			s.Control(t, "/operator/scenario", rig.JSON{"phoneNumber": number, "scenario": "clean"})
			swap(number, "sim")
			swap(number, "handset")
		})
		assert.Equal(t, payment.Deny, s.Pay(t, number, cents(200_000)).Decision)
		assert.Equal(t, payment.Deny, s.Pay(t, number).Decision, "nor does its pass cover them")
	})
	t.Run("a no in reply to an earlier sale's message reports that sale", func(t *testing.T) {
		c := s.Enrol(t, rig.Number("away"))
		earlier, latest := settled(c, "yes", cents(1111)), settled(c, "yes", cents(2222))
		c.Do("say", rig.JSON{"text": "this wasn't me", "replyTo": c.AwaitText("11.11").ID})
		assert.Contains(t, c.AwaitText("wasn't yours").Text, "11.11")
		assert.Equal(t, []bool{true, false}, []bool{s.Payment(t, earlier.ID).Label.Fraud, s.Payment(t, latest.ID).Label.Fraud})
	})
	t.Run("a phone reported stolen approves nothing until the issuer enrols it again", func(t *testing.T) {
		c := s.Enrol(t, rig.Number("away"))
		p := c.Pay()
		c.Say("my card and my phone were stolen")
		requireResolved(t, s.Await(t, p.ID, payment.Resolved), payment.Deny, payment.ByCustomer)
		rig.AwaitEvent(t, receiver, wire.AlertRaised, func(a wire.Alert) bool { return a.Kind == payment.PhoneLost })
		requireYesGoesToReview(t, s, c)

		c.Do("say", rig.JSON{"text": "/stop"})
		c.AwaitText("unlinked")
		c.Do("contact", rig.JSON{})
		c.AwaitText("can't link")
		s.Enrol(t, c.Number)
		requireResolved(t, settled(c, "yes"), payment.Approve, payment.ByCustomer)
	})
	t.Run("with no question open, a loss takes a tap, and staff can undo it", func(t *testing.T) {
		c := s.Enrol(t, rig.Number("clean"))
		assert.Contains(t, c.Say("me han robado el móvil"), "tap the button")
		assert.Empty(t, lookUp(t, s, c.Number).Marks)
		c.Exchange("press", rig.JSON{"button": "no"})
		requireYesGoesToReview(t, s, c)

		who := lookUp(t, s, c.Number)
		undo := rig.JSON{"mark": who.Marks[0].ID, "reason": "They found it"}
		assert.Equal(t, http.StatusNoContent, s.Post(t, rig.OpsKey, "/api/customers/"+who.ID+"/clear", undo).Status)
		assert.Equal(t, http.StatusConflict, s.Post(t, rig.OpsKey, "/api/customers/"+who.ID+"/clear", undo).Status)
		assert.Contains(t, lookUp(t, s, c.Number).Audit,
			struct{ Actor, Action, Reason string }{"fraud-desk", "cleared.phone_lost", "They found it"})
		c.Exchange("press", rig.JSON{"button": "no", "messageId": c.AwaitText("tap the button").ID})
		assert.Equal(t, payment.Approve, s.Pay(t, c.Number).Decision, "the old button does not undo what staff did")
	})
	t.Run("a recycled number cannot be enrolled by its new holder", func(t *testing.T) {
		c := s.Customer(t, rig.Number("recycled"))
		assert.Contains(t, factorNames(s.Pay(t, c.Number, cents(90_000))), "number_recycled")
		assert.Contains(t, c.Exchange("contact", rig.JSON{}), "can't link")
		assert.Contains(t, factorNames(s.Pay(t, c.Number)), "number_recycled")
		s.Enrol(t, c.Number)
		assert.Equal(t, payment.Approve, s.Pay(t, c.Number).Decision)
	})
	t.Run("a no typed after a yes asks for a tap first", func(t *testing.T) {
		c := s.Enrol(t, rig.Number("away"))
		p := settled(c, "yes")
		assert.Contains(t, c.Say("No thanks"), "tap the button")
		assert.Equal(t, p, s.Payment(t, p.ID))
		c.Do("press", rig.JSON{"button": "no", "messageId": c.AwaitText("tap the button").ID})
		assert.True(t, awaitPaymentEvent(t, receiver, wire.PaymentDisowned, p.ID).Data.Label.Fraud)
	})
	t.Run("staff, and no merchant, take back a no by labelling the sale good", func(t *testing.T) {
		c := s.Enrol(t, rig.Number("away"))
		p := settled(c, "no")
		s.Post(t, rig.ShopKey, route(p, "label"), rig.JSON{"fraud": false})
		assert.Contains(t, factorNames(payElsewhere(t, s, c.Number)), "recent_fraud")
		s.Post(t, rig.OpsKey, route(p, "label"), rig.JSON{"fraud": false})
		assert.NotContains(t, factorNames(payElsewhere(t, s, c.Number)), "recent_fraud")
		assert.NotContains(t, factorNames(s.Pay(t, c.Number)), "recent_fraud")
	})
	t.Run("after a report, a number check leads to review", func(t *testing.T) {
		c := s.Enrol(t, rig.Number("unlocatable"))
		settled(c, "no")
		p := c.Pay()
		confirmLink(t, p.VerifyURL)
		assert.Equal(t, inReview, endingOf(s.Payment(t, p.ID)))
	})
	t.Run("a block that is set while the checks run denies", func(t *testing.T) {
		asked, blocked := make(chan struct{}), make(chan struct{})
		operator := newStandIn(t, loadDecisionCases(t).Answers)
		number := operator.number(map[string]cannedAnswer{"simSwapCheck": {serve: func(w http.ResponseWriter, _ *http.Request) {
			close(asked)
			<-blocked
			_, _ = io.WriteString(w, `{"swapped": false}`)
		}}})
		live := serveLive(t, nokiaAt(operator.URL))
		go func() {
			defer close(blocked)
			<-asked
			live.Post(t, rig.OpsKey, "/api/blocks", rig.JSON{"phoneNumber": number, "reason": "Reported stolen"})
		}()
		assert.Equal(t, deniedBy(payment.ByScore, true), endingOf(live.Pay(t, number, loadDecisionCases(t).Request)))
	})
	t.Run("a resend does not store an erased number again", func(t *testing.T) {
		number, id := rig.JSON{"phoneNumber": rig.Number("clean")}, rig.JSON{"transactionId": "erased"}
		first := s.Pay(t, "", number, id)
		s.Post(t, rig.OpsKey, "/api/customers/erase", number)
		assert.Equal(t, first, s.Pay(t, "", number, id))
		assert.Equal(t, http.StatusConflict, s.Post(t, rig.ShopKey, "/api/validate-payment", rig.Sale("", number, id, cents(1))).Status)
		assert.JSONEq(t, `{"erased": false}`, s.Post(t, rig.OpsKey, "/api/customers/erase", number).Body)
	})
	t.Run("a new chat's report reaches a sale that the old one was asked about", func(t *testing.T) {
		old, fresh := s.Enrol(t, rig.Number("away")), s.Customer(t, rig.Number("clean"))
		p := old.Pay()
		fresh.Exchange("open", rig.As[rig.JSON](t, s.Post(t, rig.OpsKey, "/api/enrolments", rig.JSON{"phoneNumber": old.Number})))
		assert.Contains(t, fresh.Say("my card was stolen"), "recorded")
		assert.Equal(t, deniedBy(payment.ByCustomer, true), endingOf(s.Await(t, p.ID, payment.Resolved)))
	})
	t.Run("a second no after an upheld appeal alerts again", func(t *testing.T) {
		c := s.Enrol(t, rig.Number("away"))
		p := c.Pay()
		s.Post(t, rig.ShopKey, route(p, "cancel"), nil)
		question := c.AwaitText("cancelled")
		events := func(kind wire.EventType) (n int) {
			for _, d := range receiver.Deliveries() {
				if d.Type == kind && strings.Contains(string(d.Data), string(p.ID)) {
					n++
				}
			}
			return n
		}
		for times := 1; times <= 2; times++ {
			c.Do("say", rig.JSON{"text": "it wasn't me", "replyTo": question.ID})
			rig.Eventually(t, "both events arrive", func() bool { return events(wire.PaymentDisowned) == times && events(wire.AlertRaised) == times })
			if times == 1 {
				uphold(t, s, p)
			}
		}
		assert.Equal(t, payment.Clarify, s.Pay(t, c.Number).Decision, "and the appeal's pass is gone")
	})
	t.Run("one staff review settles a number in another name", func(t *testing.T) {
		number, holder := rig.Number("kyc_mismatch"), rig.JSON{"kycData": rig.JSON{"name": "TEST CARDHOLDER"}}
		review(t, s, rig.ShopKey, s.Pay(t, number, holder))
		review(t, s, rig.OpsKey, s.Pay(t, number, holder))
		requireResolved(t, s.Pay(t, number, holder), payment.Approve, payment.ByScore)
		assert.Equal(t, payment.Clarify, s.Pay(t, number, rig.JSON{"kycData": rig.JSON{"name": "ANOTHER CARDHOLDER"}}).Decision)
	})
	t.Run("one review settles an undated swap, and no later one", func(t *testing.T) {
		number := rig.Number("sim_swap_undated")
		review(t, s, rig.OpsKey, s.Pay(t, number))
		requireResolved(t, s.Pay(t, number), payment.Approve, payment.ByScore)
		swap(number, "sim")
		assert.Contains(t, factorNames(s.Pay(t, number)), "sim_swapped")
	})
}

func TestNoSequenceAfterATimeoutEndsInAWrongApproval(t *testing.T) {
	t.Parallel()
	// The first sales time out quickly. The later ones then wait for as long as the test needs.
	s := rig.Serve(t, rig.Env{"SIMSHIELD_CLARIFY_TIMEOUT": "8s"})
	type expired struct {
		rig.Customer
		sale wire.Payment
	}
	all := together(4, func(int) expired {
		c := s.Enrol(t, rig.Number("away"))
		p := c.Pay(cents(450))
		s.History(t, string(p.ID))
		return expired{c, p}
	})
	require.NoError(t, s.Stop())
	s.Env["SIMSHIELD_CLARIFY_TIMEOUT"] = "5m"
	s.Start(t)

	t.Run("a yes in reply to an expired question answers that one", func(t *testing.T) {
		c := all[0]
		large := c.Pay(cents(95_000))
		assert.Contains(t, c.Exchange("say", rig.JSON{"text": "yes", "replyTo": c.AwaitText("expired unpaid").ID}), "4.50")
		assert.Contains(t, c.Exchange("say", rig.JSON{"text": "yes", "replyTo": c.AwaitText("is linked").ID}), "tap a button")
		requireWaiting(t, s, large)
		requireResolved(t, s.Pay(t, c.Number, cents(450)), payment.Approve, payment.ByRetryPass)
	})
	t.Run("a yes to a sale and to its retry leaves no pass, in either order", func(t *testing.T) {
		for i, c := range all[1:3] {
			retry := c.Pay(cents(450))
			steps := []func(){
				func() { c.Exchange("press", rig.JSON{"button": "yes", "paymentId": c.sale.ID}) },
				func() { c.Press("yes", retry.ID); s.History(t, string(retry.ID)) },
			}
			steps[i]()
			steps[1-i]()
			assert.Equal(t, payment.Clarify, s.Pay(t, c.Number, cents(450)).Decision)
		}
	})
	t.Run("a report of a stolen card ends a pass", func(t *testing.T) {
		c := all[3]
		assert.Contains(t, c.Exchange("press", rig.JSON{"button": "yes"}), "pay again")
		c.Say("my card was stolen")
		assert.Contains(t, c.Exchange("press", rig.JSON{"button": "no"}), "recorded")
		s.Post(t, rig.OpsKey, "/api/customers/"+lookUp(t, s, c.Number).ID+"/clear",
			rig.JSON{"mark": lookUp(t, s, c.Number).Marks[0].ID, "reason": "a test"})
		assert.Equal(t, payment.Clarify, s.Pay(t, c.Number, cents(450)).Decision, "even once the report is cleared")
	})
}

func TestAFailedDateCallDoesNotStartASwapsWindowAgain(t *testing.T) {
	t.Parallel()
	cases := loadDecisionCases(t)
	operator := newStandIn(t, cases.Answers)
	s := serveLive(t, nokiaAt(operator.URL))
	ends := time.Now().Add(8 * time.Second).Truncate(time.Second)
	answers := map[string]cannedAnswer{
		"simSwapCheck": {Body: []byte(`{"swapped": true}`)},
		"simSwapDate":  {Body: fmt.Appendf(nil, `{"latestSimChange": %q}`, ends.Add(-7*24*time.Hour).UTC().Format(time.RFC3339))},
	}
	number := operator.number(answers)
	assert.Contains(t, factorNames(s.Pay(t, number, cases.Request)), "sim_swapped")
	operator.set(number, "simSwapDate", cannedAnswer{Status: http.StatusBadRequest})
	if p := s.Pay(t, number, cases.Request); time.Now().After(ends) {
		t.Skipf("the machine was too busy to make two sales within the window: %v", p.CreatedAt)
	}

	operator.set(number, "simSwapCheck", cannedAnswer{Status: http.StatusBadRequest})
	rig.Eventually(t, "the window has ended", func() bool { return time.Now().After(ends) })
	assert.NotContains(t, factorNames(s.Pay(t, number, cases.Request)), "sim_swapped")
}
