package e2e

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/payment"
	"simshield/internal/wire"
	"simshield/test/rig"
)

// answerTo reads what one of a payment's checks found, as staff do.
func answerTo(t *testing.T, s *rig.System, p wire.Payment, check payment.Check) payment.Answer {
	t.Helper()
	found := rig.As[struct{ Evidence []payment.Answer }](t, s.Get(t, rig.OpsKey, "/api/payments/"+string(p.ID)+"/case"))
	answer, asked := payment.Evidence{Answers: found.Evidence}.Answer(check)
	require.True(t, asked, "%s was not asked", check)
	return answer
}

func refusing(status int, body, retryAfter string) cannedAnswer {
	return cannedAnswer{Status: status, Body: []byte(body), Headers: map[string]string{"Retry-After": retryAfter}}
}

func coded(status int, code string) cannedAnswer {
	return refusing(status, fmt.Sprintf(`{"status": %d, "code": %q, "message": "-"}`, status, code), "")
}

func TestEachOperatorErrorIsTriedAsOftenAsItDeserves(t *testing.T) {
	t.Parallel()
	const burst = `{"status": 429, "code": "TOO_MANY_REQUESTS", "message": "-"}`
	operator := newStandIn(t, loadDecisionCases(t).Answers)
	s := serveLive(t, camaraAt(operator.URL))
	s.Pay(t, operator.number(nil))

	for _, row := range []struct {
		name             string
		answer           cannedAnswer
		calls, newTokens int
		reason           payment.Reason
	}{
		{"400", coded(400, "OUT_OF_RANGE"), 1, 0, payment.Rejected},
		{"404", refusing(404, `{"detail": "Device not found"}`, ""), 1, 0, payment.NoCoverage},
		{"422", coded(422, "SERVICE_NOT_APPLICABLE"), 1, 0, payment.NoCoverage},
		{"501", coded(501, "NOT_IMPLEMENTED"), 1, 0, payment.Unsupported},
		{"401", coded(401, "UNAUTHENTICATED"), 2, 1, payment.Refused},
		{"403", coded(403, "PERMISSION_DENIED"), 1, 0, payment.Refused},
		{"403 from a gateway", refusing(403, `{"message": "You are not subscribed to this API."}`, ""), 1, 0, payment.Refused},
		{"429 with a wait that fits", refusing(429, burst, "1"), 3, 0, payment.Quota},
		{"429 with a wait that does not", refusing(429, burst, "60"), 1, 0, payment.Quota},
		{"429 for a spent quota", coded(429, "QUOTA_EXCEEDED"), 1, 0, payment.Quota},
		{"408", refusing(408, ``, ""), 3, 0, payment.Timeout},
		{"500", coded(500, "INTERNAL"), 3, 0, payment.Unavailable},
		{"502", refusing(502, `<html>`, ""), 3, 0, payment.Unavailable},
		{"503", coded(503, "UNAVAILABLE"), 3, 0, payment.Unavailable},
		{"504", coded(504, "TIMEOUT"), 3, 0, payment.Unavailable},
		{"a broken connection", cannedAnswer{serve: func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }}, 3, 0, payment.Unavailable},
		{"one 503, then an answer", cannedAnswer{FailFirst: 1}, 2, 0, ""},
	} {
		t.Run(row.name, func(t *testing.T) {
			tokens := operator.count("", "token")
			number := operator.number(map[string]cannedAnswer{"simSwapCheck": row.answer})
			answer := answerTo(t, s, s.Pay(t, number), payment.SIMSwap)
			assert.Equal(t, row.reason, answer.Unknown)
			assert.NotEmpty(t, answer.Trace.Correlator)
			assert.Equal(t, row.calls, operator.count(number, "simSwapCheck"))
			assert.Equal(t, 1, operator.count(number, "deviceSwapCheck"), "another check must not be repeated")

			s.Pay(t, operator.number(nil)) // a success keeps the breaker out of the next row
			assert.Equal(t, row.newTokens, operator.count("", "token")-tokens)
		})
	}

	t.Run("403 for another document is evidence", func(t *testing.T) {
		number := operator.number(map[string]cannedAnswer{"kycMatch": coded(403, "KNOW_YOUR_CUSTOMER.ID_DOCUMENT_MISMATCH")})
		p := s.Pay(t, number, rig.JSON{"kycData": rig.JSON{"idDocument": "X1"}})
		assert.Contains(t, factorNames(p), "identity_mismatch")
		assert.Equal(t, 1, operator.count(number, "kycMatch"))
	})
}

