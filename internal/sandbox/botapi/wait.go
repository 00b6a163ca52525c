package botapi

import (
	"context"
	"time"
)

// signal wakes those who wait for a change. The simulator's lock guards it.
type signal struct{ next chan struct{} }

func (s *signal) fire() {
	if s.next != nil {
		close(s.next)
		s.next = nil
	}
}

// await reports whether ready came true before the time ran out. Like
// sync.Cond's Wait, it is called with the lock held and gives it up meanwhile.
func (s *Simulator) await(ctx context.Context, change *signal, limit time.Duration, ready func() bool) bool {
	timer := time.NewTimer(limit)
	defer timer.Stop()
	for !ready() {
		if change.next == nil {
			change.next = make(chan struct{})
		}
		next, changed := change.next, false
		s.mu.Unlock()
		select {
		case <-next:
			changed = true
		case <-timer.C:
		case <-ctx.Done():
		case <-s.closed:
		}
		s.mu.Lock()
		if !changed {
			return ready()
		}
	}
	return true
}
