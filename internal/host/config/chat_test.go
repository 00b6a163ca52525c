package config_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestTheReasoningEffortIsLowUnlessSet(t *testing.T) {
	for setting, want := range map[string]string{"": "low", "High": "high", "none": "none", "omit": ""} {
		cfg, err := loadWith("OPENAI_BASE_URL=http://127.0.0.1:11434/v1", "OPENAI_REASONING_EFFORT="+setting)
		require.NoError(t, err)
		assert.Equal(t, want, cfg.Model.Effort)
	}
}
