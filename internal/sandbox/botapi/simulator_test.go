package botapi

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const (
	number   = "+34600123456"
	customer = "/sandbox/customers/" + number + "/"
	bot      = "/bot" + Token + "/"
)

func start(t *testing.T, file string) *Simulator {
	t.Helper()
	s, err := New(Options{File: file})
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, s.Close()) })
	return s
}

func post(s *Simulator, path, body string) *httptest.ResponseRecorder {
	w := httptest.NewRecorder()
	s.ServeHTTP(w, httptest.NewRequest(http.MethodPost, path, strings.NewReader(body)))
	return w
}

func postLater(s *Simulator, path, body string) <-chan *httptest.ResponseRecorder {
	answer := make(chan *httptest.ResponseRecorder, 1)
	go func() { answer <- post(s, path, body) }()
	return answer
}

func greet(s *Simulator) { post(s, customer+"say?wait=0", `{"text":"hi"}`) }

func askAbout(s *Simulator, id string) int {
	return post(s, bot+"sendMessage", fmt.Sprintf(`{"chat_id":%d,"text":"Was it you?","reply_markup":{"inline_keyboard":
		[[{"text":"Yes","callback_data":"y:%s"},{"text":"No","callback_data":"n:%[2]s"}]]}}`, ChatOf(number), id)).Code
}

func pending(s *Simulator) string { return post(s, bot+"getUpdates", "").Body.String() }

func until(t *testing.T, s *Simulator, condition func() bool) {
	t.Helper()
	require.Eventually(t, func() bool {
		s.mu.Lock()
		defer s.mu.Unlock()
		return condition()
	}, 30*time.Second, time.Millisecond)
}

func TestTheBotWritesOnlyToAChatThatWroteFirstAndHasNotBlockedIt(t *testing.T) {
	s := start(t, "")
	assert.Equal(t, http.StatusForbidden, askAbout(s, "a"))
	greet(s)
	assert.Equal(t, http.StatusOK, askAbout(s, "a"))
	post(s, customer+"block", "")
	assert.Equal(t, http.StatusForbidden, askAbout(s, "a"))
}

func TestOpeningALinkShowsTheBotsAnswer(t *testing.T) {
	s := start(t, "")
	opened := postLater(s, "/sandbox/customers/0034%20600-123-456/open?wait=30s",
		`{"url":"https://t.me/b?start=abc","expiresAt":"2030-01-01T00:00:00Z"}`)
	assert.Contains(t, post(s, bot+"getUpdates", "timeout=30").Body.String(), `"/start abc"`)
	post(s, bot+"sendMessage", fmt.Sprintf("chat_id=%d&text=Linked&entities=null&reply_markup=null", ChatOf(number)))
	assert.Contains(t, (<-opened).Body.String(), "Linked")
}

func TestAPressWaitsForItsButtonAndDefaultsToTheNewest(t *testing.T) {
	s := start(t, "")
	greet(s)
	pressed := postLater(s, customer+"press?wait=0", `{"button":"no","paymentId":"a"}`)
	askAbout(s, "a")
	askAbout(s, "b")
	assert.Equal(t, http.StatusOK, (<-pressed).Code)
	post(s, customer+"press?wait=0", `{"button":"Yes"}`)
	assert.Regexp(t, `"data":"n:a".*"data":"y:b"`, pending(s))
}

func TestASecondPollerDisplacesTheFirstAndCloseReleasesIt(t *testing.T) {
	s := start(t, "")
	first := postLater(s, bot+"getUpdates", "timeout=50")
	until(t, s, func() bool { return s.poll == 1 })
	second := postLater(s, bot+"getUpdates", "timeout=50")
	assert.Equal(t, http.StatusConflict, (<-first).Code)
	require.NoError(t, s.Close())
	assert.JSONEq(t, `{"ok":true,"result":[]}`, (<-second).Body.String())
}

func TestAWebhookMustBeOnLoopback(t *testing.T) {
	assert.True(t, isLoopback("http://127.0.0.1:8080/hook"))
	assert.False(t, isLoopback("https://bot.example/hook"))
}

func TestBadInputIsRefusedByName(t *testing.T) {
	s := start(t, "")
	for _, c := range []struct{ path, body, says string }{
		{"/sandbox/customers/bob/say", `{"text":"hi"}`, "country code"},
		{customer + "say", `text=hi`, "must be JSON"},
		{customer + "say", `{"txt":"hi"}`, "txt"},
		{customer + "say", `{"text":1}`, "text cannot be a JSON number"},
		{customer + "say?wait=soon", `{"text":"hi"}`, "wait must be"},
		{customer + "open", `{}`, "url must be"},
		{customer + "open", `{"status":401,"detail":"no key"}`, "no key"},
		{customer + "press", `{"button":"maybe"}`, "button must be"},
		{customer + "press", `{"button":"yes"}`, "Enrol first"},
		{customer + "dance", ``, "POST to open"},
		{"/botwrong/getMe", ``, "Unauthorized"},
	} {
		w := post(s, c.path, c.body)
		assert.Equal(t, 4, w.Code/100, c.path)
		assert.Contains(t, w.Body.String(), c.says)
	}
}

func TestChatsAndUnconfirmedUpdatesSurviveAKillWithoutTheNumber(t *testing.T) {
	file := filepath.Join(t.TempDir(), "chats")
	s := start(t, file)
	greet(s)
	post(s, bot+"getUpdates", "offset="+strconv.Itoa(s.lastUpdate+1))
	askAbout(s, "a")
	post(s, customer+"press?wait=0", `{"button":"yes"}`)
	want := pending(s)
	post(s, customer+"contact?wait=0", "")

	data, err := os.ReadFile(file)
	require.NoError(t, err)
	assert.NotContains(t, string(data), number[3:])
	torn := filepath.Join(t.TempDir(), "chats")
	require.NoError(t, os.WriteFile(torn, append(data, `{"chat":`...), 0o600))
	// The second start reads what the first rewrote.
	for range 2 {
		again := start(t, torn)
		assert.Equal(t, s.Chat(ChatOf(number)), again.Chat(ChatOf(number)))
		assert.Equal(t, want, pending(again))
		assert.Equal(t, s.lastUpdate, again.lastUpdate)
		require.NoError(t, again.Close())
	}
}

func TestALongChatStaysBoundedInMemoryAndOnDisk(t *testing.T) {
	file := filepath.Join(t.TempDir(), "chats")
	s := start(t, file)
	greet(s)
	for range minGrowth + 10 {
		askAbout(s, "a")
	}
	assert.Len(t, s.Chat(ChatOf(number)), maxMessages)
	data, err := os.ReadFile(file)
	require.NoError(t, err)
	assert.Less(t, strings.Count(string(data), "\n"), 2*maxMessages)
}
