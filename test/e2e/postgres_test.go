package e2e

import (
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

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
