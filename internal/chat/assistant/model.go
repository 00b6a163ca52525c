package assistant

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"
	"time"

	openai "github.com/sashabaranov/go-openai"

	"simshield/internal/payment"
)

const (
	// DefaultModel is used when ModelConfig has no Name.
	DefaultModel = "gpt-6-luna"
	// ModelTime is how long a waiting payment gives the model to read one message.
	ModelTime = 8 * time.Second
)

// The reasons for which a model gives no Reading, besides a status that its server answers with.
var (
	ErrTooSlow    = errors.New("no answer within the " + ModelTime.String() + " that a payment allows")
	ErrUnreadable = errors.New("the answer cannot be read")
	ErrNoChat     = errors.New("the model takes no chat completions")
)

// ModelConfig names an OpenAI-compatible model. BaseURL includes the version
// path, and is OpenAI's when empty. An empty Effort leaves reasoning to the server.
type ModelConfig struct{ APIKey, BaseURL, Name, Effort string }

// Model reads the replies that Read cannot. It is safe for concurrent use.
type Model struct {
	// Observe, if set before the first call, follows each reading. Its error is Read's.
	Observe func(err error, took time.Duration)

	// Key gives the API key at each call. Replace it before the first, if the key can be rotated.
	Key func() string

	baseURL  string
	dialects []openai.ChatCompletionRequest
	// spoken is the index of the dialect that the server last took.
	spoken atomic.Int64
}

// Reading is a model's view of a message. Its yes must never approve by itself.
type Reading struct {
	Intent payment.Intent
	// Reply is "" when a template must be sent instead.
	Reply string
}

// NewModel makes no call.
func NewModel(cfg ModelConfig) *Model {
	return &Model{
		Key: func() string { return cfg.APIKey }, baseURL: strings.TrimRight(cfg.BaseURL, "/"),
		dialects: dialects(cmp.Or(cfg.Name, DefaultModel), cfg.Effort),
	}
}

// client is made for each call. All share the default transport, and so its connections.
func (m *Model) client() *openai.Client {
	config := openai.DefaultConfig(m.Key())
	config.BaseURL = cmp.Or(m.baseURL, config.BaseURL)
	return openai.NewClientWithConfig(config)
}

// Effort is the reasoning effort that is being asked for: none, once the server has refused it.
func (m *Model) Effort() string { return m.dialects[m.spoken.Load()].ReasoningEffort }

// Read has the model read the last turn of chat, within ModelTime. An error
// holds no key, and nothing that the server or the customer wrote.
func (m *Model) Read(ctx context.Context, language string, f Facts, chat []payment.Turn) (Reading, error) {
	lib := builtIn()
	c := lib.choose(language)
	facts := c.write(f)
	messages, err := prompt(c, facts, chat)
	if err != nil {
		return Reading{}, err
	}
	started := time.Now()
	reading, err := m.ask(ctx, messages)
	if m.Observe != nil && !errors.Is(err, context.Canceled) {
		m.Observe(err, time.Since(started))
	}
	reading.Reply = lib.grammar.screen(reading.Reply, facts)
	return reading, err
}

// Try has the model read one reply to the question about a made-up purchase.
func (m *Model) Try(ctx context.Context, language, reply string) (Reading, error) {
	facts := Facts{Shop: "Corner Shop", Amount: payment.Money{Minor: 5999, Currency: "EUR"}, At: time.Now()}
	return m.Read(ctx, language, facts, []payment.Turn{{From: payment.Cardholder, Text: payment.RedactNumbers(reply)}})
}

// ask goes down the dialects until the server takes one, and starts from that one next time.
func (m *Model) ask(ctx context.Context, messages []openai.ChatCompletionMessage) (Reading, error) {
	ctx, cancel := context.WithTimeout(ctx, ModelTime)
	defer cancel()
	for i := int(m.spoken.Load()); ; i++ {
		request := m.dialects[i]
		request.Messages = messages
		response, err := m.client().CreateChatCompletion(ctx, request)
		if err == nil {
			m.spoken.Store(int64(i))
			return decode(response)
		}
		if !refusesAnOption(err) || i == len(m.dialects)-1 {
			return Reading{}, callFailure(ctx, err)
		}
	}
}

// refusesAnOption also covers the client library, which refuses some efforts for some models before it sends anything.
func refusesAnOption(err error) bool {
	status := httpStatus(err)
	return status == http.StatusBadRequest || status == http.StatusUnprocessableEntity || errors.Is(err, openai.ErrReasoningEffortUnsupported)
}

// callFailure restates err without the body or URL that its text holds.
func callFailure(ctx context.Context, err error) error {
	_, broken := errors.AsType[*url.Error](err)
	switch status := httpStatus(err); {
	case status != 0:
		return fmt.Errorf("status %d %s", status, http.StatusText(status))
	case errors.Is(ctx.Err(), context.DeadlineExceeded):
		return ErrTooSlow
	case ctx.Err() != nil:
		return ctx.Err()
	case errors.Is(err, openai.ErrChatCompletionInvalidModel):
		return ErrNoChat
	case broken:
		return errors.New("the server cannot be reached")
	default:
		return unreadable("it is not a chat completion")
	}
}

func httpStatus(err error) int {
	// A RequestError can wrap an APIError whose status is 0, so it comes first.
	if request, ok := errors.AsType[*openai.RequestError](err); ok {
		return request.HTTPStatusCode
	}
	if api, ok := errors.AsType[*openai.APIError](err); ok {
		return api.HTTPStatusCode
	}
	return 0
}
