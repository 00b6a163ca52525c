package e2e

import (
	"bytes"
	"image/png"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/payment"
	"simshield/internal/wire"
	"simshield/test/rig"
)

var flows = []string{"nokia", "camara", "telefonica"}

func get(t *testing.T, url string, headers ...string) rig.Answer {
	t.Helper()
	return rig.Do(t, http.MethodGet, url, "", nil, headers...)
}

func answerLink(t *testing.T, link, answer string) rig.Answer {
	t.Helper()
	return rig.Do(t, http.MethodPost, link, "", "answer="+answer, "Content-Type", "application/x-www-form-urlencoded")
}

// throughOperator confirms a link, and returns the address that the operator sends the phone back to.
func throughOperator(t *testing.T, link string) string {
	t.Helper()
	confirmed := answerLink(t, link, "yes")
	require.Equal(t, http.StatusSeeOther, confirmed.Status, confirmed.Body)
	return get(t, confirmed.Header.Get("Location")).Header.Get("Location")
}

// confirmLink does all that a phone does, and returns its last page.
func confirmLink(t *testing.T, link string) string {
	t.Helper()
	return get(t, throughOperator(t, link)).Body
}

func TestTheLinkSettlesAPayment(t *testing.T) {
	t.Parallel()
	for _, flow := range flows {
		t.Run(flow, func(t *testing.T) {
			s := rig.Serve(t, rig.Env{"SIMSHIELD_SANDBOX_PROVIDER": flow})
			for scenario, want := range map[string]ending{
				"unlocatable":             approvedBy(payment.ByNumberCheck),
				"away":                    inReview,
				"sim_swap":                inReview,
				"other_phone_unlocatable": inReview,
				"other_phone_sim_swap":    deniedBy(payment.ByNumberCheck, false),
			} {
				p := s.Pay(t, rig.Number(scenario))
				require.Equal(t, []payment.Action{payment.NumberCheck, payment.IDCheck}, p.NextActions, scenario)
				page := confirmLink(t, p.VerifyURL)
				assert.Equal(t, want, endingOf(s.Payment(t, p.ID)), scenario)
				assert.Contains(t, page,
					map[payment.Decision]string{"approve": "approved", "clarify": "wait at the till", "deny": "declined"}[want.decision])
				assert.Equal(t, http.StatusGone, get(t, p.VerifyURL).Status, "the link is used")
				evidence := caseOf(t, s, p).Evidence
				assert.Equal(t, payment.NumberVerification, evidence[len(evidence)-1].Check)
			}

			t.Run("on Wi-Fi the payment keeps waiting, and the link still works", func(t *testing.T) {
				for _, scenario := range []string{"unlocatable", "sim_swap"} {
					number := rig.Number(scenario)
					p := s.Pay(t, number)
					s.Control(t, "/operator/phone", rig.JSON{"phoneNumber": number, "state": "wifi"})
					assert.Contains(t, confirmLink(t, p.VerifyURL), "Turn off Wi-Fi")
					requireWaiting(t, s, p)
					s.Control(t, "/operator/phone", rig.JSON{"phoneNumber": number, "state": "own"})
					assert.Contains(t, confirmLink(t, p.VerifyURL),
						map[string]string{"unlocatable": "approved", "sim_swap": "wait at the till"}[scenario])
				}
			})
			t.Run("the location is checked afresh", func(t *testing.T) {
				for _, row := range []struct {
					before, after string
					want          ending
				}{{"unlocatable", "away", inReview}, {"away", "clean", approvedBy(payment.ByNumberCheck)}, {"away", "unlocatable", inReview}} {
					number := rig.Number(row.before)
					p := s.Pay(t, number)
					s.Control(t, "/operator/scenario", rig.JSON{"phoneNumber": number, "scenario": row.after})
					confirmLink(t, p.VerifyURL)
					assert.Equal(t, row.want, endingOf(s.Payment(t, p.ID)), row)
				}
			})
		})
	}
}

func TestOnlyItsOwnLiveLinkMovesAPayment(t *testing.T) {
	t.Parallel()
	s := rig.Serve(t, nil)
	p := s.Pay(t, rig.Number("unlocatable"), rig.JSON{"merchantName": "<b>Bar</b> & Co"})
	other := s.Pay(t, rig.Number("unlocatable"))

	assert.Contains(t, get(t, p.VerifyURL).Body, "€59.99 at &lt;b&gt;Bar")
	assert.Contains(t, get(t, p.VerifyURL, "Accept-Language", "es-ES,es;q=0.9").Body, "59,99")
	_, err := png.Decode(bytes.NewReader([]byte(get(t, p.VerifyURL+"/qr.png").Body)))
	require.NoError(t, err)

	foreign := strings.Replace(other.VerifyURL, string(other.ID), string(p.ID), 1)
	assert.Equal(t, http.StatusGone, answerLink(t, foreign, "no").Status)
	assert.Equal(t, http.StatusBadRequest, answerLink(t, p.VerifyURL, "").Status)

	superseded, back := throughOperator(t, p.VerifyURL), throughOperator(t, p.VerifyURL)
	assert.Equal(t, http.StatusGone, get(t, superseded).Status)
	assert.Equal(t, http.StatusGone, get(t, strings.Replace(back, "state=", "state=x", 1)).Status)
	requireWaiting(t, s, p)

	rig.As[wire.Payment](t, s.Post(t, rig.ShopKey, route(p, "cancel"), nil))
	assert.Equal(t, http.StatusGone, get(t, back).Status, "the link ends with the payment")
	assert.Equal(t, deniedBy(payment.ByCancel, false), endingOf(s.Payment(t, p.ID)))

	assert.Contains(t, answerLink(t, other.VerifyURL, "no").Body, "declined")
	assert.Equal(t, deniedBy(payment.ByNumberCheck, true), endingOf(s.Payment(t, other.ID)))
}

