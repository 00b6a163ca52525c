package assistant

import (
	"encoding/json"
	"slices"

	openai "github.com/sashabaranov/go-openai"
)

// maxTokens is generous because a reasoning model spends it on thinking.
const maxTokens = 4096

// dialects lists the forms of a request, best first. Compatible servers refuse
// one option or another, and do not say which in any common way. The later forms
// have no cap on tokens, which some refuse too; the deadline bounds the answer.
func dialects(model, effort string) (all []openai.ChatCompletionRequest) {
	schema := &openai.ChatCompletionResponseFormatJSONSchema{Name: "reading", Schema: json.RawMessage(answerSchema), Strict: true}
	for _, request := range []openai.ChatCompletionRequest{
		{
			ResponseFormat:      &openai.ChatCompletionResponseFormat{Type: openai.ChatCompletionResponseFormatTypeJSONSchema, JSONSchema: schema},
			MaxCompletionTokens: maxTokens,
		},
		{ResponseFormat: &openai.ChatCompletionResponseFormat{Type: openai.ChatCompletionResponseFormatTypeJSONObject}},
		{}, // the prompt alone describes the answer
	} {
		for _, effort := range slices.Compact([]string{effort, ""}) {
			request.Model, request.ReasoningEffort = model, effort
			all = append(all, request)
		}
	}
	return all
}
