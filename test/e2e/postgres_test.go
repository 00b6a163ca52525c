package e2e

import (
	"database/sql"
	"net"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/payment"
	"simshield/test/rig"
)

func ledgerAt(url string) rig.Env {
	return rig.Env{"DATABASE_URL": url, "SIMSHIELD_MASTER_KEY": strings.Repeat("0", 64)}
}

func TestAPostgreSQLThatCannotTakeWritesIsNamed(t *testing.T) {
	t.Parallel()
	postgres := rig.Postgres(t)
	owner := postgres.Database(t, "ledger")
	guest := strings.Replace(owner, "postgres@", "guest@", 1)
	postgres.Exec(t, "CREATE USER guest")
	s := rig.NewSystem(t, ledgerAt(owner))
	refused := func(url, want string) {
		t.Helper()
		for _, command := range []string{"doctor", "serve"} {
			out, code := rig.Run(t, t.TempDir(), s.Env.With(ledgerAt(url)).With(rig.Env{"SIMSHIELD_ADDR": rig.FreeAddr(t)}), command)
			assert.Equal(t, 1, code, out)
			assert.Contains(t, out, want, command)
		}
	}
	setReadOnly := func(value string) {
		postgres.Exec(t, "ALTER SYSTEM SET default_transaction_read_only = "+value)
		postgres.Exec(t, "SELECT pg_reload_conf()")
	}

	refused(guest, "may not create tables; run GRANT")
	refused(owner+"&search_path=missing", "correct search_path, or run CREATE SCHEMA")
	s.Start(t)
	refused(guest, "may not change the ledger's tables")

	setReadOnly("on")
	rig.Eventually(t, "health is down, and says why", func() bool {
		health := s.Get(t, rig.OpsKey, "/api/health")
		return health.Status == http.StatusServiceUnavailable && strings.Contains(health.Body, "the database is read-only")
	})
	refused(owner, "the database is read-only; point DATABASE_URL at the primary")

	setReadOnly("off")
	awaitHealth(t, s, "ok")
	requireResolved(t, s.Pay(t, rig.Number("clean")), payment.Approve, payment.ByScore)
}

func TestThePrimaryIsFoundBehindAHungHostAndAStandby(t *testing.T) {
	t.Parallel()
	hung, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0") // it takes connections and never reads them
	require.NoError(t, err)
	t.Cleanup(func() { _ = hung.Close() })
	standby, primary := rig.Postgres(t), rig.Postgres(t)
	standby.Database(t, "ledger")
	standby.Exec(t, "ALTER DATABASE ledger SET default_transaction_read_only = on")
	url := primary.Database(t, "ledger")

	s := rig.Serve(t, ledgerAt(strings.Replace(url, primary.Addr, hung.Addr().String()+","+standby.Addr+","+primary.Addr, 1)))
	requireResolved(t, s.Pay(t, rig.Number("clean")), payment.Approve, payment.ByScore)

	direct, err := sql.Open("pgx", url)
	require.NoError(t, err)
	t.Cleanup(func() { _ = direct.Close() })
	rig.Eventually(t, "the program listens for changes on the primary", func() (listens bool) {
		require.NoError(t,
			direct.QueryRowContext(t.Context(), `SELECT count(*) = 1 FROM pg_stat_activity WHERE query LIKE 'LISTEN%'`).Scan(&listens))
		return listens
	})
}

func TestAPoolerInTransactionModeIsNamed(t *testing.T) {
	t.Parallel()
	postgres := rig.Postgres(t)
	url := postgres.Database(t, "ledger")
	through := func(mode string) rig.Env {
		return ledgerAt(strings.Replace(url, postgres.Addr, postgres.Pooler(t, mode), 1))
	}
	shared := rig.NewSystem(t, through("transaction"))
	out, code := rig.Run(t, shared.Dir, shared.Env, "doctor")
	assert.Equal(t, 1, code, out)
	assert.Contains(t, out, "run the pooler in session mode")

	s := rig.Serve(t, through("session"))
	requireResolved(t, s.Pay(t, rig.Number("clean")), payment.Approve, payment.ByScore)
	out, code = rig.Run(t, s.Dir, s.Env, "doctor")
	assert.Zero(t, code, out)
}

func TestNoPartOfAPasswordInAURLIsPrinted(t *testing.T) {
	t.Parallel()
	s, nobody := rig.NewSystem(t, nil), rig.FreeAddr(t)
	for _, password := range []string{"hush#hush", "hush/hush", "hush?hush", "hush?hush=hush", "hush%hush", "hush hush", "hush%23hush"} {
		for setting, scheme := range map[string]string{"DATABASE_URL": "postgres", "REDIS_URL": "redis"} {
			url := scheme + "://user:" + password + "@" + nobody + "/0"
			out, code := rig.Run(t, t.TempDir(), s.Env.With(ledgerAt("")).With(rig.Env{setting: url}), "doctor")
			assert.Equal(t, 1, code, url)
			assert.Contains(t, out, setting, url)
			assert.NotContains(t, out, "hush", url)
		}
	}
}
