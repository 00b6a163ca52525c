package rig

import (
	"context"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.temporal.io/api/enums/v1"
	"go.temporal.io/api/history/v1"
	"go.temporal.io/sdk/client"
	temporallog "go.temporal.io/sdk/log"

	"simshield/internal/sandbox"
	"simshield/internal/sandbox/operator"
)

// The secrets of the keys that every System has.
const (
	ShopKey      = "secret-of-the-corner-shop"
	OtherShopKey = "secret-of-another-shop"
	OpsKey       = "secret-of-the-fraud-desk"
)

// Keys is the settings that hold them.
func Keys() Env {
	return Env{"SIMSHIELD_API_KEYS": "corner-shop:" + ShopKey + ",another-shop:" + OtherShopKey, "SIMSHIELD_OPS_KEYS": "fraud-desk:" + OpsKey}
}

// System is `simshield serve` and its simulators. Those run in the test's own
// process, so they outlive a kill as the real services would.
type System struct {
	*Process
	Sim    *sandbox.Sandbox
	SimURL string
	Dir    string
	Env    Env
}

// NewSystem prepares a system without starting the program.
func NewSystem(tb testing.TB, settings Env) *System {
	tb.Helper()
	simulators, err := sandbox.New(0, "")
	require.NoError(tb, err)
	server := httptest.NewServer(simulators)
	tb.Cleanup(func() {
		_ = simulators.Close()
		server.CloseClientConnections()
		server.Close()
	})
	return &System{Sim: simulators, SimURL: server.URL, Dir: tb.TempDir(), Env: Env{
		"SIMSHIELD_ADDR":          FreeAddr(tb),
		"SIMSHIELD_TEMPORAL_ADDR": "127.0.0.1:0",
		"SIMSHIELD_UI_ADDR":       FreeAddr(tb), // it binds last, by when a port that the system chose may be taken
		"SIMSHIELD_SANDBOX_URL":   server.URL,
		// Tests share two cores, and none but a benchmark may depend on speed.
		"SIMSHIELD_DEADLINE": "6s",
	}.With(Keys()).With(settings)}
}

// Serve starts a system in sandbox mode, unless the settings hold operator credentials.
func Serve(tb testing.TB, settings Env) *System {
	tb.Helper()
	s := NewSystem(tb, settings)
	s.Start(tb)
	return s
}

// Start runs `simshield serve` on the system's folder, for the first time or again.
func (s *System) Start(tb testing.TB) {
	tb.Helper()
	s.Process = Start(tb, s.Dir, s.Env, "serve")
	s.AwaitReady(tb)
}

// AwaitReady returns once the API says that it can take a payment.
func (s *System) AwaitReady(tb testing.TB) {
	tb.Helper()
	Eventually(tb, "the API is healthy", func() bool {
		answer, err := Try(http.MethodGet, s.URL+"/api/health", "", nil)
		return err == nil && answer.Status == http.StatusOK
	})
}

// Client connects to the system's Temporal, as Temporal UI does.
func (s *System) Client(tb testing.TB) client.Client {
	tb.Helper()
	temporal, err := client.Dial(client.Options{
		HostPort: s.Temporal, Logger: temporallog.NewStructuredLogger(slog.New(slog.DiscardHandler)),
		ConnectionOptions: client.ConnectionOptions{GrpcCompression: &client.GrpcCompressionNone{}}, // as the program's own, on loopback
	})
	require.NoError(tb, err)
	tb.Cleanup(temporal.Close)
	return temporal
}

// History returns all of a workflow's events, once it has ended.
func (s *System) History(tb testing.TB, id string) *history.History {
	tb.Helper()
	ctx, cancel := context.WithTimeout(tb.Context(), Patience)
	defer cancel()
	temporal := s.Client(tb)
	Eventually(tb, "the workflow "+id+" has started", func() bool { // a sale that needs no call gets its own a moment later
		_, err := temporal.DescribeWorkflowExecution(ctx, id, "")
		return err == nil
	})
	var all history.History
	for events := temporal.GetWorkflowHistory(ctx, id, "", true, enums.HISTORY_EVENT_FILTER_TYPE_ALL_EVENT); events.HasNext(); {
		event, err := events.Next()
		require.NoError(tb, err)
		all.Events = append(all.Events, event)
	}
	return &all
}

// FreeAddr returns a loopback address that nothing listens on. It lies below
// the ports that the system hands out, so nothing takes it across a restart.
func FreeAddr(tb testing.TB) string {
	tb.Helper()
	for range 1000 {
		address := fmt.Sprintf("127.0.0.1:%d", 10_000+(firstPort+ports.Add(1))%20_000)
		if listener, err := new(net.ListenConfig).Listen(tb.Context(), "tcp", address); err == nil {
			require.NoError(tb, listener.Close())
			return address
		}
	}
	require.Fail(tb, "no port is free")
	return ""
}

var (
	firstPort      = time.Now().UnixMicro()
	ports, numbers atomic.Int64
)

// Number returns a number of a sandbox scenario that has not been used yet.
func Number(scenario string) string {
	var known []string
	for _, s := range operator.Scenarios() {
		if s.Name == scenario {
			return string(s.Number(4_000_000 + int(numbers.Add(1))))
		}
		known = append(known, s.Name)
	}
	panic("no scenario " + scenario + " among " + strings.Join(known, ", "))
}

// Eventually waits for a condition, which may itself fail the test.
func Eventually(tb testing.TB, what string, condition func() bool) {
	tb.Helper()
	for deadline := time.Now().Add(Patience); !condition(); time.Sleep(20 * time.Millisecond) {
		require.True(tb, time.Now().Before(deadline), "gave up waiting until %s", what)
	}
}
