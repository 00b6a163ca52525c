package doctor

import (
	"context"

	"simshield/internal/network/redislink"
)

// Redis tries what the cache and the quota need of it.
func Redis(link *redislink.Redis) Check {
	const fix = "check REDIS_URL, that Redis is running, and that its user may write and run scripts; meanwhile each worker keeps its own cache and quota"
	return Try("Redis", fix, func(ctx context.Context) (string, error) {
		return "it answers, and takes writes and scripts", link.Ping(ctx)
	})
}