func checkAccount(t *testing.T, s *rig.System, body rig.JSON) wire.AccountCheck {
	t.Helper()
	return rig.As[wire.AccountCheck](t, s.Post(t, rig.ShopKey, "/api/check-account", body))
}

var accountMatrix = map[string]payment.AccountResult{
	"clean": payment.Proceed, "sim_swap": payment.StepUp, "other_phone": payment.StepUp,
	"other_phone_sim_swap": payment.Block, "swap_check_down": payment.StepUp,
}

func TestAccountChecks(t *testing.T) {
	t.Parallel()
	for _, flow := range flows {
		t.Run(flow, func(t *testing.T) {
			s := rig.Serve(t, rig.Env{"SIMSHIELD_SANDBOX_PROVIDER": flow, "SIMSHIELD_CLARIFY_TIMEOUT": "5s"})
			read := func(check wire.AccountCheck) wire.AccountCheck {
				return rig.As[wire.AccountCheck](t, s.Get(t, rig.ShopKey, "/api/account-checks/"+check.ID+"?wait=30s"))
			}
			onWiFi := checkAccount(t, s, rig.JSON{"phoneNumber": rig.Number("on_wifi"), "action": "transfer"})
			assert.Equal(t, 720, onWiFi.MaxAgeHours)
			assert.Contains(t, confirmLink(t, onWiFi.VerifyURL), "Turn off Wi-Fi")

			for scenario, want := range accountMatrix {
				check := checkAccount(t, s, rig.JSON{"phoneNumber": rig.Number(scenario), "action": "login"})
				require.Equal(t, []any{payment.Pending, 72}, []any{check.Result, check.MaxAgeHours})
				assert.Contains(t, confirmLink(t, check.VerifyURL), "Thank you")
				check = read(check)
				assert.Equal(t, want, check.Result, scenario)
				assert.Empty(t, check.VerifyURL)
				require.Len(t, check.Signals, 2)
				assert.NotEmpty(t, check.Signals[0].Correlator)
				assert.NotEmpty(t, check.Signals[1].Correlator)
			}

			blocked := rig.Number("clean")
			barred := checkAccount(t, s, rig.JSON{"phoneNumber": blocked, "action": "login"})
			s.Post(t, rig.OpsKey, "/api/blocks", rig.JSON{"phoneNumber": blocked, "reason": "its owner rang"})
			confirmLink(t, barred.VerifyURL)
			assert.Equal(t, payment.StepUp, read(barred).Result, "a block that comes while it waits")

			narrow := checkAccount(t, s, rig.JSON{"phoneNumber": rig.Number("sim_swap"), "action": "login", "maxAgeHours": 1})
			assert.False(t, *narrow.SIMSwapped, "the swap was two hours ago")

			seen := rig.Number("sim_swap")
			checkAccount(t, s, rig.JSON{"phoneNumber": seen, "action": "transfer"})
			s.Control(t, "/operator/scenario", rig.JSON{"phoneNumber": seen, "scenario": "swap_check_down"})
			assert.Contains(t, factorNames(s.Pay(t, seen)), "sim_swapped", "a swap seen at a login is remembered at the till")

			unopened := read(onWiFi)
			assert.Equal(t, payment.StepUp, unopened.Result)
			assert.Nil(t, unopened.NumberVerified)
			assert.Equal(t, http.StatusGone, get(t, onWiFi.VerifyURL).Status)
		})
	}
}

func TestADirectNumberCheckIsImmediateAndSettlesNoPayment(t *testing.T) {
	t.Parallel()
	s := rig.Serve(t, rig.Env{"SIMSHIELD_SANDBOX_PROVIDER": "camara", "CAMARA_NUMBER_CHECK": "direct"})
	for scenario, want := range accountMatrix {
		assert.Equal(t, want, checkAccount(t, s, rig.JSON{"phoneNumber": rig.Number(scenario), "action": "onboarding"}).Result, scenario)
	}
	noApp := s.Post(t, rig.ShopKey, "/api/check-account", rig.JSON{"phoneNumber": rig.Number("clean"), "action": "login", "askCustomer": true})
	assert.Equal(t, http.StatusBadRequest, noApp.Status)
	assert.Contains(t, noApp.Body, "SIMSHIELD_CHANNELS")
	p := s.Pay(t, rig.Number("unlocatable"))
	assert.Empty(t, p.VerifyURL)
	assert.NotContains(t, p.NextActions, payment.NumberCheck)
}

func TestAReloadOrASecondTapIsToldHowTheNumberCheckStands(t *testing.T) {
	t.Parallel()
	s, number := rig.Serve(t, nil), rig.Number("unlocatable")
	p := s.Pay(t, number)
	s.Control(t, "/operator/phone", rig.JSON{"phoneNumber": number, "state": "wifi"})
	back := throughOperator(t, p.VerifyURL)
	assert.Contains(t, get(t, back).Body, "Wi-Fi")
	reloaded := get(t, back)
	assert.Contains(t, reloaded.Body+reloaded.Header.Get("Location"), p.VerifyURL)

	s.Control(t, "/operator/phone", rig.JSON{"phoneNumber": number, "state": "own"})
	back = throughOperator(t, p.VerifyURL)
	approved := get(t, back).Body
	require.Equal(t, payment.Approve, s.Payment(t, p.ID).Decision)
	assert.Equal(t, approved, get(t, back).Body)
	assert.Equal(t, approved, answerLink(t, p.VerifyURL, "yes").Body)
}
