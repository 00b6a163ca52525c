package e2e

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/payment"
	"simshield/internal/wire"
	"simshield/test/rig"
)

// released is what a release's stored data folder holds. The folder is a backup
// beside it, in testdata/releases. Its master key seals only this made-up data.
type released struct {
	Number   string
	Reviewed wire.Payment
	Case     paymentCase
	Waiting  payment.ID
}

// The waiting payment must not expire while the release is supported.
var forDecades = rig.Env{"SIMSHIELD_CLARIFY_TIMEOUT": "20000d", "SIMSHIELD_RETENTION": "0"}

func TestEachReleasesDataFolderStillOpens(t *testing.T) {
	t.Parallel()
	if *record != "" {
		recordRelease(t, filepath.Join(rig.Root(), "test/e2e/testdata/releases", *record))
	}
	archives, err := filepath.Glob(filepath.Join(rig.Root(), "test/e2e/testdata/releases/*.tar.gz"))
	require.NoError(t, err)
	require.NotEmpty(t, archives)
	for _, archive := range archives {
		t.Run(filepath.Base(archive), func(t *testing.T) {
			var then released
			text, err := os.ReadFile(strings.TrimSuffix(archive, ".tar.gz") + ".json")
			require.NoError(t, err)
			require.NoError(t, json.Unmarshal(text, &then))
			s := rig.NewSystem(t, forDecades)
			run(t, s, "restore", archive)
			s.Start(t)

			assert.Equal(t, then.Case, caseOf(t, s, then.Reviewed))
			resent := s.Pay(t, then.Number, rig.JSON{"kycData": rig.JSON{"name": privateName}, "transactionId": then.Reviewed.TransactionID})
			assert.Equal(t, then.Reviewed, resent)

			waiting := s.Payment(t, then.Waiting)
			require.Equal(t, payment.WaitingCustomer, waiting.Status)
			confirmLink(t, waiting.VerifyURL)
			requireResolved(t, s.Payment(t, then.Waiting), payment.Approve, payment.ByNumberCheck)
			s.History(t, string(then.Waiting))
		})
	}
}

func recordRelease(t *testing.T, path string) {
	s := rig.Serve(t, forDecades)
	customer, reviewed := talkedTo(t, s)
	customer.Say("/stop") // its watch would go on calling a simulator that is gone
	awaitSubscriptions(t, s, customer.Number, 0)
	now := released{Number: customer.Number, Reviewed: reviewed, Case: caseOf(t, s, reviewed), Waiting: s.Pay(t, rig.Number("unlocatable")).ID}
	require.NoError(t, s.Stop())

	text, err := json.MarshalIndent(now, "", "  ")
	require.NoError(t, err)
	require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o755))
	run(t, s, "backup", path+".tar.gz")
	require.NoError(t, os.WriteFile(path+".json", append(text, '\n'), 0o644))
}
