package telegram_test

import (
	"context"
	"net/http"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/chat/telegram"
	"simshield/internal/sandbox/botapi"
)

// observed returns what a client observes of one job.
func observed(client *telegram.Client, want telegram.Job) <-chan error {
	outcomes := make(chan error, 1000)
	client.Observe = func(job telegram.Job, err error) {
		if job == want {
			outcomes <- err
		}
	}
	return outcomes
}

func keepWebhook(t *testing.T, client *telegram.Client, url string) {
	var keeping sync.WaitGroup
	keeping.Go(func() { client.KeepWebhook(t.Context(), url, fixed("the-secret")) })
	t.Cleanup(keeping.Wait)
}

func TestARefusedWebhookGivesTelegramsReasonAndIsTriedAgain(t *testing.T) {
	sim, client := simulated(t)
	sim.FailNext("setWebhook", 1, botapi.Failure{Status: 400, Description: "bad webhook: Failed to resolve host\nthe-secret " + botapi.Token})
	outcomes := observed(client, telegram.Receiving)
	keepWebhook(t, client, refusingServer(t))
	require.ErrorContains(t, next(t, outcomes), "bad webhook: Failed to resolve host [secret] [token]")
	assert.NoError(t, next(t, outcomes))
}

func TestARemovedWebhookIsNoticedAndSetAgain(t *testing.T) {
	sim, client := simulated(t)
	url, outcomes := refusingServer(t), observed(client, telegram.Receiving)
	var once sync.Once
	sim.Observe(func(r botapi.Request) {
		if r.Method == "getWebhookInfo" {
			once.Do(func() { assert.NoError(t, client.SetWebhook(context.Background(), "", "")) })
		}
	})
	keepWebhook(t, client, url)
	require.ErrorIs(t, next(t, outcomes), telegram.ErrConflict)
	require.Eventually(t, func() bool { return client.CheckWebhook(t.Context(), url) == nil }, patience, 10*time.Millisecond)
}

func TestAWebhookIsCheckedForItsAddressAndItsDeliveries(t *testing.T) {
	sim, client := simulated(t)
	url := refusingServer(t)
	require.ErrorIs(t, client.CheckWebhook(t.Context(), url), telegram.ErrNoWebhook)
	require.NoError(t, client.SetWebhook(t.Context(), url, "s"))
	require.NoError(t, client.CheckWebhook(t.Context(), url))
	require.ErrorIs(t, client.CheckWebhook(t.Context(), url+"/ours"), telegram.ErrConflict)

	require.NoError(t, sim.Queue(text(1, 7, "hello")))
	require.EventuallyWithT(t, func(c *assert.CollectT) {
		assert.ErrorContains(c, client.CheckWebhook(t.Context(), url), "Wrong response from the webhook")
	}, patience, 10*time.Millisecond)
}

func TestASecondPollerOutweighsTheTurnsThatSucceed(t *testing.T) {
	sim, client := simulated(t)
	sim.FailNext("getUpdates", 1, botapi.Failure{Status: http.StatusConflict, Description: "terminated by other getUpdates request"})
	require.NoError(t, sim.Queue(text(1, 7, "hello")))
	outcomes := observed(client, telegram.Receiving)
	next(t, poll(t, client, nil))
	err := next(t, outcomes)
	require.ErrorIs(t, err, telegram.ErrConflict)
	assert.ErrorContains(t, err, "terminated by other getUpdates request")
	assert.Empty(t, outcomes)
}

func TestABlockedChatIsNoFailureOfTelegram(t *testing.T) {
	sim, client := simulated(t)
	outcomes := observed(client, telegram.Sending)
	for status, fails := range map[int]bool{http.StatusForbidden: false, http.StatusBadGateway: true} {
		sim.FailNext("sendMessage", 1, botapi.Failure{Status: status})
		_, err := client.Send(t.Context(), telegram.Message{Chat: 7, Text: "Hello"})
		require.Error(t, err)
		assert.Equal(t, fails, next(t, outcomes) != nil, status)
	}
}

func TestAWebhookMustBeOnOneOfTelegramsPorts(t *testing.T) {
	for address, takes := range map[string]bool{"https://pay.example": true, "https://pay.example:8443/a": true, "https://pay.example:8080": false} {
		assert.Equal(t, takes, telegram.CheckPort(address) == nil, address)
	}
}
