package camara

import (
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/payment"
)

func TestACallIsSharedOnlyWhenItCannotHideASwap(t *testing.T) {
	for name, tc := range map[string]struct {
		check   payment.Check
		arrived time.Duration // from the first call's start
		fails   bool
		calls   int
	}{
		"a payment that came before the call": {payment.SIMSwap, -50 * time.Millisecond, false, 1},
		"a payment that came after it":        {payment.SIMSwap, 50 * time.Millisecond, false, 2},
		"one in the same millisecond":         {payment.LocationVerification, 0, false, 2},
		"an answer that may be cached anyway": {payment.KYCMatch, 50 * time.Millisecond, false, 1},
		"a call that fails":                   {payment.SIMSwap, -50 * time.Millisecond, true, 2},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				var (
					f     sharedCalls
					calls atomic.Int64
					first sync.WaitGroup
				)
				call := func() (payment.Answer, *Failure) {
					nth := calls.Add(1)
					<-time.After(time.Second)
					if tc.fails && nth == 1 {
						return payment.Answer{}, &Failure{Reason: payment.Timeout}
					}
					return payment.Answer{Result: payment.No}, nil
				}
				second := Question{Check: tc.check, Arrived: time.Now().Add(tc.arrived)}
				first.Go(func() { _, _ = f.share(t.Context(), "same", time.Time{}, call) })
				<-time.After(100 * time.Millisecond)

				answer, failure := f.share(t.Context(), "same", second.freshSince(), call)
				first.Wait()
				require.Nil(t, failure)
				assert.Equal(t, payment.No, answer.Result)
				assert.EqualValues(t, tc.calls, calls.Load())
				assert.Empty(t, f.underWay)
			})
		})
	}
}
