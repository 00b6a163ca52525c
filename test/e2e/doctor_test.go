package e2e

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"simshield/internal/sandbox"
	"simshield/internal/sandbox/botapi"
	"simshield/internal/sandbox/operator"
	"simshield/test/rig"
)

// answering is a service that gives one answer to paths that hold a text, and passes on the rest.
func answering(t *testing.T, path string, status int, body string, rest http.Handler) string {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if !strings.Contains(r.URL.Path, path) {
			rest.ServeHTTP(w, r)
			return
		}
		w.Header().Set("Content-Type", "application/json")
		w.WriteHeader(status)
		_, _ = io.WriteString(w, body)
	}))
	t.Cleanup(server.Close)
	return server.URL
}

func TestTheDoctorNamesWhatToFixAndNoSecret(t *testing.T) {
	t.Parallel()
	s := rig.NewSystem(t, nil)
	simulated, nobody := s.SimURL+sandbox.OperatorPath, rig.FreeAddr(t)
	nokia := func(url string) rig.Env { return nokiaAt(url).With(rig.Env{"NOKIA_RAPID_API_KEY": operator.APIKey}) }
	gateway := func(path string, status int, message string) rig.Env {
		return nokia(answering(t, path, status, `{"message": "`+message+`"}`, s.Sim.Operator))
	}
	standard := camaraAt(simulated).With(rig.Env{"CAMARA_TOKEN_URL": simulated + operator.TokenPath, "CAMARA_CLIENT_ID": operator.ClientID})

	for name, tc := range map[string]struct {
		settings rig.Env
		want     string
	}{
		"a wrong key":            {gateway("", 401, "Invalid API key "+operator.APIKey), `credentials are refused.*\n.*check NOKIA_RAPID_API_KEY\n`},
		"an unknown key":         {nokiaAt(simulated), `opens no API.*\n.*NOKIA_RAPID_API_KEY `},
		"a wrong spare key":      {nokia(simulated).With(rig.Env{"NOKIA_RAPID_API_KEY_2": "secret-spare"}), `ok +nokia .*\nFAIL +nokia key 2.*\n.*NOKIA_RAPID_API_KEY_2`},
		"a wrong host header":    {gateway("", 404, "API doesn't exists"), `set NOKIA_RAPID_HOST`},
		"a dead host":            {nokia("http://" + nobody), `does not answer\n.*NOKIA_API_BASE_URL`},
		"another site":           {nokia(s.SimURL), `none of the APIs.*\n.*NOKIA_API_BASE_URL`},
		"a missing subscription": {gateway("kyc-match", 403, "You are not subscribed to this API."), `no subscription \(HTTP 403\): kyc_match\n.*NOKIA_PATHS=kyc_match:off`},
		"a spent quota":          {gateway("", 429, "You have exceeded the MONTHLY quota"), `quota is spent`},
		"a wrong client secret":  {standard, `check CAMARA_CLIENT_ID, and CAMARA_CLIENT_SECRET`},
		"a wrong token URL":      {camaraAt(simulated), `check CAMARA_TOKEN_URL`},
		"half a provider":        {rig.Env{"CAMARA_CLIENT_SECRET": "secret-alone"}, `CAMARA_BASE_URL is required`},
		"no simulators":          {rig.Env{"SIMSHIELD_SANDBOX_URL": "http://" + nobody}, `SIMSHIELD_SANDBOX_URL`},
		"no API key":             {nokia(simulated).With(rig.Env{"SIMSHIELD_API_KEYS": "", "SIMSHIELD_OPS_KEYS": ""}), `FAIL +Settings .*SIMSHIELD_API_KEYS`},
		"a wrong bot token":      {rig.Env{"TELEGRAM_BOT_TOKEN": "1:secret-bot", "TELEGRAM_API_URL": s.SimURL + sandbox.TelegramPath}, `FAIL +Telegram .*\n.*TELEGRAM_BOT_TOKEN`},
		"a wrong model key": {
			rig.Env{"OPENAI_API_KEY": "secret-model", "OPENAI_BASE_URL": answering(t, "", 401, `{"error": {"message": "Not secret-model"}}`, nil)},
			`FAIL +Model .*401.*\n.*OPENAI_API_KEY`,
		},
		"no Temporal": {rig.Env{"TEMPORAL_ADDRESS": nobody}, `FAIL +Temporal .*TEMPORAL_ADDRESS`},
		"no Redis":    {rig.Env{"REDIS_URL": "redis://:secret-redis@" + nobody}, `FAIL +Redis .*\n.*REDIS_URL`},
		"no PostgreSQL": {
			rig.Env{"DATABASE_URL": "postgres://u:secret-sql@" + nobody + "/db", "SIMSHIELD_MASTER_KEY": strings.Repeat("0", 64)},
			`FAIL +Ledger .*DATABASE_URL`,
		},
	} {
		t.Run(name, func(t *testing.T) {
			out, code := rig.Run(t, t.TempDir(), s.Env.With(tc.settings), "doctor")
			assert.Equal(t, 1, code)
			assert.Regexp(t, tc.want, out)
			assert.LessOrEqual(t, strings.Count(out, "FAIL"), 1, out)
			assert.NotRegexp(t, `secret-|`+operator.APIKey, out)
		})
	}
}

