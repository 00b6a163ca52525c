package e2e

import (
	"crypto/tls"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/chat/twilio"
	"simshield/internal/sandbox/processors"
	"simshield/test/rig"
)

// secretFiles keeps settings in files, and rotates them.
type secretFiles struct {
	t   *testing.T
	dir string
}

// write returns the settings that name the files.
func (f secretFiles) write(secrets rig.Env) rig.Env {
	named := rig.Env{}
	for name, value := range secrets {
		named[name+"_FILE"] = filepath.Join(f.dir, name)
		require.NoError(f.t, os.WriteFile(named[name+"_FILE"], []byte(value), 0o600))
	}
	return named
}

func (f secretFiles) rotate(s *rig.System, secrets rig.Env) {
	for setting := range f.write(secrets) {
		rig.Eventually(f.t, setting+" is taken up", func() bool {
			return regexp.MustCompile(`is in use.*` + setting).MatchString(s.Output())
		})
	}
}

// credentialLog is the far end of any wire. It notes how each caller signs in, and gives an empty answer.
type credentialLog struct{ seen sync.Map }

func (l *credentialLog) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	_, password, _ := r.BasicAuth()
	for _, credential := range []string{password, r.Header.Get("Authorization"), path.Dir(r.URL.Path)} {
		l.seen.Store(credential, true)
	}
	if r.TLS != nil {
		l.seen.Store(string(r.TLS.PeerCertificates[0].Raw), true)
	}
	time.Sleep(20 * time.Millisecond) // a poller asks again at once
	w.Header().Set("Connection", "close")
	_, _ = io.WriteString(w, `{"ok": true, "result": []}`)
}

func (l *credentialLog) saw(credential string) bool {
	_, seen := l.seen.Load(credential)
	return seen
}

func TestTheSecretsOfStorageDoorsAndChannelsAreRotated(t *testing.T) {
	t.Parallel()
	files, far := secretFiles{t, t.TempDir()}, &credentialLog{}
	service := httptest.NewServer(far)
	t.Cleanup(service.Close)
	postgres, oldRedis, newRedis := rig.Postgres(t), rig.Redis(t), rig.Redis(t)
	database := postgres.Database(t, "ledger")
	postgres.Exec(t, "CREATE ROLE first SUPERUSER LOGIN; CREATE ROLE second SUPERUSER LOGIN")
	as := func(user string) string { return strings.Replace(database, "//postgres@", "//"+user+"@", 1) }
	s := rig.Serve(t, ledgerAt("").With(rig.Env{
		"SIMSHIELD_OPERATOR_RATE": "100", "OPENAI_BASE_URL": service.URL, "SIMSHIELD_CHANNELS": "telegram,sms",
		"SIMSHIELD_HOOK_DEADLINE": "20s",
		"TWILIO_ACCOUNT_SID":      "AC" + strings.Repeat("0", 32), "TWILIO_FROM": "+34600000000", "TWILIO_API_URL": service.URL,
		"SIMSHIELD_PUBLIC_URL": "https://bank.example", "SIMSHIELD_CHANNEL_WAIT": "10m", "SIMSHIELD_CLARIFY_TIMEOUT": "30m",
	}).With(files.write(rig.Env{
		"DATABASE_URL": as("first"), "REDIS_URL": "redis://" + oldRedis.Addr, "STRIPE_WEBHOOK_SECRET": "whsec_old",
		"OPENAI_API_KEY": "old-key", "TWILIO_AUTH_TOKEN": "old-token",
	})))
	stripe := rig.Processors(s.URL)[0]
	event := stripe.Body(t, processors.Lost, unregisteredSale("clean"))
	require.Equal(t, http.StatusUnauthorized, stripe.Post(t, event).Status)

	files.rotate(s, rig.Env{
		"DATABASE_URL": as("second"), "REDIS_URL": "redis://" + newRedis.Addr, "STRIPE_WEBHOOK_SECRET": rig.Doors()["STRIPE_WEBHOOK_SECRET"],
		"OPENAI_API_KEY": "new-key", "TWILIO_AUTH_TOKEN": "new-token",
	})
	assert.Equal(t, http.StatusOK, stripe.Post(t, event).Status)
	awaitQuotaIn(t, s, newRedis)

	customer := s.Enrol(t, rig.Number("away"))
	customer.Pay()
	customer.Say("sounds like my lunch")
	assert.True(t, far.saw("Bearer new-key"), "the model")

	s.Holder(t, "away", false, "").Pay()
	rig.Eventually(t, "a text goes with the new token", func() bool { return far.saw("new-token") })
	form := url.Values{"AccountSid": {s.Env["TWILIO_ACCOUNT_SID"]}, "MessageSid": {"SM1"}, "MessageStatus": {"delivered"}}
	signedWith := func(token string) int {
		return s.Post(t, "", twilio.HookPath, form.Encode(), "Content-Type", "application/x-www-form-urlencoded",
			twilio.SignatureHeader, twilio.Sign(token, "https://bank.example"+twilio.HookPath, form)).Status
	}
	assert.Equal(t, []bool{false, true}, []bool{signedWith("old-token") == http.StatusOK, signedWith("new-token") == http.StatusOK})

	postgres.Exec(t, "ALTER ROLE first NOLOGIN")
	postgres.Exec(t, "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE usename = 'first'")
	rig.Eventually(t, "a sale is answered as the new user", func() bool {
		return s.Post(t, rig.ShopKey, "/api/validate-payment", rig.Sale(rig.Number("clean"))).Status == http.StatusOK
	})
}

