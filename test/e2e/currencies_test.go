package e2e

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/test/rig"
)

func TestTrafficInACurrencyWithNoLimitsDrawsAWarning(t *testing.T) {
	t.Parallel()
	const (
		warning    = "GBP is the billing currency of 1 of the latest 2 payments"
		withPounds = "extends: retail\ncurrencies: {GBP: 0.85 per EUR}\n"
	)
	s := rig.Serve(t, nil)
	s.Pay(t, rig.Number("clean"))
	s.Pay(t, rig.Number("clean"), rig.JSON{"currency": "GBP"})
	require.NoError(t, os.WriteFile(filepath.Join(s.Dir, "pounds.yaml"), []byte(withPounds), 0o600))

	run := func(args ...string) string {
		output, status := rig.Run(t, s.Dir, s.Env, args...)
		require.Zero(t, status, output)
		return output
	}
	assert.Contains(t, run("policy", "check", "retail"), warning)
	assert.Contains(t, run("doctor"), warning)
	assert.Contains(t, s.Post(t, rig.OpsKey, "/api/policies/check", rig.JSON{"yaml": "extends: retail"}).Body, warning)
	assert.Contains(t, getPage(t, s.URL+"/ops/policy", signIn(t, s.URL)).Body, warning)

	assert.NotContains(t, run("policy", "check", "pounds.yaml"), "Warning")
	run("policy", "publish", "pounds.yaml")
	assert.NotContains(t, run("doctor"), "billing currency")
}
