package assistant

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	openai "github.com/sashabaranov/go-openai"

	"simshield/internal/payment"
)

// DefaultModel is used when ModelConfig has no Name.
const DefaultModel = openai.GPT4oMini

const (
	// modelTimeout is a backstop: callers set their own deadline.
	modelTimeout = 30 * time.Second
	// maxTokens is generous because a reasoning model spends it on thinking.
	maxTokens = 4096
)

// ModelConfig names an OpenAI-compatible model. BaseURL includes the version
// path, and is OpenAI's when empty.
type ModelConfig struct{ APIKey, BaseURL, Name string }

// Model reads the replies that Read cannot. It is safe for concurrent use.
type Model struct {
	client *openai.Client
	name   string
	// schemaless is set once the server has shown that it takes only json_object.
	schemaless atomic.Bool
}

// Reading is a model's view of a message. Its yes must never approve by itself.
type Reading struct {
	Intent payment.Intent
	// Reply is "" when a template must be sent instead.
	Reply string
}

// NewModel makes no call.
func NewModel(cfg ModelConfig) *Model {
	config := openai.DefaultConfig(cfg.APIKey)
	config.BaseURL = cmp.Or(strings.TrimRight(cfg.BaseURL, "/"), config.BaseURL)
	return &Model{client: openai.NewClientWithConfig(config), name: cmp.Or(cfg.Name, DefaultModel)}
}

// Read has the model read the last turn of chat. An unusable answer is
// SaysUnsure; an error means that there was no answer, and holds no body or key.
func (m *Model) Read(ctx context.Context, language string, f Facts, chat []payment.Turn) (Reading, error) {
	lib := builtIn()
	c := lib.choose(language)
	facts := c.write(f)
	messages, err := prompt(c, facts, chat)
	if err != nil {
		return Reading{}, err
	}
	ctx, cancel := context.WithTimeout(ctx, modelTimeout)
	defer cancel()
	response, err := m.complete(ctx, messages)
	if err != nil {
		if failure := callFailure(ctx, err); failure != nil {
			return Reading{}, fmt.Errorf("call the model: %w", failure)
		}
		return Reading{Intent: payment.SaysUnsure}, nil
	}
	reading := decode(response)
	reading.Reply = lib.grammar.screen(reading.Reply, facts)
	return reading, nil
}

func (m *Model) complete(ctx context.Context, messages []openai.ChatCompletionMessage) (openai.ChatCompletionResponse, error) {
	request := openai.ChatCompletionRequest{Model: m.name, Messages: messages, MaxCompletionTokens: maxTokens}
	if !m.schemaless.Load() {
		request.ResponseFormat = &openai.ChatCompletionResponseFormat{
			Type: openai.ChatCompletionResponseFormatTypeJSONSchema,
			JSONSchema: &openai.ChatCompletionResponseFormatJSONSchema{
				Name: "reading", Schema: json.RawMessage(answerSchema), Strict: true,
			},
		}
		response, err := m.client.CreateChatCompletion(ctx, request)
		if status := httpStatus(err); status != http.StatusBadRequest && status != http.StatusUnprocessableEntity {
			return response, err
		}
	}
	request.MaxCompletionTokens = 0 // some servers refuse the field; the deadline bounds the answer
	request.ResponseFormat = &openai.ChatCompletionResponseFormat{Type: openai.ChatCompletionResponseFormatTypeJSONObject}
	response, err := m.client.CreateChatCompletion(ctx, request)
	if err == nil {
		m.schemaless.Store(true)
	}
	return response, err
}

// callFailure restates err without the body or URL that its text holds. It is
// nil when the server did answer, with something that is not a completion.
func callFailure(ctx context.Context, err error) error {
	if status := httpStatus(err); status != 0 {
		return fmt.Errorf("status %d %s", status, http.StatusText(status))
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	_, broken := errors.AsType[*url.Error](err)
	if broken {
		return errors.New("the server cannot be reached")
	}
	return nil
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

func decode(response openai.ChatCompletionResponse) Reading {
	unsure := Reading{Intent: payment.SaysUnsure}
	if len(response.Choices) == 0 {
		return unsure
	}
	choice := response.Choices[0]
	if choice.Message.Refusal != "" || choice.FinishReason == openai.FinishReasonLength ||
		choice.FinishReason == openai.FinishReasonContentFilter {
		return unsure
	}
	var reading Reading
	intents := []payment.Intent{
		payment.SaysYes, payment.SaysNo, payment.SaysUnsure, payment.AsksAbout, payment.AsksForHelp, payment.SaysOther,
	}
	if json.Unmarshal([]byte(unwrap(choice.Message.Content)), &reading) != nil || !slices.Contains(intents, reading.Intent) {
		return unsure
	}
	return reading
}

// unwrap takes off the thinking and the code fence that some models put round their JSON.
func unwrap(content string) string {
	content = strings.TrimSpace(content)
	if strings.HasPrefix(content, "<think>") {
		_, content, _ = strings.Cut(content, "</think>")
	}
	return strings.TrimPrefix(strings.Trim(strings.TrimSpace(content), "`"), "json")
}
