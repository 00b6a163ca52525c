package authorize

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

// round admits all that it can, ends it all with the given time, and returns how many that was.
func round(l *overload, now time.Time, own time.Duration) (admitted int) {
	for l.Admit() {
		admitted++
	}
	for range admitted {
		l.Done(now, own)
	}
	return admitted
}

func TestTheLimitFollowsHowLongWorkQueues(t *testing.T) {
	l, now := newOverload(time.Second, 300), time.Now()
	after := func(rounds int, own time.Duration) (admitted int) {
		for range rounds {
			now = now.Add(time.Second)
			admitted = round(l, now, own)
		}
		return admitted
	}
	assert.Equal(t, 100, after(1, 2*time.Second))
	assert.Equal(t, 90, after(1, 2*time.Second), "one slow moment counts once")
	assert.Equal(t, 8, after(50, 2*time.Second))
	assert.Equal(t, 300, after(50, time.Millisecond))
}

func TestTheCeilingHoldsEvenBelowTheFloor(t *testing.T) {
	l := newOverload(time.Second, 2)
	assert.Equal(t, 2, round(l, time.Now(), time.Minute))
	assert.Equal(t, 2, round(l, time.Now(), 0))
}