func TestAnswersThatAreHugeCutOffOrSlowEndAsUnknown(t *testing.T) {
	t.Parallel()
	const clean, most = `{"swapped": false}`, 256 << 20
	var sent atomic.Int64
	padding := bytes.Repeat([]byte(" "), 1<<16)
	flood := func(w io.Writer) {
		_, err := io.WriteString(w, clean)
		for n := 0; err == nil && n < most; n += len(padding) {
			_, err = w.Write(padding)
			sent.Add(int64(len(padding)))
		}
	}
	var bomb bytes.Buffer
	zipped := gzip.NewWriter(&bomb)
	_, _ = zipped.Write(append([]byte(clean), bytes.Repeat(padding, 256)...))
	require.NoError(t, zipped.Close())

	operator := newStandIn(t, loadDecisionCases(t).Answers)
	s := serveLive(t, nokiaAt(operator.URL))
	for name, tc := range map[string]struct {
		want  payment.Reason
		serve http.HandlerFunc
	}{
		"huge": {payment.Malformed, func(w http.ResponseWriter, _ *http.Request) { flood(w) }},
		"huge once unzipped": {payment.Malformed, func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Encoding", "gzip")
			_, _ = w.Write(bomb.Bytes())
		}},
		"a huge header": {payment.Unavailable, func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("X-Padding", strings.Repeat("x", 1<<20))
			_, _ = io.WriteString(w, clean)
		}},
		"cut off": {payment.Unavailable, func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Length", "100")
			_, _ = io.WriteString(w, clean)
		}},
		"dripping": {payment.Timeout, func(w http.ResponseWriter, r *http.Request) {
			_, _ = io.WriteString(w, clean)
			for drip, end := time.Tick(50*time.Millisecond), time.Now().Add(rig.Patience); r.Context().Err() == nil && time.Now().Before(end); <-drip {
				_, _ = io.WriteString(w, " ")
				_ = http.NewResponseController(w).Flush()
			}
		}},
	} {
		t.Run(name, func(t *testing.T) {
			bad := cannedAnswer{serve: tc.serve}
			// Past its deadline, the API would answer 503 and Pay would fail.
			p := s.Pay(t, operator.number(map[string]cannedAnswer{"simSwapCheck": bad, "deviceSwapCheck": bad}))
			assert.Equal(t, payment.Clarify, p.Decision)
			assert.Equal(t, tc.want, answerTo(t, s, p, payment.SIMSwap).Unknown)
		})
	}
	assert.Less(t, sent.Load(), int64(most/4), "the program must hang up, having taken no more than the sockets hold")
}

type healthReport struct {
	Status string
	Parts  []struct {
		Name string
		Up   bool
	}
	APIs []struct {
		Provider    string
		API         payment.Check
		Up          bool
		LastChecked time.Time
	}
}

func (h healthReport) down() (names []string) {
	for _, api := range h.APIs {
		if !api.Up {
			names = append(names, string(api.API))
		}
	}
	for _, part := range h.Parts {
		if !part.Up {
			names = append(names, part.Name)
		}
	}
	return names
}

func awaitHealth(t *testing.T, s *rig.System, status string) (report healthReport) {
	t.Helper()
	rig.Eventually(t, "health is "+status, func() bool {
		answer := s.Get(t, rig.OpsKey, "/api/health")
		if answer.Status == http.StatusOK {
			report = rig.As[healthReport](t, answer)
		}
		return report.Status == status
	})
	return report
}

func TestAFailingAPIIsLeftAloneAndShownInHealthUntilItRecovers(t *testing.T) {
	t.Parallel()
	s := rig.Serve(t, nil)
	s.Pay(t, rig.Number("clean"))
	s.Control(t, "/operator/outage", rig.JSON{"api": "sim_swap", "down": true})
	for range 4 {
		assert.Equal(t, payment.Unavailable, answerTo(t, s, s.Pay(t, rig.Number("clean")), payment.SIMSwap).Unknown)
	}
	s.Pay(t, rig.Number("clean"))

	number := rig.Number("clean")
	p := s.Pay(t, number)
	assert.Equal(t, payment.BreakerOpen, answerTo(t, s, p, payment.SIMSwap).Unknown)
	assert.Equal(t, payment.Approve, p.Decision, "the handset check still answers")
	assert.NotContains(t, s.OperatorCalls(t, number), "sim_swap")

	report := awaitHealth(t, s, "degraded")
	assert.Equal(t, []string{"sim_swap", "operator"}, report.down())
	require.Len(t, report.APIs, 4)
	assert.NotZero(t, report.APIs[0].LastChecked)
	assert.JSONEq(t, `{"status": "degraded", "mode": "sandbox"}`, s.Get(t, rig.ShopKey, "/api/health").Body)

	s.Control(t, "/operator/outage", rig.JSON{"down": false})
	rig.Eventually(t, "the breaker closes", func() bool {
		return answerTo(t, s, s.Pay(t, rig.Number("clean")), payment.SIMSwap).Result == payment.No
	})
	assert.Empty(t, awaitHealth(t, s, "ok").down())
}

func TestNumbersGoToTheirOwnProviderAndASecondKeyTakesOver(t *testing.T) {
	t.Parallel()
	baseline := loadDecisionCases(t).Answers
	spain := newStandIn(t, baseline)
	s := rig.NewSystem(t, nil)
	s.Env = s.Env.With(nokiaAt(s.SimURL + "/operator")).With(rig.Env{
		"NOKIA_RAPID_API_KEY_2": "sandbox-operator-key",
		"CAMARA_PROVIDERS":      "iberia", "CAMARA_IBERIA_PREFIXES": "+34, +351",
		"CAMARA_IBERIA_BASE_URL": spain.URL, "CAMARA_IBERIA_TOKEN_URL": spain.URL + "/token",
		"CAMARA_IBERIA_CLIENT_ID": "simshield", "CAMARA_IBERIA_CLIENT_SECRET": "secret",
	})
	s.Start(t)
	for number, provider := range map[string]string{spain.number(nil): "iberia", rig.Number("clean"): "nokia"} {
		p := s.Pay(t, number)
		assert.Equal(t, payment.Approve, p.Decision)
		assert.Equal(t, provider, answerTo(t, s, p, payment.SIMSwap).Trace.Provider)
	}
}
