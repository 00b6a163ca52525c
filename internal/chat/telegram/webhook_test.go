package telegram_test

import (
	"context"
	"errors"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/chat/telegram"
)

func refusingServer(t *testing.T) string {
	t.Helper()
	server := httptest.NewServer(http.NotFoundHandler())
	t.Cleanup(server.Close)
	return server.URL
}

func post(h http.Handler, secret, body string) int {
	r := httptest.NewRequest(http.MethodPost, "/", strings.NewReader(body))
	r.Header.Set("X-Telegram-Bot-Api-Secret-Token", secret)
	w := httptest.NewRecorder()
	h.ServeHTTP(w, r)
	return w.Code
}

// received is what reaches the handler from one raw update.
func received(t *testing.T, raw string) (updates []telegram.Update) {
	t.Helper()
	assert.Equal(t, http.StatusOK, post(telegram.Webhook(fixed("s"), func(_ context.Context, u telegram.Update) error {
		updates = append(updates, u)
		return nil
	}), "s", raw))
	return updates
}

func TestMessagesAreReadByKind(t *testing.T) {
	for raw, want := range map[string]telegram.Update{
		text(1, 7, "yes"):             {Kind: telegram.Text, Text: "yes"},
		text(1, 7, "/Start@bot  aB"):  {Kind: telegram.Command, Text: "/Start@bot  aB", Command: "start", Argument: "aB"},
		message(1, 7, `"sticker":{}`): {Kind: telegram.Other},
		message(1, 7, `"text":"yes","forward_origin":{"type":"user"}`):     {Kind: telegram.Text, Text: "yes", Secondhand: true},
		message(1, 7, `"text":"yes","via_bot":{"id":3}`):                   {Kind: telegram.Text, Text: "yes", Secondhand: true},
		strings.Replace(text(1, 7, "yes"), "message", "edited_message", 1): {Kind: telegram.Text, Text: "yes", Secondhand: true},
		message(1, 7, `"contact":{"phone_number":"34600","user_id":7}`):    {Kind: telegram.Contact, Phone: "+34600", OwnContact: true},
		message(1, 7, `"contact":{"phone_number":"+34600","user_id":8}`):   {Kind: telegram.Contact, Phone: "+34600"},
	} {
		want.ID, want.Chat, want.MessageID, want.At = 1, 7, 9, time.Unix(100, 0)
		assert.Equal(t, []telegram.Update{want}, received(t, raw))
	}
}

func TestJunkAndOtherChatsNeverReachTheHandler(t *testing.T) {
	for _, raw := range []string{
		"", "junk", "null", `{"message":{}}`, `{"callback_query":{"id":"1"}}`, strings.Repeat(" ", 2<<20),
		strings.Replace(text(1, 7, "yes"), "private", "group", 1),
		`{"callback_query":{"from":{"id":8},"message":{"chat":{"id":7,"type":"private"}}}}`,
	} {
		assert.Empty(t, received(t, raw))
	}
}

func TestAWebhookNeedsItsSecret(t *testing.T) {
	assert.Equal(t, http.StatusUnauthorized, post(telegram.Webhook(fixed("s"), nil), "x", text(1, 7, "yes")))
	assert.Equal(t, http.StatusUnauthorized, post(telegram.Webhook(fixed(""), nil), "", text(1, 7, "yes")))
}

func TestAFailedHandOffIsResentAndThenHandledOnce(t *testing.T) {
	var calls atomic.Int32
	hook := telegram.Webhook(fixed("s"), func(context.Context, telegram.Update) error {
		if calls.Add(1) == 1 {
			return errors.New("not now")
		}
		return nil
	})
	assert.Equal(t, http.StatusServiceUnavailable, post(hook, "s", text(1, 7, "yes")))
	var wg sync.WaitGroup
	for range 10 {
		wg.Go(func() { assert.Equal(t, http.StatusOK, post(hook, "s", text(1, 7, "yes"))) })
	}
	wg.Wait()
	assert.EqualValues(t, 2, calls.Load())
}

func TestAPressAndABlockArriveThroughASetWebhook(t *testing.T) {
	sim, client := simulated(t)
	updates := make(chan telegram.Update, 10)
	server := httptest.NewServer(telegram.Webhook(fixed("s"), func(_ context.Context, u telegram.Update) error {
		updates <- u
		return nil
	}))
	t.Cleanup(server.Close)
	require.NoError(t, client.SetWebhook(t.Context(), server.URL, "s"))
	play := func(action, body string) telegram.Update {
		sim.ServeHTTP(httptest.NewRecorder(),
			httptest.NewRequest(http.MethodPost, "/sandbox/customers/+34600123456/"+action+"?wait=0", strings.NewReader(body)))
		return next(t, updates)
	}
	chat := play("say", `{"text":"hola","language":"es"}`).Chat
	sent, err := client.Send(t.Context(), telegram.Message{Chat: chat, Text: "?", Buttons: []telegram.Button{{Label: "Sí", Data: "y:1"}}})
	require.NoError(t, err)

	press := play("press", `{"button":"yes"}`)
	assert.Equal(t, telegram.Update{
		ID: press.ID, At: press.At, PressID: press.PressID,
		Kind: telegram.Press, Chat: chat, Language: "es", Data: "y:1", MessageID: sent.ID,
	}, press)
	require.NoError(t, client.Acknowledge(t.Context(), press.PressID))
	assert.True(t, play("contact", "").OwnContact)
	assert.False(t, play("contact", `{"phoneNumber":"+34600999999"}`).OwnContact)
	assert.Equal(t, telegram.Blocked, play("block", "").Kind)
}

func fixed(secret string) func() string { return func() string { return secret } }
