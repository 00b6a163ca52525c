package dispatch

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestTheBacklogPausesOnlyWhenTemporalIsSlowerThanItCanBe(t *testing.T) {
	const ms = time.Millisecond
	var pace backlogPace
	assert.Zero(t, pace.pauseAfter(80*ms), "a distant Temporal is not a busy one")
	assert.Zero(t, pace.pauseAfter(5*ms))
	assert.Zero(t, pace.pauseAfter(20*ms))
	assert.InDelta(t, 80*ms, pace.pauseAfter(40*ms), float64(ms))
	assert.Equal(t, longestPause, pace.pauseAfter(5*time.Second))
	for range 10_000 {
		pace.pauseAfter(80 * ms)
	}
	assert.Zero(t, pace.pauseAfter(80*ms), "a delay that lasts becomes the usual one")
}
