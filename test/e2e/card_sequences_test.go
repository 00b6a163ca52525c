package e2e

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/payment"
	"simshield/internal/wire"
	"simshield/test/rig"
)

func TestNoSequenceWithCardsEndsInAWrongApproval(t *testing.T) {
	t.Parallel()
	s := rig.Serve(t, nil)
	s.Post(t, rig.ShopKey, "/api/terminals", till4)
	// nowhere makes the customer be asked.
	nowhere := rig.JSON{"posLatitude": 0, "posLongitude": 0, "terminalId": nil}
	withCards := func(name string) rig.Customer {
		c := s.Enrol(t, rig.Number("clean"))
		addCard(t, s, name+"_1", c.Number, "1111")
		addCard(t, s, name+"_2", c.Number, "2222")
		return c
	}

	t.Run("a review of one card does not clear another's move", func(t *testing.T) {
		thief := withCards("own")
		addCard(t, s, "victims", rig.Number("clean"), "")
		addCard(t, s, "victims", thief.Number, "")
		s.Post(t, rig.ShopKey, "/api/payments/"+string(thief.Pay(byCard("own_1"), nowhere).ID)+"/review", rig.JSON{"approved": true})
		assert.Equal(t, payment.Approve, s.Pay(t, "", byCard("own_1")).Decision)
		assert.Equal(t, payment.Clarify, s.Pay(t, "", byCard("victims")).Decision)
	})
	t.Run("a stolen wallet counts against every card", func(t *testing.T) {
		c := withCards("wallet")
		c.Pay(byCard("wallet_1"), nowhere)
		c.AwaitText("ending in 1111")
		c.Do("say", rig.JSON{"text": "my wallet was stolen"})
		c.Tap(c.AwaitText("please tap its button"), 0)
		c.AwaitText("is stopped")
		assert.Equal(t, payment.Clarify, s.Pay(t, "", byCard("wallet_2")).Decision)
	})
	t.Run("one tap records both a lost card and a lost phone", func(t *testing.T) {
		c := withCards("both")
		c.Say("my card and my phone were stolen")
		chat := c.Chat()
		c.Tap(chat[len(chat)-1], 0)
		c.AwaitText("please tap its button")
		p := c.Pay(byCard("both_2"))
		c.Press("yes", p.ID)
		s.Await(t, p.ID, payment.WaitingReview)
	})
	t.Run("a waiting sale is not approved once its card has moved", func(t *testing.T) {
		c := withCards("moving")
		p := c.Pay(byCard("moving_1"), nowhere)
		addCard(t, s, "moving_1", rig.Number("clean"), "")
		c.Press("yes", p.ID)
		if s.Await(t, p.ID, payment.WaitingReview).Status == payment.WaitingReview {
			s.Post(t, rig.OpsKey, "/api/payments/"+string(p.ID)+"/review", rig.JSON{"approved": true, "note": "she rang"})
		}
		assert.Equal(t, payment.Deny, s.Await(t, p.ID, payment.Resolved).Decision)
	})
	t.Run("a typed answer to a move's warning offers the stop, which outlasts a removal", func(t *testing.T) {
		c := withCards("typed")
		addCard(t, s, "typed_1", rig.Number("clean"), "")
		c.AwaitText("has been moved")
		assert.Contains(t, c.Say("this wasn't me"), "1111 has been moved")
		chat := c.Chat()
		c.Tap(chat[len(chat)-1], 0)
		c.AwaitText("is stopped")
		s.Post(t, rig.OpsKey, "/api/cards/remove", rig.JSON{"cardToken": "typed_1"})
		assert.Equal(t, payment.Deny, s.Pay(t, "", byCard("typed_1")).Decision)
	})
}

