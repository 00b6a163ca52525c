package config_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestTelegramsOwnServerTakesAWebhookOnlyOnItsPorts(t *testing.T) {
	load := func(more ...string) error {
		_, err := loadWith(append(more, "TELEGRAM_BOT_TOKEN=1:token", "TELEGRAM_WEBHOOK_SECRET=sixteen-letters-or-more")...)
		return err
	}
	require.NoError(t, load("SIMSHIELD_PUBLIC_URL=https://pay.example"))
	require.NoError(t, load("SIMSHIELD_PUBLIC_URL=https://pay.example:8443"))
	require.NoError(t, load("SIMSHIELD_PUBLIC_URL=https://pay.example:8080", "TELEGRAM_API_URL=http://127.0.0.1:8081"))
	assert.ErrorContains(t, load("SIMSHIELD_PUBLIC_URL=https://pay.example:8080"), "SIMSHIELD_PUBLIC_URL must be on port 443, 80, 88 or 8443")
}

func TestTheReasoningEffortIsLowUnlessSet(t *testing.T) {
	for setting, want := range map[string]string{"": "low", "High": "high", "none": "none", "omit": ""} {
		cfg, err := loadWith("OPENAI_BASE_URL=http://127.0.0.1:11434/v1", "OPENAI_REASONING_EFFORT="+setting)
		require.NoError(t, err)
		assert.Equal(t, want, cfg.Model.Effort)
	}
}
