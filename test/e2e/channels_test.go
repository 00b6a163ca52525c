package e2e

import (
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/chat/twilio"
	"simshield/internal/payment"
	"simshield/internal/sandbox"
	"simshield/internal/sandbox/phones"
	"simshield/internal/wire"
	"simshield/test/rig"
)

func yesFromDevice(age time.Duration) rig.JSON {
	return rig.JSON{"answer": "yes", "deviceSince": time.Now().Add(-age).Format(time.RFC3339)}
}

// largeSale is an amount at which the default policy also asks about forwarding and recycling.
var largeSale = rig.JSON{"amountCents": 25000}

const aYear = 365 * 24 * time.Hour

func wrongCode(right string, n int) string {
	code, _ := strconv.Atoi(right)
	return strconv.Itoa(1000 + (code-1000+1+n)%9000)
}

func TestCustomersWithoutTelegram(t *testing.T) {
	t.Parallel()
	s := rig.Serve(t, rig.Env{"SIMSHIELD_CHANNELS": "App, SMS", "SIMSHIELD_CHANNEL_WAIT": "5m", "SIMSHIELD_SMS_PRICE": "0.08"})
	t.Run("app", func(t *testing.T) { answersInTheApp(t, s) })
	t.Run("SMS", func(t *testing.T) { answersByText(t, s) })
	t.Run("forged texts", func(t *testing.T) { forgedTexts(t, s) })
	t.Run("staff see both", func(t *testing.T) {
		dashboard := s.Get(t, rig.OpsKey, "/ops/dashboard").Body
		assert.Regexp(t, `<td>App</td>(?s:.*)<td>SMS</td>`, dashboard)
		assert.Regexp(t, `They add €\d+\.\d\d to the bill`, dashboard)
		assert.Regexp(t, `"texts":\{"count":[1-9]\d*,"segments":\d+,"bill"`, s.Get(t, rig.OpsKey, "/api/figures").Body)
		assert.Regexp(t, `,texts,+\d+,EUR,[1-9]`, s.Get(t, rig.OpsKey, "/ops/dashboard.csv").Body)
		assert.Regexp(t, `"app"(?s:.*)"sms"`, s.Get(t, rig.OpsKey, "/api/health").Body)
	})
}

func answersInTheApp(t *testing.T, s *rig.System) {
	t.Run("a phone left at home", func(t *testing.T) {
		holder := s.Holder(t, "away", true, "es")
		p := holder.Pay()
		question := holder.Question(p.ID)
		assert.Contains(t, question.Text, "tarjeta terminada en 0042")
		assert.Equal(t, p.ExpiresAt, question.ExpiresAt.Truncate(time.Millisecond))

		path := "/api/questions/" + question.ID + "/answer"
		assert.Equal(t, http.StatusForbidden, s.Post(t, rig.ShopKey, path, rig.JSON{"answer": "yes"}).Status)
		for _, bad := range []rig.JSON{{"answer": "maybe"}, yesFromDevice(-time.Hour), {"answer": "yes", "deviceSince": "1970-01-01T00:00:00Z"}} {
			assert.Equal(t, http.StatusBadRequest, s.Post(t, rig.OpsKey, path, bad).Status, bad)
		}
		for range 2 {
			rig.As[wire.AppQuestion](t, holder.Answer(p.ID, rig.JSON{"answer": "yes"}))
			assert.Equal(t, payment.Approve, s.Await(t, p.ID, payment.Resolved).Decision)
		}
		assert.Equal(t, http.StatusConflict, holder.Answer(p.ID, rig.JSON{"answer": "no"}).Status)
		rig.Eventually(t, "the app is told", func() bool { return holder.Question(p.ID).Decision == payment.Approve })
		assert.Empty(t, holder.Texts())
	})
	for _, c := range []struct {
		name, scenario string
		answer         rig.JSON
		want           payment.Decision
	}{
		{"a no", "away", rig.JSON{"answer": "no"}, payment.Deny},
		{"a device from before the swap", "sim_swap", yesFromDevice(3 * time.Hour), payment.Approve},
		{"a device from after the swap", "sim_swap", yesFromDevice(time.Hour), payment.Clarify},
		{"an unknown device after a swap", "sim_swap", rig.JSON{"answer": "yes"}, payment.Clarify},
		{"a device that may be newer than an undated swap", "sim_swap_undated", yesFromDevice(72 * time.Hour), payment.Clarify},
		{"a device older than any undated swap", "sim_swap_undated", yesFromDevice(aYear), payment.Approve},
		{"a recycled number", "recycled", yesFromDevice(aYear), payment.Clarify},
	} {
		t.Run(c.name, func(t *testing.T) {
			holder := s.Holder(t, c.scenario, true, "")
			p := holder.Pay(largeSale)
			rig.As[wire.AppQuestion](t, holder.Answer(p.ID, c.answer))
			assert.Equal(t, c.want, s.Await(t, p.ID, payment.WaitingReview).Decision)
		})
	}
	t.Run("a second swap does not hide the first", func(t *testing.T) {
		holder := s.Holder(t, "sim_swap", true, "")
		holder.Pay()
		s.Control(t, "/operator/swap", rig.JSON{"phoneNumber": holder.Number, "what": "sim"})
		p := holder.Pay()
		holder.Answer(p.ID, yesFromDevice(time.Hour))
		assert.Equal(t, payment.WaitingReview, s.Await(t, p.ID, payment.WaitingReview).Status)
		holder.Answer(p.ID, rig.JSON{"answer": "no"})
		assert.Equal(t, payment.Deny, s.Await(t, p.ID, payment.Resolved).Decision)
	})
	t.Run("after a decline and a swap, an old device lets one repeat through", func(t *testing.T) {
		holder, cannotWait := s.Holder(t, "sim_swap", true, ""), rig.JSON{"onClarify": "decline"}
		p := holder.Pay(cannotWait)
		holder.Answer(p.ID, yesFromDevice(aYear))
		rig.Eventually(t, "the app is told", func() bool { return holder.Question(p.ID).Decision == payment.Approve })
		assert.Contains(t, holder.Question(p.ID).Text, "pay again")
		assert.Equal(t, payment.Approve, holder.Pay(cannotWait).Decision)
		assert.Equal(t, payment.Deny, holder.Pay(cannotWait).Decision, "the swap is not cleared")
	})
}

