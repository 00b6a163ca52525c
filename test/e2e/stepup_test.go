package e2e

import (
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/payment"
	"simshield/internal/wire"
	"simshield/test/rig"
)

// steppedUp is an account check whose step_up is put to the customer.
type steppedUp struct {
	wire.AccountCheck
	t        *testing.T
	s        *rig.System
	customer string
}

func customerID(t *testing.T, s *rig.System, number string) string {
	t.Helper()
	return rig.As[struct{ ID string }](t, s.Post(t, rig.OpsKey, "/api/customers/lookup", rig.JSON{"phoneNumber": number})).ID
}

// stepUp makes a transfer's check, and returns once the app shows its question.
func stepUp(t *testing.T, s *rig.System, number string) steppedUp {
	t.Helper()
	check := checkAccount(t, s, rig.JSON{"phoneNumber": number, "action": "transfer", "askCustomer": true, "kycData": rig.JSON{"name": "ANA"}})
	confirmLink(t, check.VerifyURL)
	u := steppedUp{AccountCheck: check, t: t, s: s, customer: customerID(t, s, number)}
	u.AccountCheck = u.read("0s")
	require.Equal(t, payment.Pending, u.Result)
	require.Equal(t, payment.QuestionWaiting, u.Question.Status)
	rig.Eventually(t, "the app shows the question", func() bool { return u.shown().ID != "" })
	return u
}

func (u steppedUp) read(wait string) wire.AccountCheck {
	return rig.As[wire.AccountCheck](u.t, u.s.Get(u.t, rig.ShopKey, "/api/account-checks/"+u.ID+"?wait="+wait))
}

func (u steppedUp) shown() wire.AppQuestion {
	for _, question := range u.s.Sim.Issuer.Questions(u.customer) {
		if question.ID == u.Question.ID {
			return question
		}
	}
	return wire.AppQuestion{}
}

func (u steppedUp) answerPath() string { return "/api/questions/" + wire.QuestionID(u.ID) + "/answer" }

func (u steppedUp) answer(body rig.JSON) rig.Answer {
	return u.s.Post(u.t, rig.OpsKey, u.answerPath(), body)
}

func (u steppedUp) assertEnds(result payment.AccountResult, status payment.QuestionStatus) {
	u.t.Helper()
	ended := u.read("30s")
	assert.Equal(u.t, []any{result, status}, []any{ended.Result, ended.Question.Status})
}

func (u steppedUp) awaitWebhook(receiver *rig.Receiver) wire.AccountCheck {
	return rig.AwaitEvent(u.t, receiver, wire.AccountCheckEnded, func(c wire.AccountCheck) bool { return c.ID == u.ID }).Data
}

