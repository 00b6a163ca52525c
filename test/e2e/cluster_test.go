package e2e

import (
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/host/config"
	"simshield/internal/ledger/seal"
	"simshield/internal/payment"
	"simshield/internal/wire"
	"simshield/test/rig"
)

func TestTheSplitDeploymentOutlivesAWorkerAndAnAPIProcess(t *testing.T) {
	t.Parallel()
	cluster, dir := rig.StartCluster(t), t.TempDir()
	simulators := rig.Start(t, dir, cluster.Settings("sandbox").With(rig.Env{"SIMSHIELD_SANDBOX_ADDR": rig.FreeAddr(t)}), "sandbox")
	addresses := []string{rig.FreeAddr(t), rig.FreeAddr(t)}
	shared := rig.Keys().With(rig.Env{"SIMSHIELD_SANDBOX_URL": simulators.URL, "SIMSHIELD_PUBLIC_URL": "http://" + addresses[1], "SIMSHIELD_DEADLINE": "6s"})

	// All five start at once, on an empty ledger and a namespace with no search attributes.
	roles := []string{"api", "api", "worker", "worker", "bot"}
	processes := together(len(roles), func(i int) *rig.Process {
		monitor := rig.FreeAddr(t)
		p := rig.Start(t, dir, cluster.Settings(roles[i]).With(shared).With(rig.Env{"SIMSHIELD_ADDR": addresses[i%2], "SIMSHIELD_METRICS_ADDR": monitor}), roles[i])
		rig.Eventually(t, "the health check passes", func() bool {
			_, code := rig.Run(t, dir, nil, "probe", "http://"+monitor+"/api/health")
			return code == 0
		})
		return p
	})
	require.False(t, t.Failed())
	doomed := &rig.System{Process: processes[0], SimURL: simulators.URL}
	survivor := &rig.System{Process: processes[1], SimURL: simulators.URL}
	survivor.Temporal = cluster.Settings("api")["TEMPORAL_ADDRESS"]

	// Of several payments, each worker will have begun some.
	customers := together(6, func(int) rig.Customer { return doomed.Enrol(t, rig.Number("away")) })
	sales := together(6, func(i int) wire.Payment { return customers[i].Pay(rig.JSON{"transactionId": customers[i].Number[5:]}) })
	processes[0].Kill()
	processes[2].Kill()

	for i, customer := range customers {
		assert.Equal(t, sales[i].ID, survivor.Pay(t, customer.Number, rig.JSON{"transactionId": customer.Number[5:]}).ID)
		customer.Press("yes", sales[i].ID)
		requireResolved(t, rig.As[wire.Payment](t, survivor.Get(t, rig.ShopKey, "/api/payments/"+string(sales[i].ID)+"?wait=30s")),
			payment.Approve, payment.ByCustomer)
		customer.AwaitText("was approved")
	}
	approved := survivor.Pay(t, rig.Number("clean"))
	requireResolved(t, approved, payment.Approve, payment.ByScore)
	recordHistory(t, "split", "payment-yes", survivor.History(t, string(sales[0].ID)))
	recordHistory(t, "split", "payment-approved", survivor.History(t, string(approved.ID)))

	cluster.MakeDatabases(t) // the job runs again at every start
	requireResolved(t, survivor.Pay(t, rig.Number("clean")), payment.Approve, payment.ByScore)
	assert.NoDirExists(t, filepath.Join(dir, "data"), "the containers' file systems are read-only")

	cluster.Postgres.Stop()
	assert.Equal(t, http.StatusServiceUnavailable, survivor.Post(t, rig.ShopKey, "/api/validate-payment", rig.Sale(rig.Number("clean"))).Status)
}

// SQLite cannot wake another process, so this API alone starts its runs with an update.
func TestSeparateRolesCanShareASQLiteLedger(t *testing.T) {
	t.Parallel()
	host := rig.Serve(t, nokiaAt("http://"+rig.FreeAddr(t))) // only for its Temporal
	s := rig.ServeRoles(t, rig.Env{"TEMPORAL_ADDRESS": host.Temporal})
	p := s.Pay(t, rig.Number("clean"))
	requireResolved(t, p, payment.Approve, payment.ByScore)
	recordHistory(t, "split", "payment-by-update", s.History(t, string(p.ID)))
}

func TestAnAnalystPublishesARuleToSeparateRoles(t *testing.T) {
	t.Parallel()
	s := site{browser: startBrowser(t)}
	s.System = rig.ServeRoles(t, rig.StartCluster(t).Settings("api").With(rig.Keys()).With(rig.Env{"SIMSHIELD_DEADLINE": "6s"}))
	door := s.open(t, "/ops")
	door.fill("#key", rig.OpsKey)
	door.click("#sign-in")
	door.sees("h1", "Queue")
	s.publishing(t)
}

func TestTheComposeFileIsPinnedCheckedAndOnLoopback(t *testing.T) {
	t.Parallel()
	modules, err := os.ReadFile(filepath.Join(rig.Root(), "go.mod"))
	require.NoError(t, err)
	project := rig.Compose(t, nil)
	require.Len(t, project.Services, 10)
	for name, service := range project.Services {
		if service.Build == nil {
			assert.Regexp(t, `:\d+\.\d+`, service.Image, name)
		}
		if image, version, _ := strings.Cut(service.Image, ":"); strings.HasPrefix(image, "temporalio/") {
			assert.Regexp(t, `(go.temporal.io/server|ui-server/v2) v`+regexp.QuoteMeta(version), string(modules),
				"%s is not the version that is tested", name)
		}
		assert.Equal(t, service.Restart == "", service.HealthCheck == nil, "%s must be a job, or have a health check", name)
		for _, port := range service.Ports {
			assert.Equal(t, "127.0.0.1", port.HostIP, name)
		}
	}
}

func TestComposeIsASandboxUntilItHasRealSecrets(t *testing.T) {
	t.Parallel()
	// As with env_file, a variable reaches the container unless the file sets it itself.
	load := func(dotenv rig.Env) (config.Config, error) {
		var environ []string
		for name, value := range dotenv {
			environ = append(environ, name+"="+value)
		}
		for name, value := range rig.Compose(t, dotenv).Services["api"].Environment {
			environ = append(environ, name+"="+*value)
		}
		return config.Load(environ, "no-such-file")
	}
	cfg, err := load(nil)
	require.NoError(t, err)
	require.NoError(t, cfg.CheckAccess())
	assert.Equal(t, payment.Sandbox, cfg.Mode)

	operator := nokiaAt("http://127.0.0.1:1")
	_, err = load(operator)
	require.Error(t, err)
	assert.Equal(t, 3, strings.Count(err.Error(), "live mode refuses"))

	cfg, err = load(operator.With(rig.Keys()).With(rig.Env{"SIMSHIELD_MASTER_KEY": seal.NewKey().Export(), "LEDGER_DATABASE": "live"}))
	require.NoError(t, err)
	assert.Equal(t, payment.Live, cfg.Mode)
	assert.Contains(t, cfg.Storage.DatabaseURL, "/live?")
}
