package rig

import (
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/wire"
)

// WebhookSecret signs what a Receiver gets.
const WebhookSecret = "whsec_dGhlIHNlY3JldCBvZiB0aGUgdGVzdHMnIHJlY2VpdmVy"

// Delivery is one attempt at a webhook.
type Delivery struct {
	ID       string
	Accepted bool
	wire.Event[json.RawMessage]
}

// Receiver is the corner shop's webhook endpoint, and operations'. It fails the
// test on an event that the Standard Webhooks library does not verify.
type Receiver struct {
	URL string
	// Status, when set, is the answer in place of 204.
	Status atomic.Int64
	// RetryAfter, when set, is sent in that header.
	RetryAfter atomic.Int64
	mu         sync.Mutex
	deliveries []Delivery
}

// NewReceiver starts a receiver.
func NewReceiver(tb testing.TB) *Receiver {
	tb.Helper()
	verifier, err := standardwebhooks.NewWebhook(WebhookSecret)
	require.NoError(tb, err)
	r := &Receiver{}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		body, err := io.ReadAll(request.Body)
		if err != nil {
			return // the sender was killed
		}
		status := int(r.Status.Load())
		delivery := Delivery{ID: request.Header.Get("Webhook-Id"), Accepted: status == 0}
		assert.Equal(tb, "/events", request.URL.Path, "a redirect was followed")
		assert.NoError(tb, verifier.Verify(body, request.Header))
		assert.NoError(tb, json.Unmarshal(body, &delivery.Event))
		r.mu.Lock()
		r.deliveries = append(r.deliveries, delivery)
		r.mu.Unlock()
		if seconds := r.RetryAfter.Load(); seconds > 0 {
			w.Header().Set("Retry-After", strconv.FormatInt(seconds, 10))
		}
		w.Header().Set("Location", "/elsewhere")
		w.WriteHeader(max(status, http.StatusNoContent))
	}))
	tb.Cleanup(server.Close)
	r.URL = server.URL + "/events"
	return r
}

// Env is the settings that send webhooks here.
func (r *Receiver) Env() Env {
	return Env{
		"SIMSHIELD_WEBHOOK_URLS": "corner-shop:" + r.URL, "SIMSHIELD_WEBHOOK_SECRETS": "corner-shop:" + WebhookSecret,
		"SIMSHIELD_ALERT_WEBHOOK_URL": r.URL, "SIMSHIELD_ALERT_WEBHOOK_SECRET": WebhookSecret,
	}
}

// Deliveries lists every attempt so far.
func (r *Receiver) Deliveries() []Delivery {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Clone(r.deliveries)
}

// AwaitEvent returns the first accepted event of a type whose data matches.
func AwaitEvent[T any](tb testing.TB, r *Receiver, kind wire.EventType, matches func(T) bool) (event wire.Event[T]) {
	tb.Helper()
	Eventually(tb, "the webhook "+string(kind)+" arrives", func() bool {
		return slices.ContainsFunc(r.Deliveries(), func(d Delivery) bool {
			event = wire.Event[T]{Type: d.Type, Timestamp: d.Timestamp, Appeal: d.Appeal}
			return d.Accepted && d.Type == kind && json.Unmarshal(d.Data, &event.Data) == nil && matches(event.Data)
		})
	})
	return event
}

// Model is a stand-in for an OpenAI-compatible server, which says what it is told to.
type Model struct {
	URL      string
	mu       sync.Mutex
	status   int
	body     any
	requests []string
}

// NewModel starts a model that is unsure of everything.
func NewModel(tb testing.TB) *Model {
	m := &Model{}
	m.Reads("unsure", "")
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		request, _ := io.ReadAll(r.Body)
		m.mu.Lock()
		defer m.mu.Unlock()
		m.requests = append(m.requests, string(request))
		w.Header().Set("Content-Type", "application/json")
		w.WriteHeader(m.status)
		_ = json.NewEncoder(w).Encode(m.body) // the caller may have gone
	}))
	tb.Cleanup(server.Close)
	m.URL = server.URL + "/v1"
	return m
}

// Env is the settings that use this model.
func (m *Model) Env() Env {
	return Env{"OPENAI_BASE_URL": m.URL, "OPENAI_API_KEY": "secret-of-the-model"}
}

// Reads has the model give an intent and a reply from now on.
func (m *Model) Reads(intent, reply string) {
	content, _ := json.Marshal(JSON{"intent": intent, "reply": reply}) // strings always encode
	m.Answers(http.StatusOK,
		JSON{"choices": []JSON{{"finish_reason": "stop", "message": JSON{"role": "assistant", "content": string(content)}}}})
}

// Answers sets the model's whole response.
func (m *Model) Answers(status int, body any) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.status, m.body = status, body
}

// Requests lists the bodies that the model has been sent.
func (m *Model) Requests() []string {
	m.mu.Lock()
	defer m.mu.Unlock()
	return slices.Clone(m.requests)
}
