package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v3"

	"simshield/internal/ledger/seal"
	"simshield/internal/payment"
	"simshield/test/rig"
	"simshield/workflows/dispatch"
)

func TestTheAlertRulesAreSoundAndNoticeAnOutage(t *testing.T) {
	t.Parallel()
	promtool := rig.Need(t, "promtool")
	for _, args := range [][]string{{"check", "rules", "../../deploy/alerts.yml"}, {"test", "rules", "testdata/alerts_test.yml"}} {
		out, err := exec.CommandContext(t.Context(), promtool, args...).CombinedOutput()
		assert.NoError(t, err, string(out))
	}
}

func TestTemporalsSettingsReachOnlyOurOwnQueues(t *testing.T) {
	t.Parallel()
	text, err := os.ReadFile(filepath.Join(rig.Root(), "deploy/temporal.yaml"))
	require.NoError(t, err)
	var settings map[string][]struct{ Constraints map[string]string }
	require.NoError(t, yaml.Unmarshal(text, &settings))
	require.NotEmpty(t, settings)
	for name, values := range settings {
		assert.Regexp(t, `^matching\.numTaskqueue`, name, "Temporal ignores the constraints of a global setting")
		for _, value := range values {
			assert.Equal(t, "default", value.Constraints["namespace"], name)
			assert.Contains(t, []string{dispatch.TaskQueue(payment.Live), dispatch.TaskQueue(payment.Sandbox)},
				value.Constraints["taskQueueName"], name)
		}
	}
}

func TestAWindowsCloneKeepsTheScriptsLineEndings(t *testing.T) {
	t.Parallel()
	git, clone := rig.Need(t, "git"), t.TempDir()
	if _, err := os.Stat(filepath.Join(rig.Root(), ".git")); err != nil {
		t.Skip("SKIPPED: this is not a Git checkout")
	}
	out, err := exec.CommandContext(t.Context(), git, "-C", rig.Root(), "-c", "core.autocrlf=true", "checkout-index", "--prefix", clone+"/",
		"deploy/databases.sh").CombinedOutput()
	require.NoError(t, err, string(out))
	script, err := os.ReadFile(filepath.Join(clone, "deploy/databases.sh"))
	require.NoError(t, err)
	assert.True(t, strings.HasPrefix(string(script), "#!/bin/sh\n"))
}

func TestComposeOverrulesNoSettingButItsListeners(t *testing.T) {
	t.Parallel()
	own := rig.Env{}
	for name := range rig.Compose(t, nil).Services["api"].Environment {
		if name != "SIMSHIELD_ADDR" && name != "SIMSHIELD_METRICS_ADDR" {
			own[name] = "my " + name
		}
	}
	require.Contains(t, own, "DATABASE_URL")
	project := rig.Compose(t, own)
	for _, role := range []string{"api", "worker", "bot"} {
		for name, value := range own {
			assert.Equal(t, &value, project.Services[role].Environment[name], name)
		}
		assert.Contains(t, strings.Join(project.Services[role].Tmpfs, " "), "/tmp:", "the rest is read-only")
	}
}

func TestComposeReadsAPolicyAndSecretsFromItsMountedFolder(t *testing.T) {
	t.Parallel()
	root, dotenv := t.TempDir(), rig.Env{"SIMSHIELD_POLICY": "config/policy.yaml"}
	require.NoError(t, os.Mkdir(filepath.Join(root, "config"), 0o700))
	require.NoError(t, os.WriteFile(filepath.Join(root, "config/policy.yaml"), []byte("name: mounted"), 0o600))
	secrets := rig.Keys().With(rig.Env{
		"SIMSHIELD_MASTER_KEY": seal.NewKey().Export(), "DATABASE_URL": rig.Postgres(t).Database(t, "ledger"),
		"REDIS_URL": "redis://" + rig.Redis(t).Addr,
	})
	for name, value := range secrets {
		dotenv[name+"_FILE"] = "config/" + name
		require.NoError(t, os.WriteFile(filepath.Join(root, "config", name), []byte(value), 0o600))
	}

	project := rig.Compose(t, dotenv)
	for _, role := range []string{"api", "worker", "bot"} {
		service := project.Services[role]
		require.Len(t, service.Volumes, 1)
		assert.Equal(t, filepath.Join(project.WorkingDir, "config"), service.Volumes[0].Source)
		assert.Equal(t, filepath.Join(service.WorkingDir, "config"), service.Volumes[0].Target)
	}

	// The program runs in a folder laid out as the container is, with the secrets as Compose sets them.
	s := rig.NewSystem(t, dotenv)
	s.Dir = root
	for name := range secrets {
		s.Env[name] = ""
		if value, set := project.Services["api"].Environment[name]; set {
			s.Env[name] = *value
		}
	}
	s.Start(t)
	assert.Contains(t, s.Pay(t, rig.Number("clean")).PolicyVersion, "mounted")
}
