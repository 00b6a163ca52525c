package e2e

import (
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/payment"
	"simshield/internal/sandbox"
	"simshield/internal/sandbox/operator"
	"simshield/internal/wire"
	"simshield/test/rig"
)

// serveAsking plays a provider under a policy that switches the optional checks on.
func serveAsking(t *testing.T, provider string, settings rig.Env) *rig.System {
	t.Helper()
	file := filepath.Join(t.TempDir(), "policy.yaml")
	require.NoError(t, os.WriteFile(file, []byte(`
checks: {scam_signal: always, tenure: always, carrier: always}
rules:
  - {name: no_sim, when: 'customer.lineType in ["voip", "landline"]', then: deny}
`), 0o600))
	return rig.Serve(t, settings.With(rig.Env{"SIMSHIELD_SANDBOX_PROVIDER": provider, "SIMSHIELD_POLICY": file}))
}

func TestTheScamSignalAndAccountChecksAtKonera(t *testing.T) {
	t.Parallel()
	receiver := rig.NewReceiver(t)
	s := serveAsking(t, "konera", receiver.Env())

	t.Run("a customer on a call is warned, and asked afresh each time", func(t *testing.T) {
		customer := s.Enrol(t, rig.Number("on_call"))
		p := customer.Pay()
		assert.Contains(t, factorNames(p), "on_call")
		customer.AwaitText("hang up")
		customer.Press("yes", p.ID)
		assert.Equal(t, payment.Approve, s.Await(t, p.ID, payment.Resolved).Decision, "a call is no swap")
		s.Control(t, "/operator/scenario", rig.JSON{"phoneNumber": customer.Number, "scenario": "clean"})
		assert.Equal(t, payment.No, answerTo(t, s, s.Pay(t, customer.Number), payment.ScamSignal).Result)
	})
	t.Run("a large sum goes to staff", func(t *testing.T) {
		p := s.Pay(t, s.Enrol(t, rig.Number("on_call")).Number, rig.JSON{"amountCents": 25_001})
		assert.Equal(t, []payment.Action{payment.StaffReview}, p.NextActions)
	})
	t.Run("an account check", func(t *testing.T) {
		for _, tc := range []struct {
			scenario, action string
			want             payment.AccountResult
			onCall           *bool
		}{
			{"clean", "transfer", payment.Proceed, new(false)},
			{"on_call", "transfer", payment.StepUp, new(true)},
			{"on_call", "login", payment.Proceed, nil},
			{"kyc_mismatch", "onboarding", payment.StepUp, nil},
			{"other_phone_sim_swap", "login", payment.Block, nil},
		} {
			body := rig.JSON{"phoneNumber": rig.Number(tc.scenario), "action": tc.action, "kycData": rig.JSON{"name": "ANA"}}
			check := checkAccount(t, s, body)
			confirmLink(t, check.VerifyURL)
			ended := rig.AwaitEvent(t, receiver, wire.AccountCheckEnded, func(c wire.AccountCheck) bool { return c.ID == check.ID }).Data
			assert.Equal(t, tc.want, ended.Result, tc.scenario)
			assert.Equal(t, tc.onCall, ended.OnCall, tc.scenario)
			assert.Equal(t, new(tc.scenario != "kyc_mismatch"), ended.IdentityMatch, tc.scenario)
		}
	})
}

func TestTenureAndLatencyTargetsAtNokia(t *testing.T) {
	t.Parallel()
	s := serveAsking(t, "nokia", rig.Env{"SIMSHIELD_OPERATOR_LATENCY": "tenure:1ms,sim_swap:1m"})
	s.Control(t, "/operator/latency", rig.JSON{"api": "tenure", "latency": "20ms"})

	settled, recent := s.Pay(t, rig.Number("clean")), s.Pay(t, rig.Number("new_subscriber"))
	assert.Equal(t, []payment.Decision{payment.Approve, payment.Clarify}, []payment.Decision{settled.Decision, recent.Decision})
	assert.Contains(t, factorNames(recent), "new_subscriber")
	assert.Equal(t, payment.Unsupported, answerTo(t, s, settled, payment.ScamSignal).Unknown)

	dashboard := readAsOps(t, s, "/ops/dashboard")
	assert.Contains(t, dashboard, "Over its target of 1 ms")
	assert.Contains(t, dashboard, "(target 60000 ms)")
	assert.Contains(t, readAsOps(t, s, "/metrics"), `simshield_operator_latency_target_seconds{api="tenure"} 0.001`)

	live := nokiaAt(s.SimURL + sandbox.OperatorPath).With(rig.Env{"NOKIA_RAPID_API_KEY": operator.APIKey})
	out, _ := rig.Run(t, t.TempDir(), s.Env.With(live), "doctor")
	assert.Regexp(t, `ok +nokia +it answers.* over the latency target: .*tenure \(\d+ ms\)`, out)
}

