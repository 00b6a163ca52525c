//go:build bench

package bench

import (
	"net/http"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"simshield/e2e/rig"
)

// TestProfile writes bin/cpu.pprof: the embedded deployment at 60 approvals a second.
func TestProfile(t *testing.T) {
	monitor := rig.FreeAddr(t)
	s := warm(t, rig.Serve(t, rig.Env{"SIMSHIELD_METRICS_ADDR": monitor, "SIMSHIELD_KEY_RATE": "0"}))
	sent := make(chan tally)
	go func() { sent <- approvals(s).attack(60, 11*time.Second) }()
	profile := rig.Do(t, http.MethodGet, "http://"+monitor+"/debug/pprof/profile?seconds=10", rig.OpsKey, nil)
	require.Equal(t, http.StatusOK, profile.Status)
	require.NoError(t, os.WriteFile(filepath.Join(rig.Root(), "bin/cpu.pprof"), []byte(profile.Body), 0o644))
	t.Logf("p50 %s; read it with: go tool pprof -top -cum bin/cpu.pprof", ms((<-sent).good.quantile(0.5)))
}