func TestAStepUpIsPutToTheCustomerInTheApp(t *testing.T) {
	t.Parallel()
	receiver := rig.NewReceiver(t)
	s := rig.Serve(t, receiver.Env().With(rig.Env{"SIMSHIELD_CHANNELS": "telegram,sms,app", "SIMSHIELD_SANDBOX_PROVIDER": "konera"}))

	t.Run("a device from before the swap lets the user in, once", func(t *testing.T) {
		u, yes := stepUp(t, s, rig.Number("sim_swap")), yesFromDevice(3*time.Hour)
		assert.Equal(t, "Are you using your account at corner-shop right now?", u.shown().Text)
		assert.Equal(t, "transfer", u.shown().AccountCheck.Action)
		assert.Empty(t, u.VerifyURL)
		for range 2 {
			assert.Equal(t, payment.Approve, rig.As[wire.AppQuestion](t, u.answer(yes)).Decision)
			assert.Equal(t, payment.Proceed, u.read("0s").Result, "it is stored before the answer is acknowledged")
		}
		assert.Equal(t, http.StatusConflict, u.answer(rig.JSON{"answer": "no"}).Status)
		assert.Equal(t, payment.Proceed, u.awaitWebhook(receiver).Result)
		rig.Eventually(t, "the app is told", func() bool { return u.shown().Decision == payment.Approve })
	})
	t.Run("nobody is asked unless the caller wants it and the result is step_up", func(t *testing.T) {
		for _, c := range []struct {
			scenario string
			ask      bool
			want     payment.AccountResult
		}{{"sim_swap", false, payment.StepUp}, {"clean", true, payment.Proceed}, {"other_phone_sim_swap", true, payment.Block}} {
			number := rig.Number(c.scenario)
			u := steppedUp{AccountCheck: checkAccount(t, s, rig.JSON{"phoneNumber": number, "action": "login", "askCustomer": c.ask}), t: t, s: s}
			assert.Equal(t, http.StatusNotFound, u.answer(yesFromDevice(aYear)).Status, "nothing has been asked yet")
			confirmLink(t, u.VerifyURL)
			assert.Equal(t, http.StatusNotFound, u.answer(yesFromDevice(aYear)).Status)
			ended := u.awaitWebhook(receiver)
			assert.Equal(t, c.want, ended.Result)
			assert.Nil(t, ended.Question)
			assert.Empty(t, s.Sim.Issuer.Questions(customerID(t, s, number)))
		}
	})
	t.Run("a refusal on the phone is not asked about again", func(t *testing.T) {
		check := checkAccount(t, s, rig.JSON{"phoneNumber": rig.Number("clean"), "action": "login", "askCustomer": true})
		answerLink(t, check.VerifyURL, "no")
		assert.Equal(t, payment.StepUp, steppedUp{AccountCheck: check, t: t, s: s}.read("0s").Result)
	})
	t.Run("with no app it stays a step_up, and neither Telegram nor SMS is tried", func(t *testing.T) {
		customer := s.Enrol(t, rig.Number("other_phone"))
		s.Control(t, "/app/"+customerID(t, s, customer.Number), rig.JSON{"installed": false})
		heard := customer.Heard()
		check := checkAccount(t, s, rig.JSON{"phoneNumber": customer.Number, "action": "login", "askCustomer": true})
		u := steppedUp{AccountCheck: check, t: t, s: s}
		confirmLink(t, u.VerifyURL)
		u.assertEnds(payment.StepUp, payment.QuestionUnreachable)
		assert.Equal(t, http.StatusNotFound, u.answer(yesFromDevice(aYear)).Status)
		assert.Equal(t, heard, customer.Heard())
		assert.Empty(t, s.Sim.Twilio.Texts(payment.Phone(customer.Number)))
	})
	t.Run("answers that do not let the user in", func(t *testing.T) { answersThatDoNotCount(t, s) })
	t.Run("answers from the wrong place", func(t *testing.T) { answersFromTheWrongPlace(t, s) })
	t.Run("of answers at one moment, one wins", func(t *testing.T) {
		u, yes := stepUp(t, s, rig.Number("sim_swap")), yesFromDevice(aYear)
		statuses := make([]int, 6)
		var sending sync.WaitGroup
		for i := range statuses {
			sending.Go(func() {
				answer, err := rig.Try(http.MethodPost, s.URL+u.answerPath(), rig.OpsKey, []rig.JSON{yes, {"answer": "no"}}[i%2])
				assert.NoError(t, err)
				statuses[i] = answer.Status
			})
		}
		sending.Wait()
		want := map[payment.AccountResult][]int{payment.Proceed: {200, 409}, payment.Block: {409, 200}}[u.awaitWebhook(receiver).Result]
		assert.Equal(t, slices.Repeat(want, 3), statuses)
	})
	t.Run("the question outlives a kill, and so does its answer", func(t *testing.T) {
		waiting, denied := stepUp(t, s, rig.Number("sim_swap")), stepUp(t, s, rig.Number("sim_swap"))
		rig.As[wire.AppQuestion](t, denied.answer(rig.JSON{"answer": "no"}))
		s.Kill()
		s.Start(t)
		assert.Equal(t, http.StatusConflict, denied.answer(yesFromDevice(aYear)).Status)
		assert.Equal(t, payment.Block, denied.awaitWebhook(receiver).Result)
		assert.Equal(t, payment.Pending, waiting.read("0s").Result)
		rig.As[wire.AppQuestion](t, waiting.answer(yesFromDevice(aYear)))
		assert.Equal(t, payment.Proceed, waiting.awaitWebhook(receiver).Result)
	})
}