func TestTheDoctorPassesBesideARunningServer(t *testing.T) {
	t.Parallel()
	s := rig.NewSystem(t, nil)
	simulated := s.SimURL + sandbox.OperatorPath
	s.Env = s.Env.With(rig.Env{
		"NOKIA_RAPID_API_KEY": operator.APIKey, "NOKIA_API_BASE_URL": simulated,
		"CAMARA_BASE_URL": simulated, "CAMARA_TOKEN_URL": simulated + operator.TokenPath, "CAMARA_PREFIXES": "+34",
		"CAMARA_CLIENT_ID": operator.ClientID, "CAMARA_CLIENT_SECRET": operator.ClientSecret,
		"TELEGRAM_BOT_TOKEN": botapi.Token, "TELEGRAM_API_URL": s.SimURL + sandbox.TelegramPath,
		"OPENAI_BASE_URL": answering(t, "", 200, `{"choices": [{"message": {"content": "{\"intent\": \"yes\"}"}}]}`, nil),
		"REDIS_URL":       "redis://" + rig.Redis(t).Addr, "SIMSHIELD_PUBLIC_URL": "https://bank.example",
	})
	s.Start(t)
	for _, temporal := range []string{"", s.Temporal} {
		out, code := rig.Run(t, s.Dir, s.Env.With(rig.Env{"TEMPORAL_ADDRESS": temporal}), "doctor")
		assert.Zero(t, code)
		assert.Regexp(t, `^(ok .*\n|note +Durability .*\n +-> .*\n){16}$`, out)
	}

	out, code := rig.Run(t, s.Dir, s.Env.With(rig.Env{"SIMSHIELD_MASTER_KEY": strings.Repeat("0", 64)}), "doctor")
	assert.Equal(t, 1, code)
	assert.Regexp(t, `FAIL +Ledger .*SIMSHIELD_MASTER_KEY`, out)
}

func TestTheDoctorSaysWhatEachProviderCanDo(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	writeFile(t, dir, "asking.yaml", "checks: {scam_signal: always, tenure: always}")
	for provider, lines := range map[string][]string{
		"konera": {
			`ok +scam_signal +the policy asks it, at sandbox`, `note +tenure +the policy asks it, but no provider has it`,
			`ok +Accounts +sandbox verifies a number on its phone.* in the app`, `ok +Number +its line type is unknown`,
			`ok +Latency +each API's target is 500ms, but 1s for tenure;`,
		},
		"vonage": {
			`Operator +simulated, playing vonage`, `ok +carrier +off in the policy; checks.carrier would ask it at sandbox`,
			`note +Accounts +sandbox cannot verify a number`,
		},
	} {
		out, code := rig.Run(t, dir, rig.Env{
			"SIMSHIELD_SANDBOX_PROVIDER": provider, "SIMSHIELD_POLICY": "asking.yaml", "SIMSHIELD_CHANNELS": "app",
			"SIMSHIELD_OPERATOR_LATENCY": "tenure:1s",
		}, "doctor")
		assert.Zero(t, code, out)
		for _, line := range lines {
			assert.Regexp(t, line, out)
		}
	}
}
