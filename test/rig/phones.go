package rig

import (
	"crypto/rand"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"simshield/internal/chat/twilio"
	"simshield/internal/payment"
	"simshield/internal/sandbox/phones"
	"simshield/internal/wire"
)

// Holder plays a cardholder in the simulated issuer's app, and on the simulated Twilio.
type Holder struct {
	Number, Token string
	system        *System
	tb            testing.TB
}

// Holder registers a card on a new number of a scenario. Its holder has the app, or else does not.
func (s *System) Holder(tb testing.TB, scenario string, withApp bool, language string) Holder {
	tb.Helper()
	h := s.HolderOf(tb, "tok-"+rand.Text(), Number(scenario))
	As[JSON](tb, s.Post(tb, OpsKey, "/api/cards", JSON{
		"cardToken": h.Token, "phoneNumber": h.Number, "last4": "0042", "language": language, "tiedAt": "2020-01-01T00:00:00Z",
	}))
	s.Control(tb, "/app/"+h.Token, JSON{"installed": withApp})
	return h
}

// HolderOf plays the holder of a card that is registered some other way.
func (s *System) HolderOf(tb testing.TB, token, number string) Holder {
	return Holder{Number: number, Token: token, system: s, tb: tb}
}

// Pay makes a Sale with the card.
func (h Holder) Pay(changes ...JSON) wire.Payment {
	h.tb.Helper()
	return h.system.Pay(h.tb, "", append([]JSON{{"cardToken": h.Token}}, changes...)...)
}

// Question returns what the app shows about a payment, once it shows anything.
func (h Holder) Question(id payment.ID) (found wire.AppQuestion) {
	h.tb.Helper()
	Eventually(h.tb, "the app shows the question", func() bool {
		for _, question := range h.system.Sim.Issuer.Questions(h.Token) {
			if question.PaymentID == id {
				found = question
			}
		}
		return found.ID != ""
	})
	return found
}

// Answer answers in the app, once it shows the question.
func (h Holder) Answer(id payment.ID, body JSON) Answer {
	h.tb.Helper()
	return h.system.Post(h.tb, OpsKey, "/api/questions/"+h.Question(id).ID+"/answer", body)
}

// Texts lists the texts that the number has been sent.
func (h Holder) Texts() (texts []string) {
	for _, text := range h.system.Sim.Twilio.Texts(payment.Phone(h.Number)) {
		if text.From == payment.Bot {
			texts = append(texts, text.Text)
		}
	}
	return texts
}

// AwaitText returns once the number has been sent a text that holds some words.
func (h Holder) AwaitText(words string) {
	h.tb.Helper()
	Eventually(h.tb, "a text says "+words, func() bool { return strings.Contains(strings.Join(h.Texts(), "\n"), words) })
}

var askedCode = regexp.MustCompile(`(?:YES|SI) (\d{4})`)

// Codes lists the code of each question that the number has been sent.
func (h Holder) Codes() (codes []string) {
	for _, match := range askedCode.FindAllStringSubmatch(strings.Join(h.Texts(), "\n"), -1) {
		codes = append(codes, match[1])
	}
	return codes
}

// Code waits for the number's nth question, counting from 0, and returns its code.
func (h Holder) Code(n int) string {
	h.tb.Helper()
	Eventually(h.tb, "the question is texted", func() bool { return len(h.Codes()) > n })
	return h.Codes()[n]
}

// Text is the form in which Twilio posts one text from the number.
func (h Holder) Text(body string) url.Values {
	return url.Values{"MessageSid": {"SM" + rand.Text()}, "From": {h.Number}, "To": {phones.Sender}, "Body": {body}}
}

// Deliver has Twilio post a text.
func (h Holder) Deliver(text url.Values) error {
	return h.system.Sim.Twilio.Post(h.tb.Context(), "http://"+h.system.Env["SIMSHIELD_ADDR"]+twilio.HookPath, text)
}

// Say sends a text, and returns once SimShield has taken it.
func (h Holder) Say(body string) {
	h.tb.Helper()
	require.NoError(h.tb, h.Deliver(h.Text(body)))
}
