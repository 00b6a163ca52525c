package camara

import (
	"context"
	"encoding/json"
	"time"

	"github.com/maypok86/otter/v2"

	"simshield/internal/network/redislink"
	"simshield/internal/payment"
)

const maxCachedAnswers = 50_000

// DefaultLifetimes lists the only checks that are ever cached. A swap, its
// date, a location or a forwarding is the very thing that a fraud changes.
func DefaultLifetimes() map[payment.Check]time.Duration {
	return map[payment.Check]time.Duration{
		payment.KYCMatch:        time.Hour,
		payment.NumberRecycling: time.Hour,
		payment.Roaming:         5 * time.Minute,
		payment.Reachability:    time.Minute,
	}
}

// cache keeps answers in this process, and in Redis if there is one. Each is
// sealed under its customer's key, so Redis can neither read nor forge one.
type cache struct {
	lifetimes map[payment.Check]time.Duration
	own       *otter.Cache[string, cached]
	redis     *redislink.Redis
}

type cached struct {
	sealed payment.Sealed
	life   time.Duration
}

// entry holds its own name and expiry, so that it cannot be moved or kept alive.
type entry struct {
	Name   string         `json:"name"`
	Until  time.Time      `json:"until"`
	Answer payment.Answer `json:"answer"`
}

func newCache(lifetimes map[payment.Check]time.Duration, redis *redislink.Redis) *cache {
	allowed := DefaultLifetimes()
	for check := range allowed {
		allowed[check] = lifetimes[check]
	}
	return &cache{lifetimes: allowed, redis: redis, own: otter.Must(&otter.Options[string, cached]{
		MaximumSize:      maxCachedAnswers,
		ExpiryCalculator: otter.ExpiryWritingFunc(func(e otter.Entry[string, cached]) time.Duration { return e.Value.life }),
	})}
}

func (c *cache) get(ctx context.Context, q Question, name string) (payment.Answer, bool) {
	if name == "" || c.lifetimes[q.Check] <= 0 {
		return payment.Answer{}, false
	}
	kept, found := c.own.GetIfPresent(name)
	if !found && c.redis != nil {
		sealed, _ := c.redis.Get(ctx, "answer:"+name)
		kept.sealed = payment.Sealed(sealed)
	}
	var e entry
	text, err := q.Key.Open(kept.sealed)
	if err != nil || json.Unmarshal([]byte(text), &e) != nil || e.Name != name || !time.Now().Before(e.Until) {
		return payment.Answer{}, false
	}
	e.Answer.Trace.Cached = true
	return e.Answer, true
}

// put keeps no unknown: the next call may do better.
func (c *cache) put(ctx context.Context, q Question, name string, answer payment.Answer) {
	life := c.lifetimes[q.Check]
	if name == "" || life <= 0 || answer.Unknown != "" {
		return
	}
	text, err := json.Marshal(entry{Name: name, Until: time.Now().Add(life), Answer: answer})
	if err != nil {
		return
	}
	sealed := q.Key.Seal(string(text))
	c.own.Set(name, cached{sealed, life})
	if c.redis != nil {
		// An answer in hand must not miss its deadline for a slow Redis. A lost write costs one call.
		go func() { _ = c.redis.Set(ctx, "answer:"+name, string(sealed), life) }()
	}
}
