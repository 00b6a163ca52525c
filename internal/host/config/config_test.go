package config_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/host/config"
	"simshield/internal/payment"
)

func loadWith(environ ...string) (config.Config, error) { return config.Load(environ, "no-such-file") }

func writeTemp(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "file")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func TestWithNoSettingsItIsASandboxOnLoopback(t *testing.T) {
	cfg, err := loadWith()
	require.NoError(t, err)
	require.NoError(t, cfg.CheckAccess())
	assert.Equal(t, []any{payment.Sandbox, "127.0.0.1:8080", 200}, []any{cfg.Mode, cfg.HTTP.Addr, cfg.HTTP.KeyRate})
	assert.Equal(t, []time.Duration{2 * time.Second, 2 * time.Minute, 5 * time.Minute},
		[]time.Duration{cfg.Payments.Deadline, cfg.Payments.ClarifyTimeout, cfg.Payments.ReviewTimeout})
	assert.Nil(t, cfg.Model)
	assert.Nil(t, cfg.Temporal.TLS)
}

func TestKeysComeFromAFileAndRotate(t *testing.T) {
	cfg, err := loadWith("SIMSHIELD_API_KEYS_FILE="+writeTemp(t, "\ufeffshop:old\r\nshop: new:er ,\r\n"), "SIMSHIELD_OPS_KEYS=desk:third")
	require.NoError(t, err)
	assert.Equal(t, []config.Key{{Name: "shop", Secret: "old"}, {Name: "shop", Secret: "new:er"}, {Name: "desk", Secret: "third", Ops: true}}, cfg.HTTP.Keys)
}

func TestABadValueIsNamedWithItsFixAndNoSecret(t *testing.T) {
	for settings, want := range map[string]string{
		"SIMSHIELD_CLARIFY_TIMEOUT=120":                              "SIMSHIELD_CLARIFY_TIMEOUT must be a duration with its unit",
		"SIMSHIELD_ADDR=8080":                                        "SIMSHIELD_ADDR must be host:port",
		"SIMSHIELD_UI_ADDR=:8233":                                    "SIMSHIELD_UI_ADDR must be a loopback address",
		"SIMSHIELD_ACTIVITY_MODE=fast":                               "must be one of local, queued",
		"SIMSHIELD_DEFAULT_REGION=Spain":                             "ISO 3166",
		"SIMSHIELD_API_KEYS=hush":                                    "SIMSHIELD_API_KEYS must be name:secret,name:secret; entry 1 is not",
		"SIMSHIELD_API_KEYS=a:hush SIMSHIELD_OPS_KEYS=b:hush":        "each needs its own",
		"SIMSHIELD_API_KEYS=a:hush;b:other":                          "separated by commas",
		"SIMSHIELD_MASTER_KEY=hush":                                  "openssl rand",
		"DATABASE_URL=postgres://u:hush@db":                          "SIMSHIELD_MASTER_KEY is required",
		"TELEGRAM_BOT_TOKEN_FILE=missing":                            "TELEGRAM_BOT_TOKEN_FILE cannot be read",
		"TELEGRAM_WEBHOOK_SECRET=hushhushhushhush":                   "needs SIMSHIELD_PUBLIC_URL",
		"SIMSHIELD_WEBHOOK_URLS=https://pos.example/hush":            "the merchant's name before each URL",
		"SIMSHIELD_WEBHOOK_URLS=shop:https://pos.example/hush":       "needs an entry for shop",
		"SIMSHIELD_WEBHOOK_SECRETS=shop:hush":                        "whsec_",
		"SIMSHIELD_API_KEYS=a:b SIMSHIELD_SIGNING_SECRETS=typo:hush": "names typo, who has no key",
		"SIMSHIELD_TLS_KEY=hush":                                     "must be a certificate and its key",
		"SIMSHIELD_RETENTION=2d":                                     "must be 7d or more",
		"SIMSHIELD_POLICY=missing.yaml":                              "SIMSHIELD_POLICY must name a valid policy file",
		"TEMPORAL_API_KEY=hush":                                      "TEMPORAL_ADDRESS is required",
	} {
		_, err := loadWith(strings.Fields(settings)...)
		if assert.ErrorContains(t, err, want, settings) {
			assert.NotContains(t, err.Error(), "hush", settings)
		}
	}
}
