package quota_test

import (
	"context"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/network/quota"
)

// These tests run on synctest's clock, so their times are exact.

// crowd makes calls at once, and records which went and when.
type crowd struct {
	*quota.Limiter
	sync.WaitGroup
	mu    sync.Mutex
	went  map[quota.Claim]int
	times []time.Time
}

func newCrowd(perSecond int) *crowd {
	return &crowd{Limiter: quota.New("test", perSecond, nil), went: map[quota.Claim]int{}}
}

func (c *crowd) call(t *testing.T, count int, claim quota.Claim, deadline time.Duration) {
	for range count {
		c.Go(func() {
			ctx, cancel := context.WithTimeout(t.Context(), deadline)
			defer cancel()
			if c.Limiter.Wait(ctx, claim) == nil {
				c.mu.Lock()
				defer c.mu.Unlock()
				c.went[claim]++
				c.times = append(c.times, time.Now())
			}
		})
	}
	synctest.Wait()
}

// finish also lets the limiter's own goroutine see that nobody is left.
func (c *crowd) finish() {
	c.WaitGroup.Wait()
	<-time.After(2 * time.Second)
}

// oneTurn is a deadline that outlasts one full window, but not two.
const oneTurn = 1700 * time.Millisecond

func TestNoSecondHoldsMoreCallsThanTheLimit(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := newCrowd(25)
		for range 100 {
			c.call(t, 9, quota.Claim{}, oneTurn)
			<-time.After(130 * time.Millisecond)
		}
		c.finish()
		slices.SortFunc(c.times, time.Time.Compare)
		for i := 25; i < len(c.times); i++ {
			require.GreaterOrEqual(t, c.times[i].Sub(c.times[i-25]), time.Second)
		}
		assert.Greater(t, len(c.times), 12*25, "the quota is used, not just kept")
	})
}

func TestOnePaymentsChecksGoAtOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := newCrowd(25)
		c.call(t, 11, quota.Claim{Rank: quota.Minor}, oneTurn)
		assert.Len(t, c.times, 11)
	})
}

func TestAShortQuotaGoesToTheStrongestChecks(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := newCrowd(20)
		c.call(t, 20, quota.Claim{Merchant: "earlier"}, oneTurn)
		for _, rank := range []quota.Rank{quota.Background, quota.Minor, quota.Supporting, quota.Decisive} {
			c.call(t, 12, quota.Claim{Rank: rank}, oneTurn)
		}
		c.finish()
		assert.Equal(t, map[quota.Claim]int{{Merchant: "earlier"}: 20, {Rank: quota.Decisive}: 12, {Rank: quota.Supporting}: 8}, c.went)
	})
}

func TestUnderATinyLimitAPaymentsDecisiveChecksWinTheRace(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := newCrowd(2)
		c.call(t, 2, quota.Claim{Rank: quota.Supporting}, time.Second)
		c.call(t, 2, quota.Claim{Rank: quota.Decisive}, time.Second)
		c.finish()
		assert.Equal(t, map[quota.Claim]int{{Rank: quota.Decisive}: 2}, c.went)
	})
}

func TestAFloodAtOneMerchantLeavesAnotherAllItsChecks(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c, quiet := newCrowd(20), quota.Claim{Merchant: "quiet", Rank: quota.Minor}
		c.call(t, 500, quota.Claim{Merchant: "flooded"}, oneTurn)
		c.call(t, 9, quiet, oneTurn)
		c.finish()
		assert.Equal(t, 9, c.went[quiet])
	})
}

func TestBackgroundWorkLeavesRoomForAPayment(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := newCrowd(20)
		c.call(t, 50, quota.Claim{Rank: quota.Background}, time.Minute)
		c.call(t, 10, quota.Claim{}, oneTurn)
		c.mu.Lock()
		assert.Equal(t, 10, c.went[quota.Claim{}], "without waiting")
		c.mu.Unlock()
		c.finish()
		assert.Equal(t, 50, c.went[quota.Claim{Rank: quota.Background}])
	})
}

func TestAWaitEndsWhileThereWouldStillBeTimeToCall(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := newCrowd(20)
		c.call(t, 20, quota.Claim{}, oneTurn)
		ctx, cancel := context.WithTimeout(t.Context(), 1200*time.Millisecond)
		defer cancel()
		require.ErrorIs(t, c.Limiter.Wait(ctx, quota.Claim{}), quota.ErrShort)
		require.NoError(t, ctx.Err())
		c.finish()
	})
}

func TestALimitOfZeroIsNone(t *testing.T) {
	assert.NoError(t, quota.New("test", 0, nil).Wait(t.Context(), quota.Claim{}))
}
