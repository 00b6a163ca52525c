package doctor_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/stretchr/testify/assert"

	"simshield/internal/chat/twilio"
	"simshield/internal/host/doctor"
)

func TestTheDoctorSeesWhereTwilioSendsReplies(t *testing.T) {
	const hook = "https://pay.example/hooks/twilio"
	for numbers, want := range map[string]doctor.Verdict{
		`{"sms_url": "` + hook + `#rc=3&rp=ct,rt,5xx"}`: doctor.OK,
		`{"sms_url": "` + hook + `"}`:                   doctor.Notable,
		`{"sms_url": "https://other.example/sms"}`:      doctor.Failed,
		``: doctor.Failed,
	} {
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			assert.Equal(t, http.MethodGet, r.Method, "the doctor sends no text")
			_, _ = fmt.Fprintf(w, `{"status": "active", "incoming_phone_numbers": [%s]}`, numbers)
		}))
		found := doctor.Twilio(twilio.New(twilio.Account{APIURL: server.URL, From: "+34600000000"}, hook))(t.Context())
		server.Close()
		assert.Equal(t, want, found[0].Verdict, numbers)
	}
}
