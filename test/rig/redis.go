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

	"github.com/redis/go-redis/v9"
	"github.com/stretchr/testify/require"
)

// Redis starts a Redis server that keeps nothing on disk, with any further arguments.
func Redis(tb testing.TB, args ...string) *Server {
	tb.Helper()
	program, dir := Need(tb, "redis-server"), tb.TempDir()
	settings := filepath.Join(dir, "redis.conf") // a Sentinel needs one to write to
	require.NoError(tb, os.WriteFile(settings, nil, 0o600))
	s := &Server{Addr: FreeAddr(tb), stop: syscall.SIGKILL}
	host, port, _ := net.SplitHostPort(s.Addr)
	s.command = func() *exec.Cmd {
		return exec.CommandContext(
			context.Background(),
			program,
			append([]string{settings, "--bind", host, "--port", port, "--save", "", "--dir", dir}, args...)...)
	}
	s.ready = func() bool {
		conn, err := new(net.Dialer).DialContext(context.Background(), "tcp", s.Addr)
		return err == nil && conn.Close() == nil
	}
	tb.Cleanup(s.Stop)
	s.Start(tb)
	return s
}

// RedisClient connects to one server, and follows no redirection.
func RedisClient(tb testing.TB, server *Server) *redis.Client {
	client := redis.NewClient(&redis.Options{Addr: server.Addr})
	tb.Cleanup(func() { _ = client.Close() })
	return client
}

// RedisCluster starts three masters, and returns once they serve every slot.
func RedisCluster(tb testing.TB) []*Server {
	tb.Helper()
	const slots = 16384
	nodes := make([]*Server, 3)
	var firstBus string
	for i := range nodes {
		bus := portOf(FreeAddr(tb))
		nodes[i] = Redis(tb, "--cluster-enabled", "yes", "--cluster-port", bus)
		client := RedisClient(tb, nodes[i])
		require.NoError(tb, client.ClusterAddSlotsRange(tb.Context(), i*slots/len(nodes), (i+1)*slots/len(nodes)-1).Err())
		if i == 0 {
			firstBus = bus
			continue
		}
		require.NoError(tb, client.Do(tb.Context(), "cluster", "meet", "127.0.0.1", portOf(nodes[0].Addr), firstBus).Err())
	}
	for _, node := range nodes {
		client := RedisClient(tb, node)
		Eventually(
			tb, "the cluster has formed",
			func() bool { return strings.Contains(client.ClusterInfo(tb.Context()).Val(), "cluster_state:ok") },
		)
	}
	return nodes
}

// WatchedRedis is a master and its replica, which a Sentinel watches under the name "main".
type WatchedRedis struct{ Master, Replica, Sentinel *Server }

// RedisSentinel returns once the Sentinel could promote the replica.
func RedisSentinel(tb testing.TB) WatchedRedis {
	tb.Helper()
	w := WatchedRedis{Master: Redis(tb, "--repl-diskless-sync-delay", "0")}
	w.Replica = Redis(tb, "--replicaof", "127.0.0.1", portOf(w.Master.Addr))
	replica := RedisClient(tb, w.Replica)
	Eventually(tb, "the replica follows", func() bool { return strings.Contains(replica.Info(tb.Context()).Val(), "master_link_status:up") })

	w.Sentinel = Redis(tb, "--sentinel")
	sentinel := redis.NewSentinelClient(&redis.Options{Addr: w.Sentinel.Addr})
	defer func() { _ = sentinel.Close() }()
	require.NoError(tb, sentinel.Monitor(tb.Context(), "main", "127.0.0.1", portOf(w.Master.Addr), "1").Err())
	require.NoError(tb, sentinel.Set(tb.Context(), "main", "down-after-milliseconds", "2000").Err())
	require.NoError(tb, sentinel.Set(tb.Context(), "main", "failover-timeout", "5000").Err())
	Eventually(tb, "the Sentinel knows the replica", func() bool {
		known := sentinel.Replicas(tb.Context(), "main").Val()
		return len(known) == 1 && known[0]["master-link-status"] == "ok"
	})
	return w
}
