package quota

import (
	"context"
	"sync"
	"time"
)

// Budget keeps all processes together within a daily limit on calls. Each takes
// calls from the shared count in small lots, so the limit is never passed, and
// is missed by at most one lot for each other process or restart.
type Budget struct {
	Limit int
	// Claim takes up to n calls from a day's shared count, and returns how many it got.
	Claim func(ctx context.Context, day time.Time, n, limit int) (int, error)
	// OnSpent is told, once a day in each process, that the limit has been reached.
	OnSpent func(day time.Time)

	mu    sync.Mutex
	day   time.Time
	left  int
	spent bool
}

// Spend reports whether one more call may be made. A nil Budget has no limit.
func (b *Budget) Spend(ctx context.Context) (bool, error) {
	if b == nil {
		return true, nil
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	if today := time.Now().UTC().Truncate(24 * time.Hour); !today.Equal(b.day) {
		b.day, b.left, b.spent = today, 0, false
	}
	if b.left == 0 && !b.spent {
		granted, err := b.Claim(ctx, b.day, min(max(b.Limit/1000, 1), 100), b.Limit)
		if err != nil {
			return false, err
		}
		b.left, b.spent = granted, granted == 0
		if b.spent {
			b.OnSpent(b.day)
		}
	}
	if b.spent {
		return false, nil
	}
	b.left--
	return true, nil
}
