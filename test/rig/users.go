package rig

import (
	"maps"
	"net/http"
	"slices"
	"strings"
	"testing"

	"simshield/internal/payment"
	"simshield/internal/sandbox/botapi"
	"simshield/internal/wire"
)

// Sale is the body of a €59.99 payment in Barcelona, with any changes.
func Sale(number string, changes ...JSON) JSON {
	body := JSON{"phoneNumber": number, "posLatitude": 41.3851, "posLongitude": 2.1734, "amountCents": 5999}
	for _, change := range changes {
		maps.Copy(body, change)
	}
	return body
}

// Pay makes a Sale at the corner shop.
func (s *System) Pay(tb testing.TB, number string, changes ...JSON) wire.Payment {
	tb.Helper()
	return As[wire.Payment](tb, s.Post(tb, ShopKey, "/api/validate-payment", Sale(number, changes...)))
}

// Payment reads a payment as the corner shop's till.
func (s *System) Payment(tb testing.TB, id payment.ID) wire.Payment {
	tb.Helper()
	return As[wire.Payment](tb, s.Get(tb, ShopKey, "/api/payments/"+string(id)))
}

// Await returns a payment once it has a status, or has been resolved.
func (s *System) Await(tb testing.TB, id payment.ID, status payment.Status) (p wire.Payment) {
	tb.Helper()
	Eventually(tb, "the payment is "+string(status), func() bool {
		p = As[wire.Payment](tb, s.Get(tb, OpsKey, "/api/payments/"+string(id)+"?wait=200ms"))
		return p.Status == status || p.Status == payment.Resolved
	})
	return p
}

// OperatorCalls counts what the simulated operator has been asked about a number, by API.
func (s *System) OperatorCalls(tb testing.TB, number string) map[string]int {
	tb.Helper()
	url := s.SimURL + "/sandbox/operator/calls?phoneNumber=" + strings.Replace(number, "+", "%2B", 1)
	return As[struct{ Calls map[string]int }](tb, Do(tb, http.MethodGet, url, "", nil)).Calls
}

// Customer plays a number's holder on the simulated Telegram.
type Customer struct {
	Number string
	system *System
	tb     testing.TB
}

// Customer returns a number's holder, enrolled or not.
func (s *System) Customer(tb testing.TB, number string) Customer {
	return Customer{Number: number, system: s, tb: tb}
}

// Enrol returns a number's holder, once they have opened their deep link.
func (s *System) Enrol(tb testing.TB, number string) Customer {
	tb.Helper()
	c := s.Customer(tb, number)
	c.Exchange("open", As[JSON](tb, s.Post(tb, OpsKey, "/api/enrolments", JSON{"phoneNumber": number})))
	return c
}

// Pay makes a payment that must be clarified, and returns once the customer has been asked.
func (c Customer) Pay(changes ...JSON) wire.Payment {
	c.tb.Helper()
	p := c.system.Pay(c.tb, c.Number, changes...)
	Eventually(c.tb, "the customer is asked", func() bool {
		return slices.ContainsFunc(c.Chat(), func(m botapi.Message) bool {
			return len(m.Buttons) > 0 && strings.HasSuffix(m.Buttons[0].Data, string(p.ID))
		})
	})
	return p
}

// Do takes one of the simulator's customer actions, without waiting for the bot.
func (c Customer) Do(action string, body JSON) {
	c.tb.Helper()
	c.system.Control(c.tb, "/customers/"+c.Number+"/"+action+"?wait=0", body)
}

// Press taps "yes" or "no" under a payment's question.
func (c Customer) Press(button string, id payment.ID) {
	c.tb.Helper()
	c.Do("press", JSON{"button": button, "paymentId": id})
}

// Exchange takes an action, and returns the bot's next new message.
func (c Customer) Exchange(action string, body JSON) string {
	c.tb.Helper()
	before := len(c.Heard())
	c.Do(action, body)
	Eventually(c.tb, "the bot answers", func() bool { return len(c.Heard()) > before })
	return c.Heard()[before]
}

// Say types a message, and returns the bot's answer.
func (c Customer) Say(text string) string {
	c.tb.Helper()
	return c.Exchange("say", JSON{"text": text})
}

// ChatID is the customer's chat, and their Telegram user.
func (c Customer) ChatID() int64 { return botapi.ChatOf(payment.Phone(c.Number)) }

// Chat is the conversation as the customer sees it now.
func (c Customer) Chat() []botapi.Message {
	return As[struct{ Messages []botapi.Message }](
		c.tb, Do(c.tb, http.MethodGet, c.system.SimURL+"/sandbox/customers/"+c.Number+"/chat", "", nil),
	).Messages
}

// Heard lists the bot's messages.
func (c Customer) Heard() (texts []string) {
	for _, message := range c.Chat() {
		if message.From == payment.Bot {
			texts = append(texts, message.Text)
		}
	}
	return texts
}

// AwaitText returns the first of the bot's messages that holds a text, once there is one.
func (c Customer) AwaitText(text string) (found botapi.Message) {
	c.tb.Helper()
	Eventually(c.tb, "the bot has said "+text, func() bool {
		return slices.ContainsFunc(c.Chat(), func(m botapi.Message) bool {
			found = m
			return m.From == payment.Bot && strings.Contains(m.Text, text)
		})
	})
	return found
}

// Tap presses one of a message's buttons, counting from 0.
func (c Customer) Tap(message botapi.Message, button int) {
	c.tb.Helper()
	c.Do("press", JSON{"button": message.Buttons[button].Label, "messageId": message.ID})
}