func TestTheOperatorsSecretsTheBotsTokenAndCertificatesAreRotated(t *testing.T) {
	t.Parallel()
	files, far := secretFiles{t, t.TempDir()}, &credentialLog{}
	first, second := newSelfSigned(t), newSelfSigned(t)
	operator, telegram := httptest.NewUnstartedServer(far), httptest.NewServer(far)
	operator.TLS = &tls.Config{Certificates: first.config.Certificates, ClientAuth: tls.RequireAnyClientCert}
	operator.StartTLS()
	t.Cleanup(operator.Close)
	t.Cleanup(telegram.Close)
	secrets := func(identity selfSigned, name string) rig.Env {
		return rig.Env{
			"CAMARA_CLIENT_SECRET": name + "-secret", "TELEGRAM_BOT_TOKEN": "1:" + name, "CAMARA_TLS_CERT": identity.certPEM,
			"CAMARA_TLS_KEY": identity.keyPEM, "SIMSHIELD_TLS_CERT": identity.certPEM, "SIMSHIELD_TLS_KEY": identity.keyPEM,
		}
	}
	s := rig.NewSystem(t, camaraAt(operator.URL).With(rig.Env{
		"CAMARA_CLIENT_SECRET": "", "CAMARA_TLS_CA": first.certPEM, "TELEGRAM_API_URL": telegram.URL, "SIMSHIELD_SANDBOX_URL": "",
	}).With(files.write(secrets(first, "old"))))
	s.Process = rig.Start(t, s.Dir, s.Env, "serve")
	pay := func(trusting selfSigned) error {
		request, err := http.NewRequestWithContext(t.Context(), http.MethodPost, s.URL+"/api/validate-payment",
			strings.NewReader(`{"phoneNumber": "+34600123456", "posLatitude": 41, "posLongitude": 2, "amountCents": 1}`))
		require.NoError(t, err)
		request.Header.Set("Authorization", "Bearer "+rig.ShopKey)
		response, err := (&http.Transport{TLSClientConfig: trusting.config, DisableKeepAlives: true}).RoundTrip(request)
		if err != nil {
			return err
		}
		return response.Body.Close()
	}
	require.Error(t, pay(second))

	files.rotate(s, secrets(second, "new"))
	require.Error(t, pay(first))
	rig.Eventually(t, "the new secrets are sent", func() bool {
		require.NoError(t, pay(second))
		return far.saw("new-secret") && far.saw("/bot1:new") && far.saw(string(second.config.Certificates[0].Leaf.Raw))
	})
}
