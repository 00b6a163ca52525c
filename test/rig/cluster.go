package rig

import (
	"context"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/compose-spec/compose-go/v2/loader"
	"github.com/compose-spec/compose-go/v2/types"
	"github.com/stretchr/testify/require"
	"go.temporal.io/api/workflowservice/v1"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/protobuf/types/known/durationpb"
)

// Compose loads docker-compose.yml as Docker would, with these variables and no .env file.
func Compose(tb testing.TB, variables Env) *types.Project {
	tb.Helper()
	text, err := os.ReadFile(filepath.Join(Root(), "docker-compose.yml"))
	require.NoError(tb, err)
	project, err := loader.LoadWithContext(tb.Context(), types.ConfigDetails{
		WorkingDir: tb.TempDir(), Environment: types.Mapping(Env{}.With(variables)),
		ConfigFiles: []types.ConfigFile{{Filename: "docker-compose.yml", Content: text}},
	})
	require.NoError(tb, err)
	return project
}

// Cluster is what the Compose file runs beside SimShield, as processes:
// PostgreSQL, upstream's own Temporal server on it, and Redis. Each takes its
// settings from that file, with loopback addresses in place of service names.
type Cluster struct {
	Postgres        *PostgresServer
	Temporal, Redis *Server
	project         *types.Project
}

// StartCluster returns once the Temporal namespace exists.
func StartCluster(tb testing.TB) *Cluster {
	tb.Helper()
	c := &Cluster{Postgres: Postgres(tb), Redis: Redis(tb), project: Compose(tb, nil)}
	c.Temporal = &Server{Addr: FreeAddr(tb), stop: syscall.SIGKILL}
	c.MakeDatabases(tb)

	env := c.Settings("temporal").With(Env{
		"POSTGRES_SEEDS": "127.0.0.1", "BIND_ON_IP": "127.0.0.1", "FRONTEND_GRPC_PORT": portOf(c.Temporal.Addr),
	})
	for _, port := range []string{
		"FRONTEND_HTTP", "FRONTEND_MEMBERSHIP", "HISTORY_GRPC", "HISTORY_MEMBERSHIP", "MATCHING_GRPC", "MATCHING_MEMBERSHIP", "WORKER_GRPC",
		"WORKER_MEMBERSHIP",
	} {
		env[port+"_PORT"] = portOf(FreeAddr(tb))
	}
	server := goTool(tb, "go.temporal.io/server/cmd/server")
	c.Temporal.command = func() *exec.Cmd {
		cmd := exec.CommandContext(context.Background(), server, "--allow-no-auth", "start")
		cmd.Env = env.With(Env{"DB_PORT": portOf(c.Postgres.Addr)}).list() // a failover replaces c.Postgres
		return cmd
	}
	c.Temporal.ready = c.makeNamespace
	tb.Cleanup(c.Temporal.Stop)
	c.Temporal.Start(tb)
	return c
}

// MakeDatabases runs the Compose file's schema job.
func (c *Cluster) MakeDatabases(tb testing.TB) {
	tb.Helper()
	tools := tb.TempDir()
	require.NoError(tb, os.Symlink(goTool(tb, "go.temporal.io/server/cmd/tools/sql"), filepath.Join(tools, "temporal-sql-tool")))
	job := c.project.Services["temporal-schema"].Command
	cmd := exec.CommandContext(tb.Context(), job[0], Root()+job[1])
	cmd.Env = c.Settings("temporal-schema").With(Env{"PATH": tools, "SQL_HOST": "127.0.0.1", "SQL_PORT": portOf(c.Postgres.Addr)}).list()
	out, err := cmd.CombinedOutput()
	require.NoError(tb, err, string(out))
}

// makeNamespace stands in for the namespace job, whose tool is not a part of the server's module.
func (c *Cluster) makeNamespace() bool {
	conn, err := grpc.NewClient(c.Temporal.Addr, grpc.WithTransportCredentials(insecure.NewCredentials()))
	if err != nil {
		return false
	}
	defer func() { _ = conn.Close() }()
	ctx, cancel := context.WithTimeout(context.Background(), 2*time.Second)
	defer cancel()
	service := workflowservice.NewWorkflowServiceClient(conn)
	// It fails when the namespace exists, and the next call is the judge.
	_, _ = service.RegisterNamespace(ctx,
		&workflowservice.RegisterNamespaceRequest{Namespace: "default", WorkflowExecutionRetentionPeriod: durationpb.New(720 * time.Hour)})
	_, err = service.DescribeNamespace(ctx, &workflowservice.DescribeNamespaceRequest{Namespace: "default"})
	return err == nil
}

// Settings is a Compose service's environment, pointed at this cluster. Its
// listeners, and the simulators' address, are left for the caller to set.
func (c *Cluster) Settings(service string) Env {
	local := strings.NewReplacer(
		"postgres:5432", c.Postgres.Addr, "temporal:7233", c.Temporal.Addr, "redis:6379", c.Redis.Addr, "/deploy/", Root()+"/deploy/")
	env := Env{}
	for name, value := range c.project.Services[service].Environment {
		if !strings.HasPrefix(*value, "0.0.0.0") && name != "SIMSHIELD_SANDBOX_URL" && name != "SIMSHIELD_PUBLIC_URL" {
			env[name] = local.Replace(*value)
		}
	}
	return env
}

// goTool builds one of go.mod's tools, or finds it in the build cache.
func goTool(tb testing.TB, name string) string {
	tb.Helper()
	path, err := exec.CommandContext(tb.Context(), "go", "tool", "-n", name).Output()
	require.NoError(tb, err)
	return strings.TrimSpace(string(path))
}

func portOf(address string) string {
	_, port, _ := net.SplitHostPort(address)
	return port
}

// ServeRoles starts an API, a worker and a bot, each as its own process, on the storage that the settings name.
func ServeRoles(tb testing.TB, settings Env) *System {
	tb.Helper()
	s := NewSystem(tb, settings)
	s.Process = Start(tb, s.Dir, s.Env, "api")
	s.Temporal = settings["TEMPORAL_ADDRESS"]
	Start(tb, s.Dir, s.Env, "worker")
	Start(tb, s.Dir, s.Env, "bot")
	s.AwaitReady(tb)
	return s
}