func answersByText(t *testing.T, s *rig.System) {
	t.Run("a phone left at home", func(t *testing.T) {
		holder := s.Holder(t, "away", false, "es")
		p := holder.Pay()
		s.Control(t, "/texts/"+holder.Number, rig.JSON{"text": "Sí, " + holder.Code(0) + "."})
		assert.Equal(t, payment.Approve, s.Await(t, p.ID, payment.Resolved).Decision)
		holder.AwaitText("aprobado")
	})
	t.Run("a no needs no code", func(t *testing.T) {
		holder := s.Holder(t, "away", false, "")
		p := holder.Pay()
		holder.Code(0)
		no := holder.Text("NO")
		require.NoError(t, holder.Deliver(no))
		assert.True(t, s.Await(t, p.ID, payment.Resolved).SuggestBlockCard)

		next := holder.Pay()
		holder.Code(1)
		require.NoError(t, holder.Deliver(no))
		holder.Say("YES " + holder.Code(1))
		assert.Equal(t, payment.Approve, s.Await(t, next.ID, payment.Resolved).Decision, "the repeated delivery was no answer")
	})
	unreached := func(t *testing.T, p wire.Payment) {
		rig.Eventually(t, "the till is told", func() bool { return !offers(s.Payment(t, p.ID), payment.CustomerChat) })
	}
	for _, scenario := range []string{"sim_swap", "new_handset", "swap_check_down", "operator_down", "calls_forwarded", "recycled"} {
		t.Run("no text goes to "+scenario, func(t *testing.T) {
			holder := s.Holder(t, scenario, false, "")
			p := holder.Pay(largeSale)
			require.Equal(t, payment.Clarify, p.Decision)
			unreached(t, p)
			assert.Empty(t, holder.Texts())
		})
	}
	t.Run("a swap after the text voids its code", func(t *testing.T) {
		holder := s.Holder(t, "away", false, "")
		p := holder.Pay()
		code := holder.Code(0)
		s.Control(t, "/operator/swap", rig.JSON{"phoneNumber": holder.Number, "what": "sim"})
		holder.Pay()
		holder.Say("YES " + code)
		assert.Equal(t, payment.WaitingReview, s.Await(t, p.ID, payment.WaitingReview).Status)
	})
	t.Run("a text that does not arrive", func(t *testing.T) {
		holder := s.Holder(t, "away", false, "")
		s.Control(t, "/texts/"+holder.Number+"/line", rig.JSON{"undeliverable": true})
		unreached(t, holder.Pay())
	})
	t.Run("opting out, and in again", func(t *testing.T) {
		holder := s.Holder(t, "away", false, "")
		first := holder.Pay()
		holder.Code(0)
		holder.Say("Stop")
		unreached(t, holder.Pay())
		assert.Len(t, holder.Texts(), 1)
		assert.Equal(t, payment.Clarify, s.Payment(t, first.ID).Decision)
		holder.Say("START")
		holder.Pay()
		holder.Code(1)
	})
}

func offers(p wire.Payment, action payment.Action) bool {
	return slices.Contains(p.NextActions, action)
}

