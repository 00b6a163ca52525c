package telegram_test

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/chat/telegram"
	"simshield/internal/sandbox/botapi"
)

func clientOf(t *testing.T, server http.Handler) *telegram.Client {
	t.Helper()
	s := httptest.NewServer(server)
	t.Cleanup(s.Close)
	return telegram.New(s.URL, botapi.Token, nil)
}

func simulated(t *testing.T) (*botapi.Simulator, *telegram.Client) {
	t.Helper()
	sim, err := botapi.New(botapi.Options{})
	require.NoError(t, err)
	client := clientOf(t, sim)
	t.Cleanup(func() { assert.NoError(t, sim.Close()) })
	return sim, client
}

// message is an update from a private chat, with extra fields of the message.
func message(id, chat int, fields string) string {
	return fmt.Sprintf(`{"update_id":%d,"message":{"message_id":9,"date":100,"chat":{"id":%d,"type":"private"},"from":{"id":%[2]d},%s}}`,
		id, chat, fields)
}

func text(id, chat int, words string) string {
	return message(id, chat, fmt.Sprintf(`"text":%q`, words))
}

func TestAMessageIsSentAsWrittenAndAnEditClearsItsButtons(t *testing.T) {
	sim, client := simulated(t)
	require.NoError(t, sim.Queue(text(1, 7, "hi")))
	sent, err := client.Send(t.Context(),
		telegram.Message{Chat: 7, Text: "bar_central *24h*", Buttons: []telegram.Button{{Label: "Yes", Data: "y:1"}}})
	require.NoError(t, err)
	assert.Equal(t, "bar_central *24h*", sim.Chat(7)[0].Text)
	assert.Equal(t, []botapi.Button{{Label: "Yes", Data: "y:1"}}, sim.Chat(7)[0].Buttons)

	for range 2 {
		require.NoError(t, client.Edit(t.Context(), sent.ID, telegram.Message{Chat: 7, Text: "Done"}))
	}
	assert.Empty(t, sim.Chat(7)[0].Buttons)
}

func TestAContactRequestIsAKeyboard(t *testing.T) {
	sim, client := simulated(t)
	require.NoError(t, sim.Queue(text(1, 7, "hi")))
	requests := make(chan botapi.Request, 1)
	sim.Observe(func(r botapi.Request) { requests <- r })
	_, err := client.Send(t.Context(), telegram.Message{Chat: 7, Text: "Hello", AskContact: "Share"})
	require.NoError(t, err)
	assert.Contains(t, (<-requests).Params["reply_markup"], `"request_contact":true`)
}

func TestFailuresSayWhetherToRetry(t *testing.T) {
	sim, client := simulated(t)
	client.Unpaced = true
	send := func(f botapi.Failure) error {
		sim.FailNext("sendMessage", 1, f)
		_, err := client.Send(t.Context(), telegram.Message{Chat: 7, Text: "Hello"})
		require.Error(t, err)
		return err
	}
	require.ErrorIs(t, send(botapi.Failure{Status: 403}), telegram.ErrUnreachable)
	require.ErrorIs(t, send(botapi.Failure{Status: 400, Description: "chat not found"}), telegram.ErrUnreachable)
	require.ErrorIs(t, send(botapi.Failure{Status: 401}), telegram.ErrRejected)
	require.NotErrorIs(t, send(botapi.Failure{Status: 502}), telegram.ErrRejected)
	assert.NotContains(t, send(botapi.Failure{Status: 400, Description: "Hello"}).Error(), "Hello")
	var limited *telegram.RateLimited
	require.ErrorAs(t, send(botapi.Failure{Status: 429, RetryAfter: 7}), &limited)
	assert.Equal(t, 7*time.Second, limited.RetryAfter)
}

func TestNoErrorHoldsTheToken(t *testing.T) {
	for name, client := range map[string]*telegram.Client{
		"reset": clientOf(t, http.HandlerFunc(func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) })),
		"echo": clientOf(t, http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			_, _ = io.WriteString(w, "<html>"+botapi.Token)
		})),
		"bad URL": telegram.New("://%zz", botapi.Token, nil),
	} {
		_, err := client.Username(t.Context())
		require.Error(t, err, name)
		assert.NotContains(t, err.Error(), botapi.Token, name)
		assert.NotErrorIs(t, err, telegram.ErrRejected, name)
	}
}

func TestTheUsernameIsRememberedOnlyAfterASuccess(t *testing.T) {
	sim, client := simulated(t)
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := client.Username(ended)
	require.ErrorIs(t, err, context.Canceled)
	for range 2 {
		name, err := client.Username(t.Context())
		require.NoError(t, err)
		assert.Equal(t, botapi.Username, name)
		sim.FailNext("getMe", 1, botapi.Failure{Status: 500})
	}
}

func TestAMessageDatedInMillisecondsIsNotInTheFuture(t *testing.T) {
	client := clientOf(t, http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		_, _ = fmt.Fprintf(w, `{"ok":true,"result":{"message_id":1,"date":%d}}`, time.Now().UnixMilli())
	}))
	sent, err := client.Send(t.Context(), telegram.Message{Chat: 7, Text: "Was it you?"})
	require.NoError(t, err)
	assert.False(t, sent.At.After(time.Now()))
}
