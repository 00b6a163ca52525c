package replies_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"simshield/internal/chat/assistant"
	"simshield/internal/chat/replies"
)

func own(t *testing.T) []replies.Reply {
	t.Helper()
	set, err := replies.Parse(replies.Own)
	require.NoError(t, err)
	return set
}

func TestOurOwnSetCoversEveryLanguageAndTheReaderGetsNoneOfItWrong(t *testing.T) {
	results := replies.ByReader(own(t))
	assert.Empty(t, replies.OtherLabels(own(t)))
	assert.Empty(t, results.Wrong(replies.Yes))
	assert.Empty(t, results.Wrong(replies.No))
	left := map[string]bool{}
	for _, reply := range results.Unsettled() {
		left[reply.Language+" "+reply.Label] = true
	}
	for _, language := range assistant.Languages() {
		assert.True(t, left[language.Code+" yes"] && left[language.Code+" no"], "%s leaves a model a yes and a no", language.Name)
	}
}

func TestAModelThatAlwaysAgreesIsCaughtAndOneThatIsDownIsNotMeasured(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		_, _ = fmt.Fprintf(w, `{"choices": [{"message": {"content": %q}}]}`, `{"intent": "yes", "reply": ""}`)
	}))
	defer server.Close()
	model := assistant.NewModel(assistant.ModelConfig{BaseURL: server.URL})
	set := []replies.Reply{{Text: "I was asleep", Label: "no", Line: 2}, {Text: "that's my lunch", Label: "yes", Line: 3}}

	results, err := replies.ByModel(t.Context(), model, set, func() {})
	require.NoError(t, err)
	assert.Contains(t, results.Report("It"), "Wrong yes: 1\n  line 2, labelled no: \"I was asleep\"\nWrong no: 0\n")

	server.Close()
	results, err = replies.ByModel(t.Context(), model, set, func() {})
	require.NoError(t, err)
	assert.Len(t, results.Failed(), 2)
	_, err = replies.ByModel(t.Context(), model, own(t), func() {})
	assert.ErrorContains(t, err, "cannot be reached")
}

func TestAFileIsReadHoweverItWasSaved(t *testing.T) {
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String("text\tlabel\r\nsí, yo\tyes\r\n")
	require.NoError(t, err)
	for _, file := range []string{
		"text,label\n\"sí, yo\",yes", "\ufeffMy replies;\r\n Label ;Text;\r\nYES;sí, yo;\r\n;;\r\n", wide,
		"\ufeff\n" + `{"text": "sí, yo", "label": "yes", "source": "a chat"}` + "\r\n",
	} {
		set, err := replies.Parse([]byte(file))
		require.NoError(t, err, file)
		require.Len(t, set, 1)
		assert.Equal(t, []string{"sí, yo", "yes"}, []string{set[0].Text, set[0].Label})
	}
}

func TestABadFileIsRefusedByItsCause(t *testing.T) {
	for file, cause := range map[string]string{
		"":                           "header that names the columns text and label",
		"text,label\n":               "no replies",
		"text,label\nyes, me,yes":    "line 2: it has 3 cells",
		"title\ntext,label\nyes":     "line 3: a reply needs a text, and a label",
		"text,label\n\"yes,yes\n":    "line 2",
		"text,label\ns\xed,yes":      "line 2: byte 0xED is not UTF-8",
		`{"text": "a", "label": 1} `: "line 1: each line must be one object",
	} {
		_, err := replies.Parse([]byte(file))
		assert.ErrorContains(t, err, cause, file)
	}
}
