package doctor

import (
	"context"
	"fmt"

	"github.com/redis/go-redis/v9"

	"simshield/internal/network/redislink"
)

// Redis runs a script that writes, as the quota does: a replica, or a user
// without those rights, answers a ping and is still of no use.
func Redis(link *redislink.Redis) Exam {
	const mend = "check REDIS_URL, that Redis is running, and that its user may write and run scripts; meanwhile each worker keeps its own cache and quota"
	return Try("Redis", mend, func(ctx context.Context) (string, error) {
		if err := link.Ping(ctx); err != nil {
			return "", fmt.Errorf("it does not answer: %w", err)
		}
		if _, err := link.Run(ctx, redis.NewScript(`redis.call('SET', KEYS[1], 1, 'PX', 1000) return {1}`), []string{"doctor"}); err != nil {
			return "", fmt.Errorf("it does not take a write: %w", err)
		}
		return "it answers, and takes writes and scripts", nil
	})
}
