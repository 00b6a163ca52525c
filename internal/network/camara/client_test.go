package camara_test

import (
	"context"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/network/camara"
	"simshield/internal/network/profile"
	"simshield/internal/payment"
)

const phone = "+34600123456"

func question(check payment.Check) camara.Question {
	return camara.Question{
		Check: check, Phone: phone, Shop: payment.Point{Latitude: 41.3851, Longitude: 2.1734},
		KYC: payment.KYC{"name": "TEST", "birthdate": "1990-01-01", "email": "test@example.com", "nationality": "ES"},
	}
}

func serve(t *testing.T, operator http.HandlerFunc) string {
	t.Helper()
	server := httptest.NewServer(operator)
	t.Cleanup(server.Close)
	return server.URL
}

func connect(t *testing.T, providers ...camara.Provider) *camara.Client {
	t.Helper()
	client, err := camara.New(camara.Config{Providers: providers})
	require.NoError(t, err)
	t.Cleanup(client.Close)
	return client
}

func clientOf(t *testing.T, operator http.HandlerFunc) *camara.Client {
	t.Helper()
	return connect(t, camara.Nokia(serve(t, operator), "", "secret"))
}

// standardAt is a provider with CAMARA's own paths, whose tokens are at /token.
func standardAt(url string, grant profile.Grant, credentials camara.Credentials) camara.Provider {
	p := camara.Provider{Name: "camara", BaseURL: url, Profile: profile.Named(profile.Standard), Credentials: credentials}
	p.Profile.SignIn.Grant, p.Profile.SignIn.TokenURL = grant, "/token"
	return p
}

func replying(status int, body string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader(status)
		_, _ = io.WriteString(w, body)
	}
}

func requireFailure(ctx context.Context, t *testing.T, client *camara.Client, q camara.Question) camara.Failure {
	t.Helper()
	answer, err := client.Ask(ctx, q)
	var failure *camara.Failure
	require.ErrorAs(t, err, &failure)
	assert.Equal(t, payment.Answer{Check: q.Check, Unknown: failure.Reason, Trace: answer.Trace}, answer)
	assert.NotEmpty(t, answer.Trace.Correlator)
	assert.NotRegexp(t, `600123456|secret|127\.0`, err.Error())
	return camara.Failure{Reason: failure.Reason, Retryable: failure.Retryable, RetryAfter: failure.RetryAfter, Status: failure.Status}
}

func TestErrorResponsesAreClassifiedAfterOneAttempt(t *testing.T) {
	for _, tc := range []struct {
		body, retryAfter string
		want             camara.Failure
	}{
		{`{"code":"OUT_OF_RANGE","message":"+34600123456"}`, "", camara.Failure{Status: 400, Reason: payment.Rejected}},
		{`{}`, "", camara.Failure{Status: 401, Reason: payment.Refused}},
		{`{"message":"Not subscribed"}`, "", camara.Failure{Status: 403, Reason: payment.Refused}},
		{`{"code":"KNOW_YOUR_CUSTOMER.ID_DOCUMENT_MISMATCH"}`, "", camara.Failure{Status: 403, Reason: payment.Refused}},
		{`{"detail":"No such device"}`, "", camara.Failure{Status: 404, Reason: payment.NoCoverage}},
		{`{"message":"API doesn't exists"}`, "", camara.Failure{Status: 404, Reason: payment.Refused}},
		{``, "", camara.Failure{Status: 408, Reason: payment.Timeout, Retryable: true}},
		{`{"detail":[{}]}`, "", camara.Failure{Status: 422, Reason: payment.NoCoverage}},
		{`{"code":"X.UNABLE_TO_FULFILL_MAX_AGE"}`, "", camara.Failure{Status: 422, Reason: payment.Stale}},
		{`{"code":"CONFLICT"}`, "", camara.Failure{Status: 409, Reason: payment.Rejected, Retryable: true}},
		{`{"consentUrl":"http://127.0.0.1/consent"}`, "", camara.Failure{Status: 303, Reason: payment.NoConsent}},
		{`{"code":"TOO_MANY_REQUESTS"}`, "1", camara.Failure{Status: 429, Reason: payment.Quota, Retryable: true, RetryAfter: time.Second}},
		{`{"code":"TOO_MANY_REQUESTS"}`, "3600", camara.Failure{Status: 429, Reason: payment.Quota, RetryAfter: time.Hour}},
		{`{"code":"QUOTA_EXCEEDED"}`, "", camara.Failure{Status: 429, Reason: payment.Quota}},
		{`{"message":"Over the MONTHLY quota"}`, "", camara.Failure{Status: 429, Reason: payment.Quota}},
		{``, "", camara.Failure{Status: 501, Reason: payment.Unsupported}},
		{`<html>`, "soon", camara.Failure{Status: 502, Reason: payment.Unavailable, Retryable: true}},
		{``, "", camara.Failure{Status: 307, Reason: payment.Malformed}},
	} {
		t.Run(tc.want.Error(), func(t *testing.T) {
			var calls atomic.Int32
			client := clientOf(t, func(w http.ResponseWriter, r *http.Request) {
				calls.Add(1)
				w.Header().Set("Retry-After", tc.retryAfter)
				w.Header().Set("Location", "/elsewhere")
				replying(tc.want.Status, tc.body)(w, r)
			})
			ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
			defer cancel()
			assert.Equal(t, tc.want, requireFailure(ctx, t, client, question(payment.SIMSwap)))
			assert.EqualValues(t, 1, calls.Load())
		})
	}
}

