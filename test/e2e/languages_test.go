package e2e

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"

	"simshield/internal/chat/assistant"
	"simshield/internal/payment"
	"simshield/internal/wire"
	"simshield/test/rig"
)

func phraseIn(language string, p assistant.Phrase) string {
	return assistant.Say(language, p, assistant.Facts{})
}

// askedIn makes a payment, and requires its question's buttons to be in a language.
func askedIn(t *testing.T, customer rig.Customer, language string) wire.Payment {
	t.Helper()
	p := customer.Pay()
	chat := customer.Chat()
	assert.Equal(t, phraseIn(language, assistant.YesButton), chat[len(chat)-1].Buttons[0].Label)
	return p
}

func TestTheBotSpeaksTheCustomersLanguage(t *testing.T) {
	t.Parallel()
	s := rig.Serve(t, nil)

	for _, language := range assistant.Languages() {
		t.Run("an enrolment in "+language.Code+" overrules the Telegram setting", func(t *testing.T) {
			customer := s.Customer(t, rig.Number("away"))
			link := rig.As[rig.JSON](t,
				s.Post(t, rig.OpsKey, "/api/enrolments", rig.JSON{"phoneNumber": customer.Number, "language": language.Code}))
			link["language"] = "es"
			assert.Equal(t, phraseIn(language.Code, assistant.Enrolled), customer.Exchange("open", link))
			assert.Equal(t, phraseIn(language.Code, assistant.Help), customer.Say("/help"))
			p := askedIn(t, customer, language.Code)

			page := rig.Do(t, http.MethodGet, p.VerifyURL, "", nil, "Accept-Language", "nl, "+language.Code+";q=0.8")
			assert.Contains(t, page.Body, `<html lang="`+language.Code+`">`)

			customer.Say(phraseIn(language.Code, assistant.YesButton))
			requireResolved(t, s.Await(t, p.ID, payment.Resolved), payment.Approve, payment.ByCustomer)
		})
	}
	t.Run("/language changes it, and auto gives it back to Telegram", func(t *testing.T) {
		customer := s.Enrol(t, rig.Number("away"))
		assert.Equal(t, phraseIn("pt", assistant.Help), customer.Exchange("say", rig.JSON{"text": "/help", "language": "pt-br"}))
		for _, command := range []string{"/language", "/language Klingon"} {
			assert.Contains(t, customer.Say(command), "\n/language_de Deutsch\n")
		}
		for command, want := range map[string]string{"/language_de": "de", "/language Français": "fr"} {
			assert.Equal(t, phraseIn(want, assistant.LanguageChosen), customer.Say(command))
			askedIn(t, customer, want)
		}
		assert.Equal(t, phraseIn("pt", assistant.LanguageChosen), customer.Say("/language auto"))
		askedIn(t, customer, "pt")
	})
	t.Run("a tag's region decides how the amount is written", func(t *testing.T) {
		customer := s.Customer(t, rig.Number("away"))
		customer.Exchange("open", rig.As[rig.JSON](t,
			s.Post(t, rig.OpsKey, "/api/enrolments", rig.JSON{"phoneNumber": customer.Number, "language": "es-MX"})))
		p := askedIn(t, customer, "es")
		customer.AwaitText("59.99")
		for tag, amount := range map[string]string{"es-MX": "59.99", "es-ES": "59,99"} {
			assert.Contains(t, rig.Do(t, http.MethodGet, p.VerifyURL, "", nil, "Accept-Language", tag).Body, amount, tag)
		}
	})
	t.Run("a chat with no link is told that its choice is not kept", func(t *testing.T) {
		assert.Equal(t, phraseIn("it", assistant.LinkFirst), s.Customer(t, rig.Number("away")).Say("/language it"))
	})
	t.Run("an enrolment in another language is refused by name", func(t *testing.T) {
		answer := s.Post(t, rig.OpsKey, "/api/enrolments", rig.JSON{"phoneNumber": rig.Number("away"), "language": "nl"})
		assert.Equal(t, http.StatusBadRequest, answer.Status)
		assert.Contains(t, answer.Body, "language must be one of ca, de, en, es, fr, it, pt")
	})
}

func TestTheTillPlaysItsCustomerInAnyLanguage(t *testing.T) {
	t.Parallel()
	s := site{browser: startBrowser(t), System: rig.Serve(t, nil)}
	door := s.open(t, "/payment")
	door.fill("#key", rig.OpsKey)
	door.click("#sign-in")
	door.sees("#idle", "The decision appears here")

	for _, language := range assistant.Languages() {
		till := s.open(t, "/payment")
		till.choose("#scenario", "away")
		till.choose("#language", language.Code)
		till.click("#pay")
		till.sees("#chat", phraseIn(language.Code, assistant.YesButton))
		till.until("document.querySelector('#qr').complete")
		till.choose("#language", "de")
		till.sees("#chat", phraseIn("de", assistant.LanguageChosen))
		till.fill("#message", phraseIn("de", assistant.YesButton))
		till.click("#send")
		till.sees("#headline", "Approved")
	}
}
