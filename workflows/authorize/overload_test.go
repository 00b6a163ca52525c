package authorize

import (
	"testing"
	"time"

	"simshield/internal/ledger"
	"simshield/internal/payment"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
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

func TestOnlyTheResendOfARefusedSaleIsRefusedEarly(t *testing.T) {
	a := &Authorizer{overload: newOverload(time.Second, 1), turnedAway: newTurnedAway()}
	place := func() *reservation { return &reservation{authorizer: a, arrived: time.Now()} }
	sale := func(caller, transaction string) ledger.Admission {
		return ledger.Admission{Purchase: payment.Purchase{Caller: caller, TransactionID: transaction}}
	}
	only := place()
	require.NoError(t, a.takeOrRemember(sale("shop", "1"), only))
	for _, transaction := range []string{"2", ""} {
		require.ErrorIs(t, a.takeOrRemember(sale("shop", transaction), place()), ErrOverloaded)
	}

	assert.ErrorIs(t, a.refuseEarly(sale("shop", "2"), place()), ErrOverloaded)
	for _, other := range []ledger.Admission{sale("shop", "1"), sale("shop", ""), sale("another", "2")} {
		assert.NoError(t, a.refuseEarly(other, place()), "it may need no call")
	}
	only.release()
	assert.NoError(t, a.refuseEarly(sale("shop", "2"), place()))
}