func TestAHugeAnswerIsMalformed(t *testing.T) {
	client := clientOf(t, replying(200, `{"swapped":false}`+strings.Repeat(" ", 1<<20)))
	assert.Equal(t, payment.Malformed, requireFailure(t.Context(), t, client, question(payment.SIMSwap)).Reason)
}

func TestACutOffAnswerIsWorthARetry(t *testing.T) {
	client := clientOf(t, func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Length", "100")
		replying(200, `{"swapped":false}`)(w, r)
	})
	assert.Equal(t, camara.Failure{Reason: payment.Unavailable, Retryable: true},
		requireFailure(t.Context(), t, client, question(payment.SIMSwap)))
}

func TestAStalledAnswerEndsWithTheContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	client := clientOf(t, func(w http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		_ = http.NewResponseController(w).Flush()
		cancel()
		<-r.Context().Done()
	})
	assert.Equal(t, payment.Timeout, requireFailure(ctx, t, client, question(payment.SIMSwap)).Reason)
}

func TestTheNextKeyTakesOverFromARefusedOne(t *testing.T) {
	keys := make(chan string, 8)
	client := connect(t, camara.Nokia(serve(t, func(w http.ResponseWriter, r *http.Request) {
		key := r.Header.Get("X-Rapidapi-Key")
		keys <- key
		if key == "old" {
			replying(403, `{"message":"Not subscribed"}`)(w, r)
			return
		}
		replying(200, `{"swapped":false}`)(w, r)
	}), "", "old", "new"))
	for range 2 {
		_, err := client.Ask(t.Context(), question(payment.SIMSwap))
		require.NoError(t, err)
	}
	require.Len(t, keys, 3)
	assert.Equal(t, []string{"old", "new", "new"}, []string{<-keys, <-keys, <-keys})
}

func TestNumbersGoToTheProviderWithTheLongestPrefix(t *testing.T) {
	url := serve(t, replying(200, `{"swapped":false}`))
	rest, spain := camara.Nokia(url, "", "a"), camara.Nokia(url, "", "b")
	spain.Name, spain.Prefixes = "spain", []string{"+34"}

	answer, err := connect(t, rest, spain).Ask(t.Context(), question(payment.SIMSwap))
	require.NoError(t, err)
	assert.Equal(t, "spain", answer.Trace.Provider)

	abroad := camara.Question{Check: payment.SIMSwap, Phone: "+447700900123"}
	assert.Equal(t, payment.NoCoverage, requireFailure(t.Context(), t, connect(t, spain), abroad).Reason)
}

func TestAQuestionTheProviderCannotTakeMakesNoCall(t *testing.T) {
	client := clientOf(t, func(http.ResponseWriter, *http.Request) { t.Error("the operator was called") })
	for _, q := range []camara.Question{
		{Check: "horoscope", Phone: phone},
		{Check: payment.KYCMatch, Phone: phone, KYC: payment.KYC{"nationality": "ES"}},
	} {
		assert.Equal(t, payment.Unsupported, requireFailure(t.Context(), t, client, q).Reason)
	}
}

func TestUnusableSettingsAreRefusedAtOnce(t *testing.T) {
	for want, providers := range map[string][]camara.Provider{
		"no operator":     nil,
		"base URL":        {camara.Nokia("127.0.0.1", "", "key")},
		"needs an API":    {camara.Nokia("http://127.0.0.1", "", "")},
		"printable ASCII": {camara.Nokia("http://127.0.0.1", "", "two\nlines")},
	} {
		_, err := camara.New(camara.Config{Providers: providers})
		assert.ErrorContains(t, err, want)
	}
}
