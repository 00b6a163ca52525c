package e2e

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"simshield/internal/payment"
	"simshield/test/rig"
)

func TestOnlyAnExplicitYesApproves(t *testing.T) {
	t.Parallel()
	s := rig.Serve(t, nil)
	speaking := func(language string) rig.Customer {
		c := s.Enrol(t, rig.Number("away"))
		c.Say("/language " + language)
		return c
	}

	t.Run("an everyday word approves nothing", func(t *testing.T) {
		for language, texts := range map[string][]string{
			"en": {"Please confirm the details", "please correct", "SIM"}, "es": {"Hola y gracias", "Ja!"}, "pt": {"ah, já"},
		} {
			c := speaking(language)
			p := c.Pay()
			for _, text := range texts {
				c.Say(text)
				assert.Equal(t, payment.Clarify, s.Payment(t, p.ID).Decision, text)
			}
		}
	})
	t.Run("a yes with more to it takes one tap", func(t *testing.T) {
		c := speaking("en")
		p := c.Pay()
		assert.Contains(t, c.Say("Yes it was me, I left my phone at home"), "please tap a button: did you make the purchase of €59.99")
		assert.Equal(t, payment.Clarify, s.Payment(t, p.ID).Decision)
		c.Press("yes", p.ID)
		requireResolved(t, s.Await(t, p.ID, payment.Resolved), payment.Approve, payment.ByCustomer)
	})
	t.Run("a stolen bag denies, and one tap adds the phone", func(t *testing.T) {
		c := speaking("en")
		p := c.Pay()
		c.Do("say", rig.JSON{"text": "my bag was stolen"})
		requireResolved(t, s.Await(t, p.ID, payment.Resolved), payment.Deny, payment.ByCustomer)
		c.Tap(c.AwaitText("Was your phone in the bag"), 0)
		c.AwaitText("we have recorded it")

		thiefs := c.Pay()
		c.Press("yes", thiefs.ID)
		assert.Equal(t, payment.WaitingReview, s.Await(t, thiefs.ID, payment.WaitingReview).Status)
	})
}
