package camara

import (
	"context"
	"time"

	"simshield/internal/payment"
)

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

// cache keeps answers.
type cache struct {
	lifetimes map[payment.Check]time.Duration
	vault     *vault
}

func newCache(lifetimes map[payment.Check]time.Duration, v *vault) cache {
	allowed := DefaultLifetimes()
	for check := range allowed {
		allowed[check] = lifetimes[check]
	}
	return cache{lifetimes: allowed, vault: v}
}

func (c cache) get(ctx context.Context, check payment.Check, s slot) (answer payment.Answer, found bool) {
	found = c.lifetimes[check] > 0 && c.vault.get(ctx, s, &answer)
	answer.Trace.Cached = found
	return answer, found
}

// put does not cache an unknown answer, since the next call may get a real one.
func (c cache) put(ctx context.Context, check payment.Check, s slot, answer payment.Answer) {
	if answer.Unknown == "" {
		c.vault.put(ctx, s, answer, c.lifetimes[check])
	}
}
