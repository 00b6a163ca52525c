package e2e

import (
	"bytes"
	"cmp"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/payment"
	"simshield/internal/sandbox"
	"simshield/internal/sandbox/botapi"
	"simshield/test/rig"
)

type cannedAnswer struct {
	Status, DelayMs, FailFirst int
	Headers                    map[string]string
	Body                       json.RawMessage
	// serve, when set, answers in place of the rest.
	serve http.HandlerFunc
}

type decisionCases struct {
	Request rig.JSON
	Answers map[string]cannedAnswer
	Cases   []struct {
		Name             string
		Request          rig.JSON
		Answers          map[string]cannedAnswer
		Decision         payment.Decision
		SuggestBlockCard *bool
		AfterYes         string
	}
}

func loadDecisionCases(t *testing.T) (cases decisionCases) {
	data, err := os.ReadFile("testdata/decisions.json")
	require.NoError(t, err)
	require.NoError(t, json.Unmarshal(data, &cases))
	require.NotEmpty(t, cases.Cases)
	return cases
}

// standIn is an operator that gives canned answers. It shares nothing with the sandbox's.
type standIn struct {
	URL      string
	baseline map[string]cannedAnswer
	mu       sync.Mutex
	answers  map[string]map[string]cannedAnswer // by number, then call
	attempts map[string]int                     // by number and call
}

func newStandIn(t *testing.T, baseline map[string]cannedAnswer) *standIn {
	o := &standIn{baseline: baseline, answers: map[string]map[string]cannedAnswer{}, attempts: map[string]int{}}
	server := httptest.NewServer(o)
	t.Cleanup(server.Close)
	o.URL = server.URL
	return o
}

// number returns a new number that gets these answers in place of the baseline's.
func (o *standIn) number(answers map[string]cannedAnswer) string {
	o.mu.Lock()
	defer o.mu.Unlock()
	number := fmt.Sprintf("+346551%05d", len(o.answers))
	o.answers[number] = answers
	return number
}

// set changes one of a number's answers.
func (o *standIn) set(number, call string, answer cannedAnswer) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.answers[number][call] = answer
}

var (
	callsByPath = map[string]string{
		`location-verification/.*/verify$`: "locationVerification", `location-retrieval/.*/retrieve$`: "locationRetrieval",
		`sim-swap/.*/check$`: "simSwapCheck", `sim-swap/.*/retrieve-date$`: "simSwapDate",
		`device-swap/.*/check$`: "deviceSwapCheck", `device-swap/.*/retrieve-date$`: "deviceSwapDate",
		`kyc-match/.*/match$`: "kycMatch", `reachability`: "reachability", `roaming`: "roaming",
		`call-forwarding`: "callForwarding", `number-recycling`: "numberRecycling",
	}
	numberInBody = regexp.MustCompile(`\+\d+`)
	relativeTime = regexp.MustCompile(`\{\{(\S+?)( naive)?\}\}`)
)

func (o *standIn) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Content-Type", "application/json")
	if r.URL.Path == "/token" {
		o.issueToken(w, r)
		return
	}
	body, _ := io.ReadAll(r.Body)
	r.Body = io.NopCloser(bytes.NewReader(body))
	number := cmp.Or(numberInBody.FindString(r.Header.Get("Authorization")), string(numberInBody.Find(body)))
	for pattern, call := range callsByPath {
		if regexp.MustCompile(pattern).MatchString(r.URL.Path) {
			o.pick(number, call).write(w, r)
			return
		}
	}
	http.NotFound(w, r)
}

// issueToken gives a new token each time. One for a number has the number in it.
func (o *standIn) issueToken(w http.ResponseWriter, r *http.Request) {
	var claims jwt.RegisteredClaims
	_, _, _ = jwt.NewParser().ParseUnverified(r.PostFormValue("assertion"), &claims)
	o.mu.Lock()
	defer o.mu.Unlock()
	o.attempts["token"]++
	_, _ = fmt.Fprintf(w, `{"access_token": "%d-%s", "token_type": "Bearer", "expires_in": 3600}`, o.attempts["token"], claims.Subject)
}

// count says how often a call was made about a number. Tokens have no number.
func (o *standIn) count(number, call string) int {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.attempts[number+call]
}

