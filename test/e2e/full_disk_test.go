package e2e

import (
	"net/http"
	"os/exec"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/test/rig"
)

// A limit on the size of the program's files fails its writes, as a full disk does.
func TestHealthIsDownWhileTheLedgerCannotWrite(t *testing.T) {
	t.Parallel()
	prlimit := rig.Need(t, "prlimit")
	s := rig.Serve(t, rig.Env{"SIMSHIELD_DEADLINE": "3s"})
	limitFiles := func(bytes string) {
		out, err := exec.CommandContext(t.Context(), prlimit, "--pid", strconv.Itoa(s.PID()), "--fsize="+bytes+":").CombinedOutput()
		require.NoError(t, err, string(out))
	}

	limitFiles("1")
	assert.Equal(t, http.StatusServiceUnavailable, s.Post(t, rig.ShopKey, "/api/validate-payment", rig.Sale(rig.Number("clean"))).Status)
	rig.Eventually(t, "health names the disk", func() bool {
		answer := s.Get(t, rig.OpsKey, "/api/health")
		return answer.Status == http.StatusServiceUnavailable && strings.Contains(answer.Body, "its disk is full or failing")
	})

	limitFiles("unlimited")
	s.AwaitReady(t)
}