func answersThatDoNotCount(t *testing.T, s *rig.System) {
	block := func(t *testing.T, number string) {
		require.Equal(t, http.StatusNoContent, s.Post(t, rig.OpsKey, "/api/blocks", rig.JSON{"phoneNumber": number, "reason": "A test"}).Status)
	}
	losePhone := func(t *testing.T, number string) {
		customer := s.Enrol(t, number)
		customer.Say("my phone was stolen")
		customer.Tap(customer.AwaitText("To report the loss"), 0)
		customer.AwaitText("we have recorded it")
	}
	swapAgain := func(t *testing.T, number string) {
		s.Control(t, "/operator/swap", rig.JSON{"phoneNumber": number, "what": "sim"})
		s.Pay(t, number)
	}
	for _, c := range []struct {
		name, scenario string
		meanwhile      func(*testing.T, string)
		yes            rig.JSON
	}{
		{"a device from after the swap", "sim_swap", nil, yesFromDevice(time.Hour)},
		{"a device from between two swaps", "sim_swap", swapAgain, yesFromDevice(time.Hour)},
		{"a device of unknown age", "other_phone", nil, rig.JSON{"answer": "yes"}},
		{"a device from after the check", "other_phone", nil, yesFromDevice(-4 * time.Minute)},
		{"a device that may be newer than an undated swap", "sim_swap_undated", nil, yesFromDevice(20 * 24 * time.Hour)},
		{"a device that may be newer than a swap that could not be checked", "swap_check_down", nil, yesFromDevice(20 * 24 * time.Hour)},
		{"a number in another name", "kyc_mismatch", nil, yesFromDevice(aYear)},
		{"a customer on a call", "on_call", nil, yesFromDevice(aYear)},
		{"a number that is blocked meanwhile", "sim_swap", block, yesFromDevice(aYear)},
		{"a phone that is lost meanwhile", "other_phone", losePhone, yesFromDevice(aYear)},
	} {
		t.Run(c.name, func(t *testing.T) {
			number := rig.Number(c.scenario)
			u := stepUp(t, s, number)
			assert.Equal(t, c.scenario == "on_call", strings.Contains(u.shown().Text, "hang up"))
			if c.meanwhile != nil {
				c.meanwhile(t, number)
			}
			assert.Equal(t, payment.Deny, rig.As[wire.AppQuestion](t, u.answer(c.yes)).Decision)
			assert.Equal(t, http.StatusConflict, u.answer(yesFromDevice(2*aYear)).Status, "there is no second try")
			u.assertEnds(payment.StepUp, payment.QuestionUntrusted)
		})
	}
	t.Run("a number that is erased meanwhile", func(t *testing.T) {
		number := rig.Number("sim_swap")
		u := stepUp(t, s, number)
		require.Less(t, s.Post(t, rig.OpsKey, "/api/customers/erase", rig.JSON{"phoneNumber": number}).Status, 300)
		assert.Equal(t, http.StatusNotFound, u.answer(yesFromDevice(aYear)).Status)
		assert.Equal(t, http.StatusNotFound, s.Get(t, rig.ShopKey, "/api/account-checks/"+u.ID).Status)
	})
	t.Run("a run that staff cancel", func(t *testing.T) {
		u := stepUp(t, s, rig.Number("sim_swap"))
		require.NoError(t, s.Client(t).CancelWorkflow(t.Context(), u.ID, ""))
		u.assertEnds(payment.StepUp, payment.QuestionUnanswered)
		assert.Equal(t, http.StatusGone, u.answer(yesFromDevice(aYear)).Status)
	})
}

func answersFromTheWrongPlace(t *testing.T, s *rig.System) {
	holder := s.Holder(t, "other_phone", true, "")
	customer := s.Enrol(t, holder.Number)
	u, other := stepUp(t, s, customer.Number), stepUp(t, s, customer.Number)

	for _, key := range []string{rig.ShopKey, rig.OtherShopKey} {
		assert.Equal(t, http.StatusForbidden, s.Post(t, key, u.answerPath(), yesFromDevice(aYear)).Status)
	}
	assert.Equal(t, http.StatusNotFound, s.Get(t, rig.OtherShopKey, "/api/account-checks/"+u.ID).Status)
	for _, id := range []string{u.ID, "qst_" + strings.TrimPrefix(u.ID, "acc_"), "qst_acc_none"} {
		assert.Equal(t, http.StatusNotFound, s.Post(t, rig.OpsKey, "/api/questions/"+id+"/answer", yesFromDevice(aYear)).Status, id)
	}

	rig.As[wire.AppQuestion](t, other.answer(yesFromDevice(aYear)))
	other.assertEnds(payment.Proceed, payment.QuestionConfirmed)

	customer.Say("yes")
	holder.Say("YES 1234")

	assert.Equal(t, payment.Pending, u.read("0s").Result)
	rig.As[wire.AppQuestion](t, u.answer(rig.JSON{"answer": "no"}))
	u.assertEnds(payment.Block, payment.QuestionDenied)
}

func TestAStepUpThatNobodyAnswersInTime(t *testing.T) {
	t.Parallel()
	receiver := rig.NewReceiver(t)
	s := rig.Serve(t, receiver.Env().With(rig.Env{
		"SIMSHIELD_CHANNELS": "app", "SIMSHIELD_CLARIFY_TIMEOUT": "5s", "SIMSHIELD_SANDBOX_PROVIDER": "camara", "CAMARA_NUMBER_CHECK": "direct",
	}))
	ask := func() steppedUp {
		number := rig.Number("sim_swap")
		check := checkAccount(t, s, rig.JSON{"phoneNumber": number, "action": "login", "askCustomer": true})
		require.Equal(t, payment.Pending, check.Result)
		return steppedUp{AccountCheck: check, t: t, s: s, customer: customerID(t, s, number)}
	}
	late, terminated := ask(), ask()
	require.NoError(t, s.Client(t).TerminateWorkflow(t.Context(), terminated.ID, "", "a test"))
	assert.Equal(t, http.StatusGone, terminated.answer(yesFromDevice(aYear)).Status)

	assert.Equal(t, payment.StepUp, late.awaitWebhook(receiver).Result)
	rig.Eventually(t, "the app is told", func() bool { return late.shown().ResolvedBy == payment.ByTimeout })
	for _, u := range []steppedUp{late, terminated} {
		u.assertEnds(payment.StepUp, payment.QuestionUnanswered)
		assert.Equal(t, http.StatusGone, u.answer(yesFromDevice(aYear)).Status)
	}
}
