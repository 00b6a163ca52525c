package e2e

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"simshield/test/rig"
)

// awaitQuotaIn pays until one of some Redis servers holds the quota.
func awaitQuotaIn(t *testing.T, s *rig.System, servers ...*rig.Server) {
	t.Helper()
	rig.Eventually(t, "the quota is kept in Redis", func() bool {
		s.Pay(t, rig.Number("clean"), everyCheck("ANA"))
		return keysIn(t, "*quota*", servers...) > 0
	})
}

func keysIn(t *testing.T, pattern string, servers ...*rig.Server) (count int) {
	for _, server := range servers {
		count += len(rig.RedisClient(t, server).Keys(t.Context(), pattern).Val())
	}
	return count
}

func TestOneAddressOfARedisClusterLeadsToEveryNode(t *testing.T) {
	t.Parallel()
	nodes := rig.RedisCluster(t)
	s := rig.Serve(t, rig.Env{"REDIS_URL": "redis://" + nodes[0].Addr, "SIMSHIELD_OPERATOR_RATE": "100"})
	awaitQuotaIn(t, s, nodes...)
	for _, node := range nodes {
		rig.Eventually(t, "each node holds a part of the cache", func() bool {
			s.Pay(t, rig.Number("clean"), everyCheck("ANA"))
			return keysIn(t, "*answer*", node) > 0
		})
	}
	awaitHealth(t, s, "ok")

	// With a second address, the first need not answer.
	out, code := rig.Run(t, s.Dir, s.Env.With(rig.Env{"REDIS_URL": "redis://" + rig.FreeAddr(t) + "?addr=" + nodes[1].Addr}), "doctor")
	assert.Zero(t, code, out)

	nodes[2].Stop()
	assert.Equal(t, []string{"redis"}, awaitHealth(t, s, "degraded").down())
}

func TestTheQuotaFollowsASentinelsFailover(t *testing.T) {
	t.Parallel()
	watched := rig.RedisSentinel(t)
	s := rig.Serve(t, rig.Env{"REDIS_URL": "redis://" + watched.Sentinel.Addr + "?master_name=main", "SIMSHIELD_OPERATOR_RATE": "100"})
	awaitQuotaIn(t, s, watched.Master)

	for address, want := range map[string]string{watched.Sentinel.Addr: `\?master_name=`, watched.Replica.Addr: "READONLY"} {
		out, _ := rig.Run(t, s.Dir, s.Env.With(rig.Env{"REDIS_URL": "redis://" + address}), "doctor")
		assert.Regexp(t, `FAIL +Redis .*`+want, out)
	}

	watched.Master.Stop()
	promoted := rig.RedisClient(t, watched.Replica)
	rig.Eventually(t, "the replica is promoted", func() bool { return strings.Contains(promoted.Info(t.Context()).Val(), "role:master") })
	assert.NoError(t, promoted.FlushAll(t.Context()).Err())
	awaitQuotaIn(t, s, watched.Replica)
	awaitHealth(t, s, "ok")
}
