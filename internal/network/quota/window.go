package quota

import (
	"context"
	"crypto/rand"
	"slices"
	"time"

	"github.com/redis/go-redis/v9"

	"simshield/internal/network/redislink"
)

const (
	// span is a second, and a margin for calls that reach the operator closer
	// together than they left.
	span = 1050 * time.Millisecond
	// activeFor is how long after its last call a worker counts as sharing the limit.
	activeFor = time.Minute
)

// window remembers when the calls of the last span went. Unlike a token bucket,
// it lets a whole second's calls go at once and still never exceeds the limit
// in any second, wherever the operator begins to count.
type window struct {
	// own holds this process's calls, oldest first, with Redis or without.
	own []time.Time

	redis *redislink.Redis
	keys  []string
	id    string
	// workers is how many shared the limit when Redis last answered.
	workers int
}

func newWindow(name string, redis *redislink.Redis) *window {
	// The braces keep both keys on one node of a cluster.
	key := "quota:{" + name + "}:"
	return &window{redis: redis, keys: []string{key + "calls", key + "workers"}, id: rand.Text(), workers: 1}
}

// take spends up to want calls. When it gets none, wait is the time until one is free.
func (w *window) take(want, limit int) (got int, wait time.Duration) {
	got, wait, ok := w.takeShared(want, limit)
	now := time.Now()
	live, _ := slices.BinarySearchFunc(w.own, now.Add(-span+1), time.Time.Compare)
	w.own = w.own[live:]
	if !ok {
		share := max(limit/w.workers, 1)
		got = min(want, max(share-len(w.own), 0))
		if got == 0 {
			wait = w.own[len(w.own)-share].Add(span).Sub(now)
		}
	}
	w.own = append(w.own, slices.Repeat([]time.Time{now}, got)...)
	return got, wait
}

// takeScript is take, on Redis's clock. The list holds the times of calls, newest first.
var takeScript = redis.NewScript(`
local calls, workers = KEYS[1], KEYS[2]
local want, limit, span, active = tonumber(ARGV[1]), tonumber(ARGV[2]), tonumber(ARGV[3]), tonumber(ARGV[4])
local time = redis.call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)

redis.call('ZADD', workers, now, ARGV[5])
redis.call('ZREMRANGEBYSCORE', workers, 0, now - active)
redis.call('PEXPIRE', workers, active)

while tonumber(redis.call('LINDEX', calls, -1) or now) <= now - span do
	redis.call('RPOP', calls)
end
local got = math.min(want, math.max(limit - redis.call('LLEN', calls), 0))
for _ = 1, got do
	redis.call('LPUSH', calls, now)
end
local wait = 0
if got > 0 then
	redis.call('PEXPIRE', calls, span)
else
	wait = math.min(redis.call('LINDEX', calls, limit - 1) + span - now, span)
end
return {got, wait, redis.call('ZCARD', workers)}
`)

func (w *window) takeShared(want, limit int) (got int, wait time.Duration, ok bool) {
	if w.redis == nil {
		return 0, 0, false
	}
	result, err := w.redis.Run(context.Background(), takeScript, w.keys, want, limit, span.Milliseconds(), activeFor.Milliseconds(), w.id)
	if err != nil || len(result) != 3 {
		return 0, 0, false
	}
	w.workers = max(int(result[2]), 1)
	return int(result[0]), time.Duration(result[1]) * time.Millisecond, true
}