func (o *standIn) pick(number, call string) cannedAnswer {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.attempts[number+call]++
	answer, special := o.answers[number][call]
	if !special {
		answer, special = o.answers[number]["*"]
	}
	switch {
	case o.attempts[number+call] <= answer.FailFirst:
		return cannedAnswer{Status: http.StatusServiceUnavailable, Body: []byte(`{"message": "unavailable"}`)}
	case special && answer.FailFirst == 0:
		return answer
	default:
		return o.baseline[call]
	}
}

func (a cannedAnswer) write(w http.ResponseWriter, r *http.Request) {
	if a.serve != nil {
		a.serve(w, r)
		return
	}
	select {
	case <-time.After(time.Duration(a.DelayMs) * time.Millisecond):
	case <-r.Context().Done():
	}
	for name, value := range a.Headers {
		w.Header().Set(name, value)
	}
	w.WriteHeader(cmp.Or(a.Status, http.StatusOK))
	_, _ = io.WriteString(w, relativeTime.ReplaceAllStringFunc(string(a.Body), func(placeholder string) string {
		parts := relativeTime.FindStringSubmatch(placeholder)
		offset, _ := time.ParseDuration(parts[1])
		text := time.Now().Add(offset).UTC().Format(time.RFC3339)
		if parts[2] != "" {
			return strings.TrimSuffix(text, "Z")
		}
		return text
	}))
}

// serveLive starts the program in live mode, with the simulated Bot API standing in for Telegram.
func serveLive(t *testing.T, settings rig.Env) *rig.System {
	s := rig.NewSystem(t, settings)
	s.Env = s.Env.With(rig.Env{"TELEGRAM_BOT_TOKEN": botapi.Token, "TELEGRAM_API_URL": s.SimURL + sandbox.TelegramPath, "SIMSHIELD_OPERATOR_RATE": "0"})
	s.Start(t)
	return s
}

func nokiaAt(url string) rig.Env {
	return rig.Env{"NOKIA_RAPID_API_KEY": "secret-of-the-operator", "NOKIA_API_BASE_URL": url}
}

func camaraAt(url string) rig.Env {
	return rig.Env{
		"CAMARA_BASE_URL": url, "CAMARA_TOKEN_URL": url + "/token",
		"CAMARA_CLIENT_ID": "simshield", "CAMARA_CLIENT_SECRET": "secret-of-the-application",
	}
}

func tokenPerNumber(t *testing.T) rig.Env {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	require.NoError(t, err)
	der, err := x509.MarshalPKCS8PrivateKey(key)
	require.NoError(t, err)
	return rig.Env{
		"CAMARA_GRANT": "jwt_bearer", "CAMARA_CLIENT_SECRET": "",
		"CAMARA_PRIVATE_KEY": string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: der})),
	}
}

func TestEachDecisionCaseGivesItsResultInLiveMode(t *testing.T) {
	t.Parallel()
	cases := loadDecisionCases(t)
	for name, settings := range map[string]func(url string) rig.Env{
		"Nokia":                    nokiaAt,
		"Nokia, queued":            func(url string) rig.Env { return nokiaAt(url).With(rig.Env{"SIMSHIELD_ACTIVITY_MODE": "queued"}) },
		"CAMARA":                   camaraAt,
		"CAMARA, token per number": func(url string) rig.Env { return camaraAt(url).With(tokenPerNumber(t)) },
	} {
		t.Run(name, func(t *testing.T) {
			operator := newStandIn(t, cases.Answers)
			s := serveLive(t, settings(operator.URL))
			assert.Equal(t, http.StatusNotFound, s.Get(t, rig.OpsKey, "/sandbox/operator/scenarios").Status)

			for _, c := range cases.Cases {
				t.Run(c.Name, func(t *testing.T) {
					customer := s.Enrol(t, operator.number(c.Answers))
					p := s.Pay(t, customer.Number, cases.Request, c.Request)
					require.Equal(t, c.Decision, p.Decision, p.Factors)
					assert.Equal(t, payment.Live, p.Mode)
					if c.SuggestBlockCard != nil {
						assert.Equal(t, *c.SuggestBlockCard, p.SuggestBlockCard)
					}
					if c.AfterYes == "" {
						return
					}
					customer.Press("yes", p.ID)
					after := s.Await(t, p.ID, payment.WaitingReview)
					assert.True(t, slices.Contains([]string{string(after.Status), string(after.Decision)}, c.AfterYes), "%+v", after)
				})
			}
			assert.Empty(t, rig.As[struct{ Total int }](t, rig.Do(t, http.MethodGet, s.SimURL+"/sandbox/operator/calls", "", nil)).Total,
				"the simulated operator must take no part")
		})
	}
}