func TestNothingBringsBackAConsentThatHasEnded(t *testing.T) {
	t.Parallel()
	s := rig.Serve(t, nil)
	importing := func(number, consent string) string {
		require.NoError(t, os.WriteFile(filepath.Join(s.Dir, "cards.csv"),
			fmt.Appendf(nil, "token,phone,consent\nfp%s,%s,%s\n", number[len(number)-6:], number, consent), 0o600))
		return succeeds(t, s, "cards", "import", "cards.csv")
	}
	located := func(number string) bool {
		return answerTo(t, s, s.Pay(t, number), payment.LocationVerification).Unknown == ""
	}

	t.Run("an old file", func(t *testing.T) {
		number := rig.Number("clean")
		importing(number, "no")
		importing(number, "yes")
		assert.True(t, located(number), "a file may change a consent that a file set")
		s.Post(t, rig.OpsKey, "/api/consents", rig.JSON{"phoneNumber": number, "location": false})
		importing(number, "no")
		assert.Contains(t, importing(number, "yes"), "consent has been withdrawn")
		assert.False(t, located(number))
	})
	t.Run("a recycled number's last subscriber", func(t *testing.T) {
		number := rig.Number("recycled_today")
		importing(number, "yes")
		s.Pay(t, number, rig.JSON{"amountCents": 30000})
		assert.False(t, located(number))
	})
	t.Run("a geofence's workflow", func(t *testing.T) {
		number := rig.Number("clean")
		watch := rig.As[struct{ ID string }](t,
			s.Post(t, rig.OpsKey, "/api/watches", rig.JSON{"phoneNumber": number, "type": "geofence", "latitude": 41.3, "longitude": 2.1}))
		importing(number, "no")
		temporal := s.Client(t)
		rig.Eventually(t, "it has ended", func() bool {
			run, err := temporal.DescribeWorkflowExecution(t.Context(), watch.ID, "")
			return err == nil && run.GetWorkflowExecutionInfo().GetCloseTime() != nil
		})
	})
}

func TestNoSequenceWithRulesEndsInAWrongApproval(t *testing.T) {
	t.Parallel()
	s := rig.Serve(t, nil)
	rig.As[rig.JSON](t, s.Post(t, rig.OpsKey, "/api/policies", rig.JSON{"yaml": `rules:
  - {name: tampered, when: payment.terminalId == "13", then: deny}
  - {name: friendly, when: payment.terminalId == "7", then: approve}`}))
	uphold := func(p wire.Payment) {
		appeal := rig.As[struct{ ID string }](t, s.Post(t, rig.ShopKey, "/api/denial/submit", rig.JSON{"id": p.ID}))
		rig.As[rig.JSON](t, s.Post(t, rig.OpsKey, "/api/denial/decide", rig.JSON{"id": appeal.ID, "approved": true}))
	}
	tampered := rig.JSON{"terminalId": "13"}

	t.Run("an appeal overrules only a rule that its reviewer saw", func(t *testing.T) {
		number := rig.Number("away")
		p := s.Pay(t, number)
		s.Post(t, rig.ShopKey, "/api/payments/"+string(p.ID)+"/cancel", nil)
		uphold(p)
		ruled := s.Pay(t, number, tampered)
		require.Equal(t, payment.Deny, ruled.Decision)
		uphold(ruled)
		assert.Equal(t, payment.Approve, s.Pay(t, number, tampered).Decision)
	})
	t.Run("no rule approves while a report stands", func(t *testing.T) {
		c := s.Enrol(t, rig.Number("away"))
		require.Equal(t, payment.Approve, s.Pay(t, c.Number, rig.JSON{"terminalId": "7"}).Decision)
		p := c.Pay()
		c.Press("no", p.ID)
		s.Await(t, p.ID, payment.Resolved)
		assert.Equal(t, payment.Clarify, s.Pay(t, c.Number, rig.JSON{"terminalId": "7"}).Decision)
	})
}

func TestAYesToAnOldSaleConfirmsNothing(t *testing.T) {
	t.Parallel()
	s := rig.Serve(t, rig.Env{"SIMSHIELD_POLICY": "retail"})
	c, small := s.Enrol(t, rig.Number("away")), rig.JSON{"amountCents": 1200}
	p := c.Pay(rig.JSON{"amountCents": 30000, "occurredAt": time.Now().Add(-30 * time.Hour).Format(time.RFC3339)})
	c.Press("yes", p.ID)
	require.Equal(t, payment.Approve, s.Await(t, p.ID, payment.Resolved).Decision)
	assert.Equal(t, payment.Clarify, c.Pay(small).Decision)
	assert.Equal(t, http.StatusBadRequest,
		s.Post(t, rig.ShopKey, "/api/validate-payment", rig.Sale(c.Number, rig.JSON{"occurredAt": "0000-01-01T00:00:00+14:00"})).Status)
}
