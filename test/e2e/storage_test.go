package e2e

import (
	"database/sql"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.temporal.io/sdk/client"
	"google.golang.org/protobuf/proto"
	_ "modernc.org/sqlite"

	"simshield/internal/ledger"
	"simshield/internal/ledger/seal"
	"simshield/internal/payment"
	"simshield/internal/wire"
	"simshield/test/rig"
)

func run(t *testing.T, s *rig.System, args ...string) string {
	t.Helper()
	output, code := rig.Run(t, s.Dir, s.Env, args...)
	require.Zero(t, code, output)
	return output
}

func readData(t *testing.T, s *rig.System, file string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(s.Dir, "data/sandbox", file))
	require.NoError(t, err)
	return string(data)
}

// talkedTo is a resolved payment with KYC data, a transcript and a note.
func talkedTo(t *testing.T, s *rig.System) (rig.Customer, wire.Payment) {
	customer := s.Enrol(t, rig.Number("away"))
	p := customer.Pay(rig.JSON{"kycData": rig.JSON{"name": privateName}, "transactionId": ledger.NewID("sale")})
	customer.Say(privateChat)
	p = rig.As[wire.Payment](t, s.Post(t, rig.OpsKey, route(p, "review"), rig.JSON{"approved": true, "note": privateNote}))
	s.History(t, string(p.ID))
	return customer, p
}

func TestAfterErasureNothingOpensTheCustomersData(t *testing.T) {
	t.Parallel()
	s := rig.Serve(t, nil)
	erased, gone := talkedTo(t, s)
	_, kept := talkedTo(t, s)
	awaitSubscriptions(t, s, erased.Number, 1)
	assert.Equal(t, true, rig.As[rig.JSON](t, s.Post(t, rig.OpsKey, "/api/customers/erase", rig.JSON{"phoneNumber": erased.Number}))["erased"])

	awaitSubscriptions(t, s, erased.Number, 0)
	assert.Equal(t, gone, s.Payment(t, gone.ID))
	left := caseOf(t, s, gone)
	assert.Equal(t, paymentCase{Transcript: []payment.Turn{}, Evidence: left.Evidence}, left)

	// With the master key and every byte of the files, unwrap every key there is, and try each on everything.
	master, err := seal.ParseKey(readData(t, s, "master.key"))
	require.NoError(t, err)
	files := readData(t, s, "ledger.db") + readData(t, s, "ledger.db-wal")
	var keys []seal.Key
	for _, wrapped := range regexp.MustCompile(`sealed\.v1\.[\w-]{80}`).FindAllString(files, -1) {
		if key, err := master.Unwrap(payment.Sealed(wrapped)); err == nil {
			keys = append(keys, key)
		}
	}
	opened := func(p wire.Payment) (texts []string) {
		history, err := proto.Marshal(s.History(t, string(p.ID)))
		require.NoError(t, err)
		for _, sealed := range regexp.MustCompile(`sealed\.v1\.[\w-]+`).FindAllString(string(history), -1) {
			for _, key := range keys {
				if text, err := key.Open(payment.Sealed(sealed)); err == nil {
					texts = append(texts, text)
				}
			}
		}
		return texts
	}
	assert.Contains(t, opened(kept), privateNote)
	assert.Empty(t, opened(gone))
	assert.Equal(t, gone, s.Pay(t, erased.Number, rig.JSON{"transactionId": gone.TransactionID}), "a resend is still no new sale")
	assert.NotContains(t, s.Pay(t, erased.Number).NextActions, payment.CustomerChat)
}

func TestEverythingOpensAfterABackupARestoreAndARotation(t *testing.T) {
	t.Parallel()
	s := rig.Serve(t, nil)
	_, old := talkedTo(t, s)
	before := caseOf(t, s, old)
	customer := s.Enrol(t, rig.Number("away"))
	waiting := customer.Pay()
	run(t, s, "backup", "backup.tar.gz")

	refused := func(args ...string) string {
		output, code := rig.Run(t, s.Dir, s.Env, args...)
		require.NotZero(t, code, output)
		return output
	}
	assert.Contains(t, refused("backup", "backup.tar.gz"), "exists already")
	assert.Contains(t, refused("restore", "backup.tar.gz"), "holds data already")
	assert.Contains(t, refused("keys", "rotate"), "another SimShield is using")
	s.Kill()
	require.NoError(t, os.RemoveAll(filepath.Join(s.Dir, "data")))

	whole, err := os.ReadFile(filepath.Join(s.Dir, "backup.tar.gz"))
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(filepath.Join(s.Dir, "cut.tar.gz"), whole[:len(whole)-4], 0o600))
	assert.Contains(t, refused("restore", "cut.tar.gz"), "not a whole")

	run(t, s, "restore", "backup.tar.gz")
	oldKey := readData(t, s, "master.key")
	assert.Contains(t, run(t, s, "keys", "rotate"), "Moved 2")
	assert.NotContains(t, readData(t, s, "master.key"), oldKey)

	s.Start(t)
	assert.Equal(t, before, caseOf(t, s, old))
	customer.Press("yes", waiting.ID)
	requireResolved(t, s.Await(t, waiting.ID, payment.Resolved), payment.Approve, payment.ByCustomer)
}

