// Package redislink is the link to Redis, through which workers share a cache and
// a quota. Nothing that decides a payment lives there, so a failed call is
// never retried: its caller carries on by itself.
package redislink

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/redis/go-redis/v9/logging"
	"github.com/redis/go-redis/v9/maintnotifications"
	"github.com/sony/gobreaker/v2"
)

const (
	// patience is the most that a Redis which hangs can cost one call.
	patience = 200 * time.Millisecond
	// pause is how long Redis is left alone after a failure.
	pause = 2 * time.Second
)

// Redis is one deployment's keys on a server. It is safe for concurrent use.
type Redis struct {
	client  *redis.Client
	prefix  string
	breaker *gobreaker.CircuitBreaker[any]
}

// CheckURL says what is wrong with a URL without quoting it, as it may hold a password.
func CheckURL(url string) error {
	_, err := parseURL(url)
	return err
}

func parseURL(url string) (*redis.Options, error) {
	options, err := redis.ParseURL(url)
	if err != nil {
		return nil, errors.New("must be a URL such as redis://:password@host:6379/0, or rediss:// for TLS")
	}
	return options, nil
}

// Open makes no call, so an outage cannot stop start-up. The namespace keeps
// one mode's keys from the other's.
func Open(url, namespace string, log *slog.Logger) (*Redis, error) {
	options, err := parseURL(url)
	if err != nil {
		return nil, err
	}
	options.ContextTimeoutEnabled, options.MaxRetries, options.DialerRetries = true, -1, 1
	options.DisableIdentity = true
	options.MaintNotificationsConfig = &maintnotifications.Config{Mode: maintnotifications.ModeDisabled}
	logging.Disable() // the library would print a line for each failed dial

	return &Redis{
		client: redis.NewClient(options),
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
	}, nil
}

// Close releases the connections.
func (r *Redis) Close() error { return r.client.Close() }

// Ping asks even while other calls are leaving Redis alone.
func (r *Redis) Ping(ctx context.Context) error { return r.client.Ping(ctx).Err() }

// Get reads a value, and reports false when there is none or no Redis.
func (r *Redis) Get(ctx context.Context, key string) (string, bool) {
	value, err := guarded(ctx, r, func(ctx context.Context) (string, error) { return r.client.Get(ctx, r.prefix+key).Result() })
	return value, err == nil
}

// Set writes a value that expires.
func (r *Redis) Set(ctx context.Context, key, value string, life time.Duration) error {
	_, err := guarded(ctx, r, func(ctx context.Context) (string, error) {
		return r.client.Set(ctx, r.prefix+key, value, life).Result()
	})
	return err
}

// Run runs a script that returns a list of integers.
func (r *Redis) Run(ctx context.Context, script *redis.Script, keys []string, args ...any) ([]int64, error) {
	prefixed := make([]string, len(keys))
	for i, key := range keys {
		prefixed[i] = r.prefix + key
	}
	return guarded(ctx, r, func(ctx context.Context) ([]int64, error) {
		return script.Run(ctx, r.client, prefixed, args...).Int64Slice()
	})
}

// guarded gives a call its own time, so that a caller in a hurry is not taken for an outage.
func guarded[T any](ctx context.Context, r *Redis, call func(context.Context) (T, error)) (result T, err error) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), patience)
	defer cancel()
	_, err = r.breaker.Execute(func() (_ any, err error) {
		result, err = call(ctx)
		return nil, err
	})
	return result, err
}
