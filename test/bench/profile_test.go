//go:build bench

package bench

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"simshield/test/rig"
)

// TestProfile writes the program's CPU profiles to bin/, at an easy rate, in a flood and
// for sales that need no call, and says how the machine's time was shared meanwhile.
func TestProfile(t *testing.T) {
	const seconds = 10
	onEach(t, func(t *testing.T, deploy deployment) {
		monitor := rig.FreeAddr(t)
		s := deploy(t, rig.Env{"SIMSHIELD_METRICS_ADDR": monitor})
		measure := func(name string, sales load, rate float64) {
			before, sent := cpuTimes(t, s), make(chan tally)
			go func() { sent <- sales.attack(rate, seconds*time.Second) }()
			profile := rig.Do(t, http.MethodGet, fmt.Sprintf("http://%s/debug/pprof/profile?seconds=%d", monitor, seconds), rig.OpsKey, nil)
			require.Equal(t, http.StatusOK, profile.Status)
			approved := time.Duration(len((<-sent).good))
			after := cpuTimes(t, s)
			require.Positive(t, approved)

			file := fmt.Sprintf("bin/%s-%s.pprof", strings.ToLower(filepath.Base(t.Name())), name)
			require.NoError(t, os.WriteFile(filepath.Join(rig.Root(), file), []byte(profile.Body), 0o644))
			program, bench, machine := after.program-before.program, after.bench-before.bench, after.machine-before.machine
			t.Logf("%s: %d approved; CPU for each: the program %s, the load and simulators %s, all else %s",
				file, int(approved), ms(program/approved), ms(bench/approved), ms((machine-program-bench)/approved))
		}
		measure("30", approvals(s), 30)
		measure("240", approvals(s), 240)
		require.NoError(t, s.Stop())
		s.Env["SIMSHIELD_POLICY"] = "issuer"
		s.Start(t)
		measure("no-call", needingNoCall(t, warm(t, s), 500), 400)
	})
}

// cpu is how much processor time has been used so far.
type cpu struct{ program, bench, machine time.Duration }

func cpuTimes(t *testing.T, s *rig.System) cpu {
	// Linux counts in hundredths of a second, in the columns that proc(5) lists.
	sum := func(file string, columns ...int) (total time.Duration) {
		text, err := os.ReadFile(file)
		require.NoError(t, err)
		for _, column := range columns {
			ticks, err := strconv.Atoi(strings.Fields(string(text))[column])
			require.NoError(t, err)
			total += time.Duration(ticks) * 10 * time.Millisecond
		}
		return total
	}
	return cpu{
		program: sum(fmt.Sprintf("/proc/%d/stat", s.PID()), 13, 14),
		bench:   sum("/proc/self/stat", 13, 14),
		machine: sum("/proc/stat", 1, 2, 3, 6, 7),
	}
}
