package camara_test

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/ledger/seal"
	"simshield/internal/network/camara"
	"simshield/internal/payment"
	"simshield/internal/sandbox/operator"
)

// journal is an Observer that writes down what it is told.
type journal struct {
	mu    sync.Mutex
	lines []string
}

func (j *journal) Called(provider string, api payment.Check, outcome string, _ time.Duration) {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.lines = append(j.lines, fmt.Sprint(provider, " ", api, " ", outcome))
}

func (j *journal) BreakerChanged(provider string, api payment.Check, open bool) {
	j.Called(provider, api, "open="+strconv.FormatBool(open), 0)
}

func guarded(t *testing.T, cfg camara.Config, far http.HandlerFunc) *camara.Client {
	t.Helper()
	cfg.Providers = []camara.Provider{camara.Nokia(serve(t, far), "", operator.APIKey)}
	client, err := camara.New(cfg)
	require.NoError(t, err)
	t.Cleanup(client.Close)
	return client
}

func TestABreakerOpensOnlyAfterFivePaymentsInARowHaveFailed(t *testing.T) {
	type try struct {
		payment string
		status  int
	}
	fail := func(status int, payments string) (tries []try) {
		for _, p := range payments {
			tries = append(tries, try{string(p), status})
		}
		return tries
	}
	for name, tc := range map[string]struct {
		runs [][]try
		open bool
	}{
		"five payments":                 {[][]try{fail(503, "abcde")}, true},
		"four, with their retries":      {[][]try{fail(503, "aaabbbcccddd")}, false},
		"a success in between":          {[][]try{fail(503, "abcd"), fail(200, "e"), fail(503, "fghi")}, false},
		"errors about one number":       {[][]try{fail(400, "abcde"), fail(404, "abcde"), fail(422, "abcde"), fail(501, "abcde"), fail(403, "abcde")}, false},
		"one number's error in between": {[][]try{fail(503, "abcd"), fail(404, "e"), fail(503, "f")}, true},
	} {
		t.Run(name, func(t *testing.T) {
			var status atomic.Int64
			var told journal
			client := guarded(t, camara.Config{Observer: &told}, func(w http.ResponseWriter, r *http.Request) {
				replying(int(status.Load()), `{"swapped":false}`)(w, r)
			})
			for _, run := range tc.runs {
				for _, try := range run {
					status.Store(int64(try.status))
					_, _ = client.Ask(t.Context(), camara.Question{Check: payment.SIMSwap, Phone: phone, Payment: try.payment})
				}
			}
			status.Store(http.StatusOK)
			answer, _ := client.Ask(t.Context(), question(payment.SIMSwap))
			assert.Equal(t, tc.open, answer.Unknown == payment.BreakerOpen)
			if tc.open {
				assert.Subset(t, told.lines, []string{"nokia sim_swap unavailable", "nokia sim_swap open=true", "nokia sim_swap breaker_open"})
			}
			_, err := client.Ask(t.Context(), question(payment.DeviceSwap))
			assert.NoError(t, err, "each API has its own")
		})
	}
}

func hanging(_ http.ResponseWriter, r *http.Request) {
	_, _ = io.Copy(io.Discard, r.Body)
	<-r.Context().Done()
}

func TestAnAPIsOwnTimeoutEndsItsCheckForGoodAndCountsAgainstIt(t *testing.T) {
	client := guarded(t, camara.Config{Timeouts: map[payment.Check]time.Duration{payment.Roaming: 10 * time.Millisecond}}, hanging)
	for range 5 {
		assert.Equal(t, camara.Failure{Reason: payment.Timeout}, requireFailure(t.Context(), t, client, question(payment.Roaming)))
	}
	assert.Equal(t, payment.BreakerOpen, requireFailure(t.Context(), t, client, question(payment.Roaming)).Reason)
}

func TestCallersWithNoTimeLeftDoNotOpenABreaker(t *testing.T) {
	client := guarded(t, camara.Config{}, hanging)
	for range 6 {
		ctx, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
		assert.Equal(t, payment.Timeout, requireFailure(ctx, t, client, question(payment.Roaming)).Reason)
		cancel()
	}
}

func TestTheCacheIsReachedOnlyWithTheCustomersKeyAndNeverHoldsASwap(t *testing.T) {
	client := guarded(t, camara.Config{Lifetimes: map[payment.Check]time.Duration{
		payment.Roaming: time.Hour, payment.SIMSwap: time.Hour, payment.Reachability: time.Nanosecond,
	}}, operator.New(operator.Options{}).ServeHTTP)
	ask := func(check payment.Check, key *seal.Key) payment.Trace {
		answer, err := client.Ask(t.Context(), camara.Question{Check: check, Phone: phone, Key: key})
		require.NoError(t, err)
		return answer.Trace
	}
	key := new(seal.NewKey())
	first, again := ask(payment.Roaming, key), ask(payment.Roaming, key)
	assert.True(t, again.Cached)
	assert.Equal(t, first.Correlator, again.Correlator)

	assert.False(t, ask(payment.Roaming, new(seal.NewKey())).Cached, "after an erasure")
	for range 2 {
		assert.False(t, ask(payment.Roaming, nil).Cached)
		assert.False(t, ask(payment.SIMSwap, key).Cached)
		assert.False(t, ask(payment.Reachability, key).Cached, "expired")
	}
}
