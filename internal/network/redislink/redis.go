// Package redislink is the link to Redis, through which workers share a cache and
// a quota. Nothing that decides a payment lives there, so a failed call is
// never retried: its caller carries on by itself.
package redislink

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/redis/go-redis/v9/logging"
	"github.com/sony/gobreaker/v2"
)

const (
	// patience is the most that a Redis which hangs can cost one call.
	patience = 200 * time.Millisecond
	// pause is how long Redis is left alone after a failure.
	pause = 2 * time.Second
)

// Redis is one deployment's keys on a server or a cluster. It is safe for concurrent use.
type Redis struct {
	topology atomic.Pointer[topology]
	prefix   string
	breaker  *gobreaker.CircuitBreaker[any]
}

// Open makes no call, so an outage cannot stop start-up. The namespace keeps
// one mode's keys from the other's.
func Open(url, namespace string, log *slog.Logger) (*Redis, error) {
	logging.Disable() // the library would print a line for each failed dial

	r := &Redis{
		prefix: "simshield:" + namespace + ":",
		breaker: gobreaker.NewCircuitBreaker[any](gobreaker.Settings{
			Timeout:      pause,
			ReadyToTrip:  func(gobreaker.Counts) bool { return true },
			IsSuccessful: func(err error) bool { return err == nil || errors.Is(err, redis.Nil) },
			OnStateChange: func(_ string, from, to gobreaker.State) {
				if from == gobreaker.StateClosed {
					log.Warn("Redis does not answer; this process uses its own cache and its share of the quota")
				} else if to == gobreaker.StateClosed {
					log.Info("Redis answers again")
				}
			},
		}),
	}
	if err := r.Use(url); err != nil {
		return nil, err
	}
	return r, nil
}

// Use moves to another URL, as when its password has been rotated. A call that is under way may fail.
func (r *Redis) Use(url string) error {
	if current := r.topology.Load(); current != nil && current.url == url {
		return nil
	}
	next, err := newTopology(url)
	if err != nil {
		return err
	}
	if old := r.topology.Swap(next); old != nil {
		_ = old.close() // nothing more is asked of it
	}
	return nil
}

// Close releases the connections.
func (r *Redis) Close() error { return r.topology.Load().close() }

var probe = redis.NewScript(`return redis.call('SET', KEYS[1], 1, 'PX', 1000)`)

// Ping runs a script that writes, as the quota does: a replica, or a user without
// those rights, answers a PING and is still of no use. It asks even while other
// calls are leaving Redis alone.
func (r *Redis) Ping(ctx context.Context) error {
	client, err := r.topology.Load().client(ctx)
	if cluster, ok := client.(*redis.ClusterClient); ok {
		err = cluster.ForEachMaster(ctx, func(ctx context.Context, master *redis.Client) error { return master.Ping(ctx).Err() })
	}
	if err == nil {
		err = probe.Run(ctx, client, []string{r.prefix + "probe"}).Err()
	}
	if err != nil {
		return fmt.Errorf("it takes no writes: %w", err)
	}
	return nil
}

// Get reads a value, and reports false when there is none or no Redis.
func (r *Redis) Get(ctx context.Context, key string) (string, bool) {
	value, err := guarded(ctx, r, func(ctx context.Context, client redis.Cmdable) (string, error) {
		return client.Get(ctx, r.prefix+key).Result()
	})
	return value, err == nil
}

// Set writes a value that expires.
func (r *Redis) Set(ctx context.Context, key, value string, life time.Duration) error {
	_, err := guarded(ctx, r, func(ctx context.Context, client redis.Cmdable) (string, error) {
		return client.Set(ctx, r.prefix+key, value, life).Result()
	})
	return err
}

// Run runs a script that returns a list of integers.
func (r *Redis) Run(ctx context.Context, script *redis.Script, keys []string, args ...any) ([]int64, error) {
	prefixed := make([]string, len(keys))
	for i, key := range keys {
		prefixed[i] = r.prefix + key
	}
	return guarded(ctx, r, func(ctx context.Context, client redis.Cmdable) ([]int64, error) {
		return script.Run(ctx, client, prefixed, args...).Int64Slice()
	})
}

// guarded gives a call its own time, so that a caller in a hurry is not taken for an outage.
func guarded[T any](ctx context.Context, r *Redis, call func(context.Context, redis.Cmdable) (T, error)) (result T, err error) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), patience)
	defer cancel()
	_, err = r.breaker.Execute(func() (any, error) {
		client, err := r.topology.Load().client(ctx)
		if err == nil {
			result, err = call(ctx, client)
		}
		return nil, err
	})
	return result, err
}
