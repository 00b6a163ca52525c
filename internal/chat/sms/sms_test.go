package sms

import (
	"net/http"
	"net/http/httptest"
	"regexp"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/chat"
	"simshield/internal/chat/assistant"
	"simshield/internal/chat/chattest"
	"simshield/internal/chat/twilio"
	"simshield/internal/payment"
)

func TestEveryTextFitsTwoSegmentsAndHoldsNoLink(t *testing.T) {
	phrases := []assistant.Phrase{
		assistant.AskIfYours, assistant.Explain, assistant.UseButtons, assistant.ConfirmByButton, assistant.InReview, assistant.Approved,
		assistant.Declined, assistant.DeclinedAsFraud, assistant.Expired, assistant.Cancelled, assistant.PassGranted, assistant.Reported,
		assistant.PayAgain, assistant.NoAnswerYet,
	}
	shops := []string{strings.Repeat("{", 300), "São João’s", "https://pay.example/x", "pay．example", "pay․example",
		"Call +34 600 123 456"}
	link := regexp.MustCompile(`\.example|://|600`)
	for _, language := range assistant.Languages() {
		for _, currency := range []payment.Currency{"EUR", "INR", "PLN", "KRW"} {
			for _, shop := range shops {
				facts := assistant.Facts{Shop: shop, Amount: payment.Money{Minor: 99999999999, Currency: currency}, Card: "4242", Code: "1234"}
				for _, phrase := range phrases {
					text := word(language.Code, phrase, facts)
					assert.LessOrEqual(t, Segments(text), 2, text)
					assert.False(t, strings.ContainsFunc(text, func(r rune) bool { return !inGSM(r) }), text)
					assert.NotRegexp(t, link, text)
					assert.LessOrEqual(t, strings.Count(text, "?"), 1, text)
				}
			}
		}
	}
}

func TestTheWordsThatATextAsksForAreUnderstood(t *testing.T) {
	asked := regexp.MustCompile(`([A-Z]+) 1234.* ([A-Z]{2,})\b`)
	for _, language := range assistant.Languages() {
		words := asked.FindStringSubmatch(word(language.Code, assistant.AskIfYours, assistant.Facts{Code: "1234"}))
		require.Len(t, words, 3, language.Code)
		assert.Equal(t, payment.SaysYes, assistant.Read(language.Code, words[1]), words[1])
		assert.Equal(t, payment.SaysNo, assistant.Read(language.Code, words[2]), words[2])
	}
}

func TestNoCustomerIsFlooded(t *testing.T) {
	var calls, status atomic.Int64
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		calls.Add(1)
		w.WriteHeader(int(status.Load()))
		_, _ = w.Write([]byte(`{"sid": "SM1"}`))
	}))
	defer server.Close()
	book := chattest.NewBook(t)
	channel := Channel{
		Twilio: twilio.New(twilio.Account{APIURL: server.URL}, ""), Ledger: book.Ledger, Limits: Limits{PerNumber: 5}, Observe: func(error) {},
	}
	// callsFor tries a text five times, and counts the requests that reach Twilio.
	callsFor := func(answer int64, key func(try int) string) int64 {
		calls.Store(0)
		status.Store(answer)
		for try := range 5 {
			_, _ = channel.Send(t.Context(), chat.Message{To: Address(chattest.Phone), Text: "hello", Key: key(try)})
		}
		return calls.Load()
	}
	assert.EqualValues(t, 5, callsFor(503, func(int) string { return "refused" }), "a refusal counts for nothing")
	assert.EqualValues(t, 1, callsFor(201, func(int) string { return "accepted" }))
	assert.EqualValues(t, 2, callsFor(504, func(int) string { return "unknown" }))
	assert.EqualValues(t, 2, callsFor(201, strconv.Itoa), "the number's limit")

	book.Pass(25 * time.Hour)
	channel.Limits.PerDay = 3
	assert.EqualValues(t, 3, callsFor(201, func(try int) string { return "next day " + strconv.Itoa(try) }), "the day's limit")
}