func forgedTexts(t *testing.T, s *rig.System) {
	holder, other := s.Holder(t, "away", false, ""), s.Holder(t, "away", false, "")
	p, others := holder.Pay(), other.Pay()
	code := holder.Code(0)

	right := holder.Text("YES " + code)
	forged := s.Post(t, "", twilio.HookPath, right.Encode(), "Content-Type", "application/x-www-form-urlencoded",
		twilio.SignatureHeader, twilio.Sign("another token", s.URL+twilio.HookPath, right))
	assert.Equal(t, http.StatusForbidden, forged.Status)
	if other.Code(0) != code {
		other.Say("YES " + code)
	}
	holder.Say("YES")
	holder.AwaitText("followed by the code")
	holder.Say("YES " + wrongCode(code, 0) + " " + code)
	assert.Equal(t, payment.WaitingCustomer, s.Payment(t, p.ID).Status)

	var guesses sync.WaitGroup
	for n := range 12 {
		guesses.Go(func() { assert.NoError(t, holder.Deliver(holder.Text("YES "+wrongCode(code, n)))) })
	}
	guesses.Wait()
	holder.Say("YES " + code)
	assert.Equal(t, payment.WaitingReview, s.Await(t, p.ID, payment.WaitingReview).Status)
	rig.As[rig.JSON](t, s.Post(t, rig.ShopKey, "/api/payments/"+string(p.ID)+"/cancel", nil))
	assert.Equal(t, payment.WaitingCustomer, s.Payment(t, others.ID).Status)
	assert.LessOrEqual(t, len(holder.Texts()), 10)
}

func TestASilentChannelHandsOnAndTheOthersAreTold(t *testing.T) {
	t.Parallel()
	s := rig.Serve(t, rig.Env{"SIMSHIELD_CHANNELS": "telegram,app,sms", "SIMSHIELD_CHANNEL_WAIT": "200ms", "SIMSHIELD_CLARIFY_TIMEOUT": "15s"})
	silent, holder := s.Holder(t, "away", true, ""), s.Holder(t, "away", true, "")
	inTelegram := s.Enrol(t, holder.Number)
	expiring, p := silent.Pay(), holder.Pay()

	holder.Say("YES " + holder.Code(0))
	assert.Equal(t, payment.Approve, s.Await(t, p.ID, payment.Resolved).Decision)
	inTelegram.AwaitText("was approved")
	rig.Eventually(t, "the app is told", func() bool { return holder.Question(p.ID).Decision == payment.Approve })
	assert.Equal(t, http.StatusConflict, holder.Answer(p.ID, rig.JSON{"answer": "no"}).Status)

	assert.Equal(t, payment.ByTimeout, s.Await(t, expiring.ID, payment.Resolved).ResolvedBy)
	assert.Equal(t, http.StatusGone, silent.Answer(expiring.ID, rig.JSON{"answer": "yes"}).Status)
	silent.Say("YES " + silent.Code(0))
	silent.AwaitText("pay again")
	assert.Equal(t, payment.ByRetryPass, silent.Pay().ResolvedBy)
}

func TestTheTillsPhoneShowsTheAppAndTexts(t *testing.T) {
	t.Parallel()
	s := site{browser: startBrowser(t)}
	s.System = rig.Serve(t, rig.Env{"SIMSHIELD_CHANNELS": "app,sms", "SIMSHIELD_CHANNEL_WAIT": "200ms"})
	door := s.open(t, "/payment")
	door.fill("#key", rig.OpsKey)
	door.click("#sign-in")
	door.sees("#idle", "The decision appears here")

	till := s.sell(t, "away", "")
	till.sees("#app-questions", "Did you make this purchase")
	till.sees("#sms-texts", "Reply YES")
	till.inspect("till-channels")
	till.fill("#text", regexp.MustCompile(`YES \d{4}`).FindString(till.text("#sms-texts")))
	till.click("#send-text")
	till.sees("#app-questions", "was approved")

	till = s.sell(t, "sim_swap", "")
	till.sees("#app-questions", "Did you make this purchase")
	till.click("#app-questions button[value=yes]")
	till.sees("#headline", "Approved")
}

func TestAFailingChannelHandsOnAndShowsInHealthAndTheDoctor(t *testing.T) {
	t.Parallel()
	issuer := rig.NewReceiver(t)
	issuer.Status.Store(http.StatusInternalServerError)
	s := rig.NewSystem(t, rig.Env{
		"SIMSHIELD_CHANNELS": "app,sms", "SIMSHIELD_CHANNEL_WAIT": "5m",
		"SIMSHIELD_ISSUER_WEBHOOK_URL": issuer.URL, "SIMSHIELD_ISSUER_WEBHOOK_SECRET": rig.WebhookSecret,
		"TWILIO_ACCOUNT_SID": phones.AccountSID, "TWILIO_AUTH_TOKEN": phones.AuthToken, "TWILIO_FROM": phones.Sender,
	})
	s.Env["TWILIO_API_URL"] = s.SimURL + sandbox.TwilioPath
	s.Start(t)

	holder := s.Holder(t, "away", true, "")
	p := holder.Pay()
	holder.Say("YES " + holder.Code(0))
	assert.Equal(t, payment.Approve, s.Await(t, p.ID, payment.Resolved).Decision)
	rig.Eventually(t, "health names the app", func() bool {
		return strings.Contains(s.Get(t, rig.OpsKey, "/api/health").Body, "failed to ask 3 times in a row: the receiver answered 500")
	})

	out, code := rig.Run(t, s.Dir, s.Env.With(rig.Env{"TWILIO_AUTH_TOKEN": "another"}), "doctor")
	assert.Equal(t, 1, code)
	assert.Regexp(t, `FAIL +Issuer +the receiver answered 500`, out)
	assert.Regexp(t, `FAIL +SMS .*status 401`, out)
}
