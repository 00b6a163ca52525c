package config

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAProcessorIsNamedLikeAnyCaller(t *testing.T) {
	cfg, err := Load([]string{
		"STRIPE_WEBHOOK_SECRET=whsec_a, whsec_b", "SIMSHIELD_API_KEYS=shop:secret", "SIMSHIELD_MONITOR=stripe:12.5%",
		"SIMSHIELD_WEBHOOK_URLS=stripe:https://bank.example/events", "SIMSHIELD_WEBHOOK_SECRETS=stripe:whsec_" + strings.Repeat("A", 32),
	}, "no-such-file")
	require.NoError(t, err)
	assert.Equal(t, []Door{{Name: Stripe, Secrets: []string{"whsec_a", "whsec_b"}, MonitorPercent: 12.5}}, cfg.Hooks.Doors)
	assert.False(t, cfg.Payments.Monitors(Stripe))
	name, err := cfg.MerchantNamed("Stripe")
	require.NoError(t, err)
	assert.Equal(t, Stripe, name)
}

func TestABadDoorSettingIsNamed(t *testing.T) {
	for setting, want := range map[string]string{
		"STRIPE_WEBHOOK_SECRET=sk_test_1":         "not an API key",
		"LITHIC_WEBHOOK_SECRET=whsec_!":           "base64",
		"ADYEN_BASIC_AUTH=user":                   "user:password",
		"ADYEN_HMAC_KEY=xyz":                      "hexadecimal",
		"LITHIC_FORWARD_URL=https://bank.example": "LITHIC_WEBHOOK_SECRET is required",
		"SIMSHIELD_MONITOR=lithic:5%":             "whose secret is set",
		"SIMSHIELD_MONITOR=stripe:0.5":            "from 0% to 100%",
	} {
		_, err := Load([]string{"STRIPE_WEBHOOK_SECRET=whsec_a", setting}, "no-such-file")
		assert.ErrorContains(t, err, want, setting)
	}
}