func triggerHousekeeping(t *testing.T, s *rig.System) {
	schedule := s.Client(t).ScheduleClient().GetHandle(t.Context(), "simshield-sandbox-housekeeping")
	rig.Eventually(t, "the schedule can be triggered", func() bool { return schedule.Trigger(t.Context(), client.ScheduleTriggerOptions{}) == nil })
}

func TestTheScheduleEnforcesRetention(t *testing.T) {
	t.Parallel()
	s := rig.Serve(t, rig.Env{"SIMSHIELD_RETENTION": "30d"})
	_, old := talkedTo(t, s)
	_, recent := talkedTo(t, s)
	db, err := sql.Open("sqlite", filepath.Join(s.Dir, "data/sandbox/ledger.db")+"?_pragma=busy_timeout(10000)")
	require.NoError(t, err)
	defer func() { _ = db.Close() }()
	_, err = db.ExecContext(t.Context(), `UPDATE payments SET arrived_at = $1 WHERE id = $2`, time.Now().AddDate(0, 0, -31).UnixMilli(), old.ID)
	require.NoError(t, err)

	triggerHousekeeping(t, s)
	rig.Eventually(t, "the old transcript is gone", func() bool { return len(caseOf(t, s, old).Transcript) == 0 })
	assert.Equal(t, payment.Approve, s.Payment(t, old.ID).Decision)
	assert.NotEmpty(t, caseOf(t, s, recent).Transcript)
}

func TestStartUpStopsWithOneLineThatSaysWhatToDo(t *testing.T) {
	t.Parallel()
	running := rig.Serve(t, nil)
	stamped := func(stamp string) func(*testing.T, *rig.System) {
		return func(t *testing.T, s *rig.System) {
			s.Start(t)
			s.Kill()
			require.NoError(t, os.WriteFile(filepath.Join(s.Dir, "data/sandbox/format.json"), []byte(stamp), 0o600))
		}
	}
	live := nokiaAt("http://" + rig.FreeAddr(t))
	for want, c := range map[string]struct {
		settings rig.Env
		prepare  func(*testing.T, *rig.System)
	}{
		"set SIMSHIELD_MASTER_KEY to the key": {prepare: func(t *testing.T, s *rig.System) {
			s.Start(t)
			s.Kill()
			s.Env["SIMSHIELD_MASTER_KEY"] = seal.NewKey().Export()
		}},
		"newer release":            {prepare: stamped(`{"format": 2, "mode": "sandbox"}`)},
		"has Temporal schema 9.9":  {prepare: stamped(`{"format": 1, "mode": "sandbox", "temporalSchema": "9.9"}`)},
		"set SIMSHIELD_ADDR":       {settings: rig.Env{"SIMSHIELD_ADDR": running.Env["SIMSHIELD_ADDR"]}},
		"SIMSHIELD_TEMPORAL_ADDR":  {settings: rig.Env{"SIMSHIELD_TEMPORAL_ADDR": running.Temporal}},
		"another SimShield":        {settings: rig.Env{"SIMSHIELD_DATA_DIR": filepath.Join(running.Dir, "data")}},
		"check DATABASE_URL":       {settings: rig.Env{"DATABASE_URL": "postgres://user:secret-of-the-db@" + rig.FreeAddr(t), "SIMSHIELD_MASTER_KEY": seal.NewKey().Export()}},
		"check TEMPORAL_ADDRESS":   {settings: rig.Env{"TEMPORAL_ADDRESS": rig.FreeAddr(t)}},
		"live mode needs a key":    {settings: live.With(rig.Env{"SIMSHIELD_API_KEYS": "", "SIMSHIELD_OPS_KEYS": ""})},
		"live mode refuses":        {settings: live.With(rig.Env{"SIMSHIELD_API_KEYS": "shop:demo-pos-key"})},
		"is open to the network":   {settings: rig.Env{"SIMSHIELD_ADDR": ":0", "SIMSHIELD_API_KEYS": "", "SIMSHIELD_OPS_KEYS": ""}},
		"SIMSHIELD_DEADLINE must ": {settings: rig.Env{"SIMSHIELD_DEADLINE": "2"}},
	} {
		t.Run(want, func(t *testing.T) {
			s := rig.NewSystem(t, c.settings)
			if c.prepare != nil {
				c.prepare(t, s)
			}
			output, code := rig.Run(t, s.Dir, s.Env, "serve")
			assert.Equal(t, 1, code)
			assert.Contains(t, output, want)
			assert.Equal(t, 1, strings.Count(output, "\n"), output)
			assert.NotContains(t, output, "secret-of-")
		})
	}
}
