//go:build drill

package drill

import (
	"encoding/json"
	"io"
	"log"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"simshield/internal/sandbox"
	"simshield/test/rig"
)

// stage is the program, and the far end of each of its wires.
type stage struct {
	*rig.System
	apis     []string
	receiver *rig.Receiver
	telegram *telegram
	model    *httptest.Server
	// known is what the act itself has to tell the checker.
	known Observation
}

func newStage(t *testing.T) *stage {
	s := &stage{receiver: rig.NewReceiver(t), model: httptest.NewServer(http.HandlerFunc(readAsModel))}
	t.Cleanup(s.model.Close)
	s.System = rig.NewSystem(t, s.receiver.Env().With(rig.Env{
		"OPENAI_BASE_URL": s.model.URL + "/v1", "SIMSHIELD_DEADLINE": "2s", "SIMSHIELD_KEY_RATE": "0",
		"SIMSHIELD_CLARIFY_TIMEOUT": size().clarify.String(), "SIMSHIELD_REVIEW_TIMEOUT": (size().clarify / 2).String(),
	}))
	s.telegram = &telegram{Simulator: s.Sim.Telegram}
	return s
}

// Messages that the built-in reader leaves to the model.
const (
	vagueYes = "sounds like my lunch"
	vagueNo  = "my cat must have sat on the reader"
)

func readAsModel(w http.ResponseWriter, r *http.Request) {
	request, _ := io.ReadAll(r.Body) // a cut can end it early
	reading := `{"intent": "yes", "reply": ""}`
	if strings.Contains(string(request), vagueNo) {
		reading = `{"intent": "no", "reply": ""}`
	}
	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(rig.JSON{"choices": []rig.JSON{{"finish_reason": "stop", "message": rig.JSON{"role": "assistant", "content": reading}}}})
}

// split starts the roles with a proxy on each wire, and returns every way to break them.
func (s *stage) split(t *testing.T, cluster *rig.Cluster, random *rand.Rand) (faults []fault) {
	outage := func() { time.Sleep(between(random, size().outage/2, size().outage*3/2)) }
	through := func(name, target string) string {
		p := newProxy(t, strings.TrimPrefix(target, "http://"))
		for _, how := range []state{refusing, swallowing} {
			faults = append(faults, fault{"cut " + name + ", " + string(how), func() {
				p.set(how)
				outage()
				p.set(passing)
			}})
		}
		return p.addr()
	}
	env := cluster.Settings("api").With(s.Env)
	env = env.With(rig.Env{
		"TEMPORAL_ADDRESS":      through("Temporal", cluster.Temporal.Addr),
		"DATABASE_URL":          strings.Replace(env["DATABASE_URL"], cluster.Postgres.Addr, through("PostgreSQL", cluster.Postgres.Addr), 1),
		"REDIS_URL":             "redis://" + through("Redis", cluster.Redis.Addr),
		"OPENAI_BASE_URL":       "http://" + through("the model", s.model.URL) + "/v1",
		"SIMSHIELD_SANDBOX_URL": fork(t, through("the operator", s.SimURL), through("Telegram", s.SimURL)),
		"SIMSHIELD_PUBLIC_URL":  "http://" + env["SIMSHIELD_ADDR"],
	})

	// One process of each role gets killed. The first API is spared, to say when all is up.
	s.Process = s.startRole(t, "api", env).Process
	s.Temporal = cluster.Temporal.Addr
	s.startRole(t, "worker", env)
	api := s.startRole(t, "api", env.With(rig.Env{"SIMSHIELD_ADDR": rig.FreeAddr(t)}))
	worker, bot := s.startRole(t, "worker", env), s.startRole(t, "bot", env)
	s.apis, faults = []string{s.URL, api.URL}, append(faults, api.restart, worker.restart, bot.restart)
	s.AwaitReady(t)

	if testing.Short() {
		return faults // the servers below take long to recover
	}
	crash := func(name string, server *rig.Server) fault {
		return fault{"kill " + name, func() {
			server.Stop()
			server.Start(t)
			s.AwaitReady(t) // the next fault may start a process, which needs it
		}}
	}
	return append(faults, crash("Temporal", cluster.Temporal), crash("PostgreSQL", &cluster.Postgres.Server), crash("Redis", cluster.Redis))
}

// role is one process of a split deployment.
type role struct {
	*rig.Process
	start func()
	// restart kills it, and starts it again.
	restart fault
}

func (s *stage) startRole(t *testing.T, name string, env rig.Env) *role {
	r, env := &role{}, env.With(rig.Env{"SIMSHIELD_METRICS_ADDR": rig.FreeAddr(t)})
	r.start = func() { r.Process = rig.Start(t, s.Dir, env, name) }
	r.restart = fault{"kill " + name, func() {
		r.Kill()
		time.Sleep(size().outage / 2)
		r.start()
	}}
	r.start()
	return r
}

// importFile runs one of the program's import commands on a CSV text.
func (s *stage) importFile(t *testing.T, subject, text string) {
	require.NoError(t, os.WriteFile(filepath.Join(s.Dir, subject+".csv"), []byte(text), 0o600))
	s.run(t, subject, "import", subject+".csv")
}

func (s *stage) run(t *testing.T, args ...string) {
	output, code := rig.Run(t, s.Dir, s.Env, args...)
	require.Zero(t, code, output)
}

// fork gives the two simulators, which share one URL, a wire each.
func fork(t *testing.T, operator, telegram string) string {
	server := httptest.NewServer(&httputil.ReverseProxy{
		Rewrite: func(r *httputil.ProxyRequest) {
			r.Out.URL.Scheme, r.Out.URL.Host = "http", operator
			if strings.HasPrefix(r.In.URL.Path, sandbox.TelegramPath) {
				r.Out.URL.Host = telegram
			}
		},
		Transport: &http.Transport{MaxIdleConnsPerHost: 256},
		// A broken wire must reach the caller as one, and not as a 502.
		ErrorHandler: func(http.ResponseWriter, *http.Request, error) { panic(http.ErrAbortHandler) },
		ErrorLog:     log.New(io.Discard, "", 0),
	})
	t.Cleanup(server.Close)
	return server.URL
}
