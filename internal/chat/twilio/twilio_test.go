package twilio_test

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	twiliogo "github.com/twilio/twilio-go/client"
	"pgregory.net/rapid"

	"simshield/internal/chat"
	"simshield/internal/chat/twilio"
)

const token, hookURL = "the-auth-token", "https://pay.example/base/hooks/twilio"

func TestTwiliosOwnValidatorAgreesWithOurSignatures(t *testing.T) {
	validator := twiliogo.NewRequestValidator(token)
	rapid.Check(t, func(t *rapid.T) {
		names := rapid.SampledFrom([]string{"Body", "From", "FromCity", "To", "ToZip", "MessageSid", "MediaUrl0", "MediaUrl10", "extra"})
		fields, form := rapid.MapOf(names, rapid.String()).Draw(t, "fields"), url.Values{}
		for name, value := range fields {
			form.Set(name, value)
		}
		address := rapid.SampledFrom([]string{hookURL, hookURL + "?a=1&b=%20", "http://127.0.0.1:8080/hooks/twilio"}).Draw(t, "url")
		signature := twilio.Sign(token, address, form)
		assert.True(t, validator.Validate(address, fields, signature))
		fields["Body"] += "x"
		assert.False(t, validator.Validate(address, fields, signature))
	})
}

func TestTheHookTakesOnlyWhatTwilioSigned(t *testing.T) {
	form := url.Values{"MessageSid": {"SM1"}, "From": {"+34600123456"}, "Body": {"YES 1234"}, "Unknown": {"field"}}
	for name, c := range map[string]struct {
		signature string
		status    int
	}{
		"as it is":        {twilio.Sign(token, hookURL, form), http.StatusOK},
		"with the port":   {twilio.Sign(token, "https://pay.example:443/base/hooks/twilio", form), http.StatusOK},
		"none":            {"", http.StatusForbidden},
		"another token":   {twilio.Sign("other", hookURL, form), http.StatusForbidden},
		"another address": {twilio.Sign(token, "http://example.com/hooks/twilio", form), http.StatusForbidden},
		"another body":    {twilio.Sign(token, hookURL, url.Values{"Body": {"NO"}}), http.StatusForbidden},
	} {
		handled := false
		hook := twilio.New(twilio.Account{AuthToken: token}, hookURL).Hook(func(context.Context, twilio.Notice) error {
			handled = true
			return nil
		})
		request := httptest.NewRequestWithContext(t.Context(), http.MethodPost, "/hooks/twilio", strings.NewReader(form.Encode()))
		request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
		request.Header.Set(twilio.SignatureHeader, c.signature)
		answer := httptest.NewRecorder()
		hook.ServeHTTP(answer, request)
		assert.Equal(t, c.status, answer.Code, name)
		assert.Equal(t, c.status == http.StatusOK, handled, name)
	}
}

func TestAFailureSaysWhatToDoAndQuotesNoNumber(t *testing.T) {
	for _, c := range []struct {
		status, code int
		want         error
	}{
		{400, 21610, twilio.ErrOptedOut}, {400, 21614, chat.ErrUnreachable}, {401, 20003, chat.ErrRejected},
		{400, 21408, chat.ErrRejected}, {504, 0, twilio.ErrMayHaveSent}, {201, 0, twilio.ErrMayHaveSent}, {429, 20429, nil},
	} {
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			w.WriteHeader(c.status)
			_, _ = fmt.Fprintf(w, `{"code": %d, "message": "+34600123456 is wrong"}`, c.code)
		}))
		_, err := twilio.New(twilio.Account{APIURL: server.URL}, hookURL).Send(t.Context(), "+34600123456", "text")
		server.Close()
		require.Error(t, err)
		assert.NotContains(t, err.Error(), "600123456")
		_, limited := errors.AsType[*chat.RateLimited](err)
		assert.True(t, errors.Is(err, c.want) || (c.want == nil && limited), "%d %d gave %v", c.status, c.code, err)
	}
}
