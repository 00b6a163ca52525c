package e2e

import (
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/redis/go-redis/v9"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	profiles "simshield/internal/network/profile"
	"simshield/internal/payment"
	"simshield/internal/sandbox"
	"simshield/internal/sandbox/operator"
	"simshield/test/rig"
)

// registered is all that a provider with a profile needs, under the settings that begin with a prefix.
func registered(prefix, name, url string) rig.Env {
	return rig.Env{
		prefix + "_PROFILE": name, prefix + "_BASE_URL": url,
		prefix + "_CLIENT_ID": operator.ClientID, prefix + "_CLIENT_SECRET": operator.ClientSecret,
	}
}

func TestTheReadmesStoryRunsAgainstEachProfile(t *testing.T) {
	t.Parallel()
	locates := map[string]bool{"nokia": true, "camara": true, "telefonica": true, "konera": true, "orange_playground": true, "vonage": true}
	for _, name := range profiles.Names() {
		t.Run(name, func(t *testing.T) {
			s := rig.Serve(t, rig.Env{"SIMSHIELD_SANDBOX_PROVIDER": name})
			atShop, thief := s.Pay(t, "+34600123456"), s.Pay(t, "+999330000001")
			want := []payment.Decision{payment.Approve, payment.Deny}
			if !locates[name] {
				want = []payment.Decision{payment.Clarify, payment.Clarify}
			}
			assert.Equal(t, want, []payment.Decision{atShop.Decision, thief.Decision})
			assert.Equal(t, payment.No, answerTo(t, s, atShop, payment.SIMSwap).Result)
			assert.Equal(t, payment.Yes, answerTo(t, s, thief, payment.SIMSwap).Result)
			assert.NotZero(t, answerTo(t, s, thief, payment.SIMSwapDate).At)

			for button, want := range map[string]payment.Decision{"yes": payment.Approve, "no": payment.Deny} {
				customer := s.Enrol(t, rig.Number("away"))
				p := customer.Pay()
				require.Equal(t, payment.Clarify, p.Decision)
				customer.Press(button, p.ID)
				assert.Equal(t, want, s.Await(t, p.ID, payment.Resolved).Decision)
			}
		})
	}
}

func TestConsentWithTheOperator(t *testing.T) {
	t.Parallel()
	s := rig.Serve(t, rig.Env{"SIMSHIELD_SANDBOX_PROVIDER": "telefonica"})
	consent := func(number string, api payment.Check, state string) {
		s.Control(t, "/operator/consent", rig.JSON{"phoneNumber": number, "api": api, "state": state})
	}
	t.Run("a refusal costs one check", func(t *testing.T) {
		number := rig.Number("clean")
		consent(number, payment.DeviceSwap, "refused")
		p := s.Pay(t, number)
		assert.Equal(t, payment.Approve, p.Decision)
		assert.Equal(t, payment.NoConsent, answerTo(t, s, p, payment.DeviceSwap).Unknown)
	})
	t.Run("a late one serves the next sale", func(t *testing.T) {
		number := rig.Number("clean")
		consent(number, payment.LocationVerification, "pending")
		assert.Equal(t, payment.Timeout, answerTo(t, s, s.Pay(t, number), payment.LocationVerification).Unknown)
		consent(number, payment.LocationVerification, "given")
		assert.Equal(t, payment.Approve, s.Pay(t, number).Decision)
	})
	t.Run("a number check asks for it, and not for mobile data", func(t *testing.T) {
		number := rig.Number("unlocatable")
		p := s.Pay(t, number)
		consent(number, payment.NumberVerification, "refused")
		page := confirmLink(t, p.VerifyURL)
		assert.Contains(t, page, "needs your permission")
		assert.NotContains(t, page, "Wi-Fi")
		consent(number, payment.NumberVerification, "given")
		assert.Contains(t, confirmLink(t, p.VerifyURL), "approved")
	})
}