func TestLinesAtVonage(t *testing.T) {
	t.Parallel()
	s := serveAsking(t, "vonage", rig.Env{})
	const landline = "+34931234567"

	t.Run("rules and staff see the provider's word", func(t *testing.T) {
		mobile, voip := s.Pay(t, rig.Number("clean")), s.Pay(t, rig.Number("voip"))
		assert.Equal(t, []payment.Decision{payment.Approve, payment.Deny}, []payment.Decision{mobile.Decision, voip.Decision})
		assert.Contains(t, readAsOps(t, s, "/ops/payments/"+string(mobile.ID)), "mobile, ES, current carrier Sandbox Mobile")
		assert.Contains(t, readAsOps(t, s, "/ops/payments/"+string(voip.ID)), "voip, ES, original carrier Sandbox Telecom")
	})
	t.Run("a card on a landline gets a warning and costs no call", func(t *testing.T) {
		put := func(token, number string) rig.JSON {
			return rig.As[rig.JSON](t, s.Post(t, rig.OpsKey, "/api/cards", rig.JSON{"cardToken": token, "phoneNumber": number}))
		}
		assert.Contains(t, put("card-on-a-landline", landline)["warning"], "landline")
		p := s.Pay(t, "", rig.JSON{"phoneNumber": nil, "cardToken": "card-on-a-landline"})
		assert.Contains(t, factorNames(p), "no_sim")
		assert.Equal(t, payment.NotMobile, answerTo(t, s, p, payment.SIMSwap).Unknown)
		assert.Empty(t, s.OperatorCalls(t, landline))

		mobile := put("card-on-a-mobile", "+34600123456")
		assert.NotContains(t, mobile, "warning")
		assert.Contains(t, readAsOps(t, s, fmt.Sprint("/ops/customers/", mobile["customerId"])), "mobile, ES, original carrier Vodafone")
	})
	t.Run("a failure inside a 200 is unknown, with its reason", func(t *testing.T) {
		reasons := map[string]payment.Reason{rig.Number("swap_check_down"): payment.Unavailable, "+99999990404": payment.NoCoverage}
		for number, want := range reasons {
			assert.Equal(t, want, answerTo(t, s, s.Pay(t, number), payment.SIMSwap).Unknown)
		}
	})
	t.Run("the doctor signs in with the application's key", func(t *testing.T) {
		key, err := rsa.GenerateKey(rand.Reader, 2048)
		require.NoError(t, err)
		live := s.Env.With(rig.Env{
			"CAMARA_PROFILE": "vonage", "CAMARA_BASE_URL": s.SimURL + sandbox.OperatorPath + "/vonage",
			"CAMARA_CLIENT_ID":   operator.ClientID,
			"CAMARA_PRIVATE_KEY": string(pem.EncodeToMemory(&pem.Block{Type: "RSA PRIVATE KEY", Bytes: x509.MarshalPKCS1PrivateKey(key)})),
		})
		out, _ := rig.Run(t, t.TempDir(), live, "doctor", "--number", landline)
		assert.Regexp(t, `ok +camara +it answers: location_verification, sim_swap, .*carrier`, out)
		assert.Regexp(t, `note +Number +landline, ES`, out)
		out, _ = rig.Run(t, t.TempDir(), live.With(rig.Env{"CAMARA_SCOPE": "Unregistered"}), "doctor")
		assert.Regexp(t, `FAIL +camara +the application may not ask this API`, out)
	})
}
