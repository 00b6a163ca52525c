package telegram_test

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/chat/telegram"
	"simshield/internal/sandbox/botapi"
)

const patience = 30 * time.Second

// poll returns the texts of the updates that were handled without an error.
func poll(t *testing.T, client *telegram.Client, fails func(telegram.Update) bool) <-chan string {
	t.Helper()
	handled, stopped := make(chan string, 100), make(chan error)
	go func() {
		stopped <- client.Poll(t.Context(), func(_ context.Context, u telegram.Update) error {
			if fails != nil && fails(u) {
				return errors.New("not now")
			}
			handled <- u.Text
			return nil
		})
	}()
	t.Cleanup(func() { assert.NoError(t, <-stopped) })
	return handled
}

func next[T any](t *testing.T, from <-chan T) T {
	t.Helper()
	select {
	case value := <-from:
		return value
	case <-time.After(patience):
		require.FailNow(t, "nothing arrived")
		return *new(T)
	}
}

func confirmed(t *testing.T, sim *botapi.Simulator) {
	t.Helper()
	require.Eventually(t, func() bool { return sim.Unconfirmed() == 0 }, patience, time.Millisecond)
}

func TestAFailedUpdateStaysUnconfirmedAndHoldsBackOnlyItsChat(t *testing.T) {
	sim, client := simulated(t)
	require.NoError(t, sim.Queue(text(1, 7, "first")))
	require.NoError(t, sim.Queue(text(2, 7, "second")))
	var mended atomic.Bool
	handled := poll(t, client, func(u telegram.Update) bool { return u.ID == 1 && !mended.Load() })
	for id := 3; id <= 4; id++ {
		require.NoError(t, sim.Queue(text(id, 8, "other")))
		assert.Equal(t, "other", next(t, handled))
	}
	assert.Equal(t, 4, sim.Unconfirmed())

	mended.Store(true)
	assert.Equal(t, "first", next(t, handled))
	assert.Equal(t, "second", next(t, handled))
	confirmed(t, sim)
	assert.Empty(t, handled)
}

func TestRepeatsAndJunkAreConfirmedAndALowerIDIsServed(t *testing.T) {
	sim, client := simulated(t)
	for _, raw := range []string{text(500, 7, "once"), text(500, 7, "once"), `{"update_id":501,"callback_query":5}`} {
		require.NoError(t, sim.Queue(raw))
	}
	longPolls := make(chan struct{}, 100)
	sim.Observe(func(r botapi.Request) {
		if r.Params["timeout"] != "" {
			longPolls <- struct{}{}
		}
	})
	handled := poll(t, client, nil)
	assert.Equal(t, "once", next(t, handled))
	next(t, longPolls)
	next(t, longPolls)
	assert.Zero(t, sim.Unconfirmed())
	require.NoError(t, sim.Queue(text(3, 7, "lower")))
	assert.Equal(t, "lower", next(t, handled))
}

func TestPollingOutlastsAWebhookAConflictAndAnOutage(t *testing.T) {
	sim, client := simulated(t)
	require.NoError(t, client.SetWebhook(t.Context(), refusingServer(t), "secret"))
	sim.FailNext("deleteWebhook", 2, botapi.Failure{Status: 502})
	sim.FailNext("getUpdates", 1, botapi.Failure{Status: 502})
	require.NoError(t, sim.Queue(text(1, 7, "hello")))
	assert.Equal(t, "hello", next(t, poll(t, client, nil)))
}

func TestAServerThatIgnoresOffsetsCausesNoRepeats(t *testing.T) {
	calls := make(chan struct{}, 1000)
	handled := poll(t, clientOf(t, http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		calls <- struct{}{}
		_, _ = fmt.Fprintf(w, `{"ok":true,"result":[%s]}`, text(1, 7, "hello"))
	})), nil)
	for range 5 {
		next(t, calls)
	}
	assert.Len(t, handled, 1)
}