func TestAPortedNumbersProviderAndTokensOutliveARestartSealedInRedis(t *testing.T) {
	t.Parallel()
	shared, s := rig.Redis(t), rig.NewSystem(t, nil)
	var grants atomic.Int64
	counted := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if strings.HasSuffix(r.URL.Path, "/bc-authorize") {
			grants.Add(1)
		}
		s.Sim.Operator.ServeHTTP(w, r)
	}))
	defer counted.Close()
	s.Env = s.Env.With(registered("CAMARA", "vodafone", counted.URL+"/vodafone")).With(registered("CAMARA_MOVISTAR", "telefonica", counted.URL+"/telefonica")).With(rig.Env{
		"CAMARA_PROVIDERS": "movistar", "CAMARA_PREFIXES": "+999", "CAMARA_MOVISTAR_PREFIXES": "+999", "REDIS_URL": "redis://" + shared.Addr,
	})
	s.Start(t)
	number := rig.Number("clean")
	require.Equal(t, http.StatusOK,
		rig.Do(t, http.MethodPost, s.SimURL+"/sandbox/operator/port", "", rig.JSON{"phoneNumber": number, "provider": "telefonica"}).Status)

	found := answerTo(t, s, s.Pay(t, number), payment.SIMSwap)
	assert.Equal(t, []any{"movistar", 1, payment.No}, []any{found.Trace.Provider, found.Trace.Detours, found.Result})
	require.Equal(t, payment.Approve, s.Pay(t, number).Decision)

	store := redis.NewClient(&redis.Options{Addr: shared.Addr})
	defer func() { _ = store.Close() }()
	rig.Eventually(t, "three tokens are in Redis", func() bool { return len(store.Keys(t.Context(), "*:token:*").Val()) == 3 })
	for _, key := range append(store.Keys(t.Context(), "*:token:*").Val(), store.Keys(t.Context(), "*:home:*").Val()...) {
		assert.NotRegexp(t, number[1:]+"|movistar|value", key+store.Get(t.Context(), key).Val())
	}
	require.NoError(t, s.Stop())
	s.Start(t)
	before := grants.Load()
	assert.Equal(t, payment.Approve, s.Pay(t, number).Decision)
	assert.Equal(t, before, grants.Load())
}

func TestAProviderThatRejectsEveryCallIsShownByTheDoctorAndInHealth(t *testing.T) {
	t.Parallel()
	for status, finding := range map[int]string{400: `rejects the request \(HTTP 400\)`, 422: `not shown to work`, 200: `cannot be read`} {
		s := serveLive(t, nokiaAt(answering(t, "", status, `{"code": "SERVICE_NOT_APPLICABLE"}`, nil)))
		out, code := rig.Run(t, s.Dir, s.Env, "doctor")
		assert.Equal(t, 1, code)
		assert.Regexp(t, `FAIL +nokia .*`+finding+`(?s:.*)this needs --number`, out)
		assert.NotRegexp(t, `ok +nokia`, out)
		for range 5 {
			s.Pay(t, rig.Number("clean"))
		}
		assert.Contains(t, awaitHealth(t, s, "degraded").down(), "sim_swap")
	}
}

func TestTheDoctorReachesAProviderThatAFileDescribesByMutualTLS(t *testing.T) {
	t.Parallel()
	s := rig.NewSystem(t, nil)
	server := httptest.NewUnstartedServer(s.Sim.Operator)
	server.TLS = &tls.Config{ClientAuth: tls.RequireAnyClientCert}
	server.StartTLS()
	defer server.Close()
	// The server's own certificate will do for the client's too.
	key, err := x509.MarshalPKCS8PrivateKey(server.TLS.Certificates[0].PrivateKey)
	require.NoError(t, err)
	certificate := string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw}))

	file := filepath.Join(t.TempDir(), "provider.yaml")
	require.NoError(t, os.WriteFile(file, []byte(`
sign_in: {grant: ciba, token_url: /oauth2/token}
apis:
  sim_swap: {path: /sim-swap/v2/check}
  location_verification: {path: /location-verification/v3/verify}
`), 0o600))
	settings := s.Env.With(registered("CAMARA", file, server.URL)).With(rig.Env{"CAMARA_TLS_CA": certificate})
	out, code := rig.Run(t, s.Dir, settings, "doctor")
	assert.Equal(t, 1, code)
	assert.Contains(t, out, "CAMARA_TLS_")

	settings = settings.With(rig.Env{"CAMARA_TLS_CERT": certificate, "CAMARA_TLS_KEY": string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}))})
	out, code = rig.Run(t, s.Dir, settings, "doctor")
	assert.Zero(t, code)
	assert.Regexp(t, `it answers: location_verification, sim_swap, sim_swap_date[;\n]`, out)
}

func TestTheDoctorSaysWhichFindingsAreAboutTheNumber(t *testing.T) {
	t.Parallel()
	s := rig.NewSystem(t, nil)
	settings := s.Env.With(registered("CAMARA", "telefonica", s.SimURL+sandbox.OperatorPath+"/telefonica"))
	control := func(name string, body rig.JSON) {
		require.Equal(t, http.StatusOK, rig.Do(t, http.MethodPost, s.SimURL+"/sandbox/operator/"+name, "", body).Status)
	}
	control("port", rig.JSON{"phoneNumber": "+99999991001", "provider": "vodafone"})
	out, code := rig.Run(t, s.Dir, settings, "doctor")
	assert.Equal(t, 1, code)
	assert.Regexp(t, `FAIL +camara .*cannot answer for this number.*\n.*this needs --number`, out)

	control("consent", rig.JSON{"phoneNumber": "+34600123456", "api": "roaming", "state": "refused"})
	out, code = rig.Run(t, s.Dir, settings, "doctor", "--number", "+34600123456")
	assert.Zero(t, code)
	assert.Regexp(t, `ok +camara .*device_swap_date.*\nnote +camara .*has not consented.*: roaming\n`, out)
}
