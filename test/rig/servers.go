package rig

import (
	"context"
	"database/sql"
	"net"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strconv"
	"syscall"
	"testing"

	_ "github.com/jackc/pgx/v5/stdlib" // the "pgx" driver
	"github.com/stretchr/testify/require"
)

// Need finds the first of some programs, by name or by glob. Without one it
// skips the test and says why, except in CI, where it fails.
func Need(tb testing.TB, candidates ...string) string {
	tb.Helper()
	for _, candidate := range candidates {
		if path, err := exec.LookPath(candidate); err == nil {
			return path
		}
		if paths, _ := filepath.Glob(candidate); filepath.IsAbs(candidate) && len(paths) > 0 {
			return paths[len(paths)-1]
		}
	}
	require.Empty(tb, os.Getenv("CI"), "%s is not installed", candidates[0])
	tb.Skipf("SKIPPED: %s is not installed", candidates[0])
	return ""
}

// Server is a database server of the test's own. It ends with the test.
type Server struct {
	Addr    string
	command func() *exec.Cmd
	ready   func() bool
	stop    syscall.Signal
	running *exec.Cmd
}

// Start starts the server, for the first time or after Stop.
func (s *Server) Start(tb testing.TB) {
	tb.Helper()
	s.running = s.command()
	require.NoError(tb, s.running.Start())
	Eventually(tb, s.running.Path+" answers", s.ready)
}

// Stop ends the server abruptly.
func (s *Server) Stop() {
	if s.running != nil {
		_ = s.running.Process.Signal(s.stop)
		_ = s.running.Wait() // it was told to die
		s.running = nil
	}
}

// Freeze stops the server's process where it is, with its connections open, until thaw is called.
func (s *Server) Freeze(tb testing.TB) (thaw func()) {
	tb.Helper()
	require.NoError(tb, s.running.Process.Signal(syscall.SIGSTOP))
	return func() { require.NoError(tb, s.running.Process.Signal(syscall.SIGCONT)) }
}

// PostgresServer is a PostgreSQL cluster whose user, postgres, needs no password.
type PostgresServer struct{ Server }

// Postgres starts a new cluster.
func Postgres(tb testing.TB) *PostgresServer {
	tb.Helper()
	return startPostgres(tb, "initdb", "-U", "postgres", "-A", "trust", "-E", "UTF8", "--no-sync")
}

// Standby starts a copy that follows this cluster, and has each commit wait for it.
func (s *PostgresServer) Standby(tb testing.TB) *PostgresServer {
	tb.Helper()
	standby := startPostgres(tb, "pg_basebackup", "-d", s.url("postgres"), "-R", "-c", "fast", "--no-sync")
	s.Exec(tb, "ALTER SYSTEM SET synchronous_standby_names = '*'")
	s.Exec(tb, "SELECT pg_reload_conf()")
	Eventually(tb, "the standby is synchronous", func() bool {
		return s.exec("SELECT 1 / COUNT(*) FROM pg_stat_replication WHERE sync_state = 'sync'") == nil
	})
	return standby
}

// startPostgres starts a server on the folder that one of PostgreSQL's programs fills.
func startPostgres(tb testing.TB, filler string, args ...string) *PostgresServer {
	tb.Helper()
	initdb, err := filepath.EvalSymlinks(Need(tb, "initdb", "/usr/lib/postgresql/*/bin/initdb"))
	require.NoError(tb, err)
	dir, err := os.MkdirTemp("", "simshield-postgres") // tb.TempDir is closed to other users
	require.NoError(tb, err)
	tb.Cleanup(func() { _ = os.RemoveAll(dir) })
	owner := unprivileged(tb, dir)
	run := func(program string, args ...string) *exec.Cmd {
		cmd := exec.CommandContext(context.Background(), filepath.Join(filepath.Dir(initdb), program), args...)
		cmd.Dir, cmd.SysProcAttr = dir, owner
		return cmd
	}
	out, err := run(filler, append(args, "-D", dir)...).CombinedOutput()
	require.NoError(tb, err, string(out))

	s := &PostgresServer{Server: Server{Addr: FreeAddr(tb), stop: syscall.SIGQUIT}}
	host, port, _ := net.SplitHostPort(s.Addr)
	s.command = func() *exec.Cmd { return run("postgres", "-D", dir, "-h", host, "-p", port, "-k", "", "-N", "300") }
	s.ready = func() bool { return s.exec("SELECT 1") == nil }
	tb.Cleanup(s.Stop)
	s.Start(tb)
	return s
}

// Pooler starts PgBouncer in front of the cluster, in session or transaction mode, and returns its address.
func (s *PostgresServer) Pooler(tb testing.TB, mode string) string {
	tb.Helper()
	program := Need(tb, "pgbouncer", "/usr/sbin/pgbouncer")
	dir, err := os.MkdirTemp("", "simshield-pooler")
	require.NoError(tb, err)
	tb.Cleanup(func() { _ = os.RemoveAll(dir) })
	owner, pooler := unprivileged(tb, dir), &PostgresServer{Server{Addr: FreeAddr(tb), stop: syscall.SIGKILL}}
	settings := "[databases]\n* = host=127.0.0.1 user=postgres port=" + portOf(s.Addr) + "\n[pgbouncer]\nlisten_addr = 127.0.0.1\n" +
		"listen_port = " + portOf(pooler.Addr) + "\nunix_socket_dir =\nauth_type = any\npool_mode = " + mode + "\n"
	require.NoError(tb, os.WriteFile(filepath.Join(dir, "pooler.ini"), []byte(settings), 0o644))
	pooler.command = func() *exec.Cmd {
		cmd := exec.CommandContext(context.Background(), program, "pooler.ini")
		cmd.Dir, cmd.SysProcAttr = dir, owner
		return cmd
	}
	pooler.ready = func() bool { return pooler.exec("SELECT 1") == nil }
	tb.Cleanup(pooler.Stop)
	pooler.Start(tb)
	return pooler.Addr
}

// Database makes an empty database, and returns its URL.
func (s *PostgresServer) Database(tb testing.TB, name string) string {
	tb.Helper()
	s.Exec(tb, "CREATE DATABASE "+name)
	return s.url(name)
}

// Exec runs a statement as the superuser.
func (s *PostgresServer) Exec(tb testing.TB, statement string) {
	tb.Helper()
	require.NoError(tb, s.exec(statement))
}

func (s *PostgresServer) url(database string) string {
	return "postgres://postgres@" + s.Addr + "/" + database + "?sslmode=disable"
}

func (s *PostgresServer) exec(statement string) error {
	db, err := sql.Open("pgx", s.url("postgres"))
	if err != nil {
		return err
	}
	defer func() { _ = db.Close() }()
	_, err = db.ExecContext(context.Background(), statement)
	return err
}

// unprivileged hands dir to another user when the tests run as root, which PostgreSQL refuses.
func unprivileged(tb testing.TB, dir string) *syscall.SysProcAttr {
	if os.Geteuid() != 0 {
		return nil
	}
	account, err := user.Lookup("nobody")
	require.NoError(tb, err)
	uid, _ := strconv.Atoi(account.Uid)
	gid, _ := strconv.Atoi(account.Gid)
	require.NoError(tb, os.Chown(dir, uid, gid))
	return &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}}
}
