package assistant

import (
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"

	openai "github.com/sashabaranov/go-openai"

	"simshield/internal/payment"
)

// maxAnswerBytes bounds the search for JSON. It is far more than maxTokens can write.
const maxAnswerBytes = 64 << 10

// The marks that models put round their thinking. Some templates write the
// opening one themselves, so that the answer has only the closing one.
var (
	thinkingOpens = regexp.MustCompile(`(?i)<(think|thinking|thought|reasoning)>|\[think\]|<\|channel\|>analysis`)
	thinkingEnds  = regexp.MustCompile(`(?is)^.*(</(think|thinking|thought|reasoning)>|\[/think\]|<\|channel\|>final)`)
)

var intents = []payment.Intent{
	payment.SaysYes, payment.SaysNo, payment.SaysUnsure, payment.AsksAbout, payment.AsksForHelp, payment.SaysOther,
}

func unreadable(why string) error { return fmt.Errorf("%w: %s", ErrUnreadable, why) }

// decode finds the Reading in a completion.
func decode(response openai.ChatCompletionResponse) (Reading, error) {
	if len(response.Choices) == 0 {
		return Reading{}, unreadable("it has no choices")
	}
	choice := response.Choices[0]
	switch text := textOf(choice.Message); {
	case choice.Message.Refusal != "", choice.FinishReason == openai.FinishReasonContentFilter:
		return Reading{}, unreadable("the model refused")
	case choice.FinishReason == openai.FinishReasonLength:
		return Reading{}, unreadable("it was cut off")
	case len(text) > maxAnswerBytes:
		return Reading{}, unreadable("it is too long")
	default:
		return soleReading(withoutThinking(text))
	}
}

// textOf joins content that came as a list of parts, leaving out those that are thinking.
func textOf(message openai.ChatCompletionMessage) string {
	texts := []string{message.Content}
	for _, part := range message.MultiContent {
		if part.Type == openai.ChatMessagePartTypeText || part.Type == "output_text" {
			texts = append(texts, part.Text)
		}
	}
	return strings.Join(texts, "")
}

// withoutThinking drops what a model wrote on its way to an answer, since that may hold drafts.
func withoutThinking(text string) string {
	if json.Valid([]byte(text)) { // any mark is inside the reply
		return text
	}
	return thinkingOpens.Split(thinkingEnds.ReplaceAllString(text, ""), 2)[0]
}

// soleReading finds the JSON among any fences and sentences. Objects that disagree are no answer.
func soleReading(text string) (found Reading, _ error) {
	for at := strings.IndexByte(text, '{'); at >= 0; at = strings.IndexByte(text, '{') {
		var reading Reading
		decoder := json.NewDecoder(strings.NewReader(text[at:]))
		err := decoder.Decode(&reading)
		reading.Intent = payment.Intent(strings.ToLower(strings.TrimSpace(string(reading.Intent))))
		switch {
		case err != nil, !slices.Contains(intents, reading.Intent):
			text = text[at+1:]
		case found.Intent != "" && found.Intent != reading.Intent:
			return Reading{}, unreadable("it gives two intents")
		default:
			found, text = reading, text[at+int(decoder.InputOffset()):]
		}
	}
	if found.Intent == "" {
		return found, unreadable("it holds no JSON with a known intent")
	}
	return found, nil
}
