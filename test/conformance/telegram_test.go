//go:build conformance

package conformance

import (
	"bytes"
	"context"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/chat/telegram"
	"simshield/internal/payment"
	"simshield/internal/sandbox/botapi"
	"simshield/test/rig"
)

// botWire stands between the client and the simulator, and checks all that passes either way.
type botWire struct {
	t    *testing.T
	spec botSpec
	sim  *botapi.Simulator

	mu      sync.Mutex
	checked map[string]int // by method
}

func (b *botWire) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	method, body := path.Base(r.URL.Path), peek(b.t, r)
	form, err := url.ParseQuery(body)
	assert.NoError(b.t, err)
	assert.NoError(b.t, b.spec.checkRequest(method, form))

	answer := httptest.NewRecorder()
	b.sim.ServeHTTP(answer, r)
	assert.NoError(b.t, b.spec.checkAnswer(method, answer.Body.String()))
	b.mu.Lock()
	b.checked[method]++
	b.mu.Unlock()
	w.WriteHeader(answer.Code)
	_, _ = answer.Body.WriteTo(w)
}

// peek reads a request's body and puts it back.
func peek(t *testing.T, r *http.Request) string {
	body, err := io.ReadAll(r.Body)
	assert.NoError(t, err)
	r.Body = io.NopCloser(bytes.NewReader(body))
	return string(body)
}

func TestTheTelegramClientAndItsSimulatorKeepToTheBotAPI(t *testing.T) {
	wire := &botWire{t: t, spec: loadBotSpec(t), checked: map[string]int{}}
	var err error
	wire.sim, err = botapi.New(botapi.Options{})
	require.NoError(t, err)
	server := httptest.NewServer(wire)
	defer server.Close()
	defer func() { assert.NoError(t, wire.sim.Close()) }()

	talk := botTalk{sim: wire.sim, client: telegram.New(server.URL, botapi.Token, nil), updates: make(chan telegram.Update, 16)}
	talk.client.Unpaced = true
	_, err = talk.client.Username(t.Context())
	require.NoError(t, err)

	t.Run("by long polling", func(t *testing.T) {
		var polling sync.WaitGroup
		polling.Go(func() { assert.NoError(t, talk.client.Poll(t.Context(), talk.receive)) })
		t.Cleanup(polling.Wait)
		talk.play(t)
		rig.Eventually(t, "the updates are confirmed", func() bool { return wire.sim.Unconfirmed() == 0 })
	})
	t.Run("by webhook", func(t *testing.T) {
		webhook := telegram.Webhook(func() string { return "a-secret" }, talk.receive)
		receiver := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			assert.NoError(t, wire.spec.checkUpdate(peek(t, r)))
			webhook.ServeHTTP(w, r)
		}))
		defer receiver.Close()
		require.NoError(t, talk.client.SetWebhook(t.Context(), receiver.URL, "a-secret"))
		talk.play(t)
		require.NoError(t, talk.client.CheckWebhook(t.Context(), receiver.URL))
	})

	wire.mu.Lock()
	defer wire.mu.Unlock()
	assert.Equal(t, methodsInTheClient(t, wire.spec), slices.Sorted(maps.Keys(wire.checked)))
	t.Logf("Calls checked against %s: %v", wire.spec.Version, wire.checked)
}

// methodsInTheClient reads the client's source, so that a new call cannot go unchecked.
func methodsInTheClient(t *testing.T, spec botSpec) (methods []string) {
	files, err := filepath.Glob(filepath.Join(rig.Root(), "internal", "chat", "telegram", "*.go"))
	require.NoError(t, err)
	for _, file := range slices.DeleteFunc(files, func(file string) bool { return strings.HasSuffix(file, "_test.go") }) {
		source, err := os.ReadFile(file)
		require.NoError(t, err)
		for _, literal := range regexp.MustCompile(`"(\w+)"`).FindAllStringSubmatch(string(source), -1) {
			if _, isMethod := spec.Methods[literal[1]]; isMethod {
				methods = append(methods, literal[1])
			}
		}
	}
	slices.Sort(methods)
	return slices.Compact(methods)
}

// botTalk is a conversation with every kind of message, update and refusal in it.
type botTalk struct {
	sim     *botapi.Simulator
	client  *telegram.Client
	updates chan telegram.Update
}

