package camara

import (
	"context"
	"encoding/json"
	"time"

	"github.com/maypok86/otter/v2"

	"simshield/internal/ledger/seal"
	"simshield/internal/network/redislink"
	"simshield/internal/payment"
)

const maxVaultEntries = 200_000

// vault keeps answers, tokens and the providers of ported numbers for a while:
// in this process, and in Redis if there is one. Each is named and sealed under
// its customer's key, so Redis can neither read nor forge one.
type vault struct {
	own   *otter.Cache[string, sealedEntry]
	redis *redislink.Redis
}

// A slot is one value's place in the vault. The zero slot keeps nothing.
type slot struct {
	key  *seal.Key
	name string
	// private keeps the value out of Redis, for a key that no other process has.
	private bool
}

func slotOf(key *seal.Key, kind string, about ...string) slot {
	if key == nil {
		return slot{}
	}
	return slot{key: key, name: kind + ":" + key.Hash(kind, about...)}
}

type sealedEntry struct {
	sealed payment.Sealed
	life   time.Duration
}

// entry holds its own name and expiry, so that it cannot be moved or kept alive.
type entry struct {
	Name  string    `json:"name"`
	Until time.Time `json:"until"`
	Value any       `json:"value"`
}

func newVault(redis *redislink.Redis) *vault {
	return &vault{redis: redis, own: otter.Must(&otter.Options[string, sealedEntry]{
		MaximumSize:      maxVaultEntries,
		ExpiryCalculator: otter.ExpiryWritingFunc(func(e otter.Entry[string, sealedEntry]) time.Duration { return e.Value.life }),
	})}
}

// get reports whether the slot holds a value, which it then decodes into a pointer.
func (v *vault) get(ctx context.Context, s slot, into any) bool {
	if s.key == nil {
		return false
	}
	kept, here := v.own.GetIfPresent(s.name)
	if !here && v.shares(s) {
		sealed, _ := v.redis.Get(ctx, s.name)
		kept.sealed = payment.Sealed(sealed)
	}
	var value json.RawMessage
	e := entry{Value: &value}
	text, err := s.key.Open(kept.sealed)
	if err != nil || json.Unmarshal([]byte(text), &e) != nil || e.Name != s.name || !time.Now().Before(e.Until) {
		return false
	}
	if !here {
		v.own.SetIfAbsent(s.name, sealedEntry{kept.sealed, time.Until(e.Until)})
	}
	return json.Unmarshal(value, into) == nil
}

func (v *vault) put(ctx context.Context, s slot, value any, life time.Duration) {
	if s.key == nil || life <= 0 {
		return
	}
	text, err := json.Marshal(entry{Name: s.name, Until: time.Now().Add(life), Value: value})
	if err != nil {
		return
	}
	sealed := s.key.Seal(string(text))
	v.own.Set(s.name, sealedEntry{sealed, life})
	if v.shares(s) {
		// An answer in hand must not miss its deadline for a slow Redis. A lost write costs one call.
		go func() { _ = v.redis.Set(ctx, s.name, string(sealed), life) }()
	}
}

func (v *vault) shares(s slot) bool { return v.redis != nil && !s.private }