func (b botTalk) receive(_ context.Context, u telegram.Update) error {
	b.updates <- u
	return nil
}

func (b botTalk) play(t *testing.T) {
	ctx := t.Context()
	chat := b.customer(t, "open", `{"url": "https://t.me/bot?start=token", "language": "es"}`, telegram.Command).Chat
	_, err := b.client.Send(ctx, telegram.Message{Chat: chat, Text: "Share your number", AskContact: "Share"})
	require.NoError(t, err)
	b.customer(t, "contact", `{}`, telegram.Contact)

	longest := payment.Tap{Kind: payment.TapYes, Subject: strings.Repeat("a", 62)}
	question := telegram.Message{Chat: chat, Text: "¿Has hecho esta compra?", Buttons: []telegram.Button{{Label: "Sí", Data: longest.String()}}}
	sent, err := b.client.Send(ctx, question)
	require.NoError(t, err)
	b.customer(t, "say", `{"text": "¿qué tienda?"}`, telegram.Text)
	require.NoError(t, b.client.Acknowledge(ctx, b.customer(t, "press", `{"button": "yes"}`, telegram.Press).PressID))

	outcome := telegram.Message{Chat: chat, Text: "Aprobado"}
	for _, edit := range []telegram.Message{question, outcome} { // the first changes nothing
		require.NoError(t, b.client.Edit(ctx, sent.ID, edit))
	}
	b.sim.FailNext("sendMessage", 1, botapi.Failure{Status: http.StatusTooManyRequests, RetryAfter: 3})
	_, err = b.client.Send(ctx, outcome)
	require.ErrorAs(t, err, new(*telegram.RateLimited))

	b.customer(t, "block", `{}`, telegram.Blocked)
	_, err = b.client.Send(ctx, outcome)
	require.ErrorIs(t, err, telegram.ErrUnreachable)
	b.customer(t, "unblock", `{}`, telegram.Unblocked)
}

// customer takes an action, and returns the update that the bot gets of it.
func (b botTalk) customer(t *testing.T, action, body string, want telegram.Kind) telegram.Update {
	answer := httptest.NewRecorder()
	target := "/sandbox/customers/+34600123456/" + action + "?wait=0"
	b.sim.ServeHTTP(answer, httptest.NewRequestWithContext(t.Context(), http.MethodPost, target, strings.NewReader(body)))
	require.Equal(t, http.StatusOK, answer.Code, answer.Body.String())
	rig.Eventually(t, "the bot gets the update", func() bool { return len(b.updates) > 0 })
	update := <-b.updates
	require.Equal(t, want, update.Kind)
	return update
}

func TestABrokenTelegramFieldIsCaught(t *testing.T) {
	spec := loadBotSpec(t)
	request := func(method, query string) error {
		form, err := url.ParseQuery(query)
		require.NoError(t, err)
		return spec.checkRequest(method, form)
	}
	send := func(more string) error { return request("sendMessage", "chat_id=7&text=hi&"+more) }
	require.NoError(t, send(""))

	longButton := `reply_markup={"inline_keyboard":[[{"text":"Yes","callback_data":"` + strings.Repeat("é", 33) + `"}]]}`
	for fault, err := range map[string]error{
		"sendMesage is not a method":                   request("sendMesage", ""),
		"sendMessage.text is required":                 request("sendMessage", "chat_id=7"),
		"sendMessage.text must be 1-4096 characters":   request("sendMessage", "chat_id=7&text="),
		"link_preview_options.disabled is not a field": send(`link_preview_options={"disabled":true}`),
		"inline_keyboard is not of type Array":         send(`reply_markup={"inline_keyboard":null}`),
		"callback_data must be 1-64 bytes":             send(longButton),
		"getUpdates.timeout is not of type Integer":    request("getUpdates", "timeout=2.5"),
		"presses is not a kind of update":              request("getUpdates", `allowed_updates=["presses"]`),
		"getMe result.is_bot is required":              spec.checkAnswer("getMe", `{"ok":true,"result":{"id":1,"first_name":"Bot"}}`),
		"update.message.date is not of type Integer":   spec.checkUpdate(`{"update_id":1,"message":{"message_id":1,"date":"today"}}`),
	} {
		assert.ErrorContains(t, err, fault)
	}
}
