//go:build conformance

package conformance

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"net/url"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/ledger/seal"
	"simshield/internal/network/camara"
	"simshield/internal/network/profile"
	"simshield/internal/payment"
	"simshield/internal/risk"
	"simshield/internal/sandbox"
	"simshield/internal/sandbox/operator"
)

// operatorWire sits between the client and the simulator, and between the
// simulator and the sink, and holds all that passes against the files.
type operatorWire struct {
	t         *testing.T
	specs     operatorSpecs
	simulator *operator.Simulator
	url, sink string
	// damage changes each body before it is checked.
	damage *strings.Replacer

	mu      sync.Mutex
	faults  []string
	checked map[string]int
	// scopes are those of the last token asked for one number.
	scopes []string
}

func newOperatorWire(t *testing.T, specs operatorSpecs, damage ...string) *operatorWire {
	w := &operatorWire{t: t, specs: specs, damage: strings.NewReplacer(damage...), checked: map[string]int{}}
	// CAMARA's sinks must be https.
	sink := httptest.NewTLSServer(http.HandlerFunc(w.receiveEvent))
	w.simulator = operator.New(operator.Options{Callbacks: sink.Client()})
	server := httptest.NewServer(w)
	t.Cleanup(sink.Close)
	t.Cleanup(server.Close)
	w.url, w.sink = server.URL, sink.URL
	return w
}

func (w *operatorWire) note(what string, err error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.checked[what]++
	if fault := fmt.Sprintf("%s: %v", what, err); err != nil && !slices.Contains(w.faults, fault) {
		w.faults = append(w.faults, fault)
	}
}

func (w *operatorWire) damaged(body []byte) []byte { return []byte(w.damage.Replace(string(body))) }

func (w *operatorWire) ServeHTTP(out http.ResponseWriter, r *http.Request) {
	body := []byte(peek(w.t, r))
	answer := httptest.NewRecorder()
	w.simulator.ServeHTTP(answer, r)

	switch op, known := w.specs.find(r.Method, r.URL.Path); {
	case known:
		w.note(op.String(), op.checkRequest(r, w.damaged(body)))
		w.note(fmt.Sprint(op, " ", answer.Code), op.checkResponse(answer.Code, answer.Header(), w.damaged(answer.Body.Bytes())))
		if op.path != "/telefonica/token" && op.path != "/telefonica/bc-authorize" {
			w.checkScope(op)
		}
	case !strings.HasPrefix(r.URL.Path, "/oauth2/") && !unspecified(r.URL.Path): // only Telefónica has a file for OAuth2
		w.note(r.Method+" "+r.URL.Path, errors.New("no file has this operation"))
	}
	w.keepScopes(r)
	maps.Copy(out.Header(), answer.Header())
	out.WriteHeader(answer.Code)
	_, _ = out.Write(answer.Body.Bytes())
}

func (w *operatorWire) keepScopes(r *http.Request) {
	claims := jwt.MapClaims{}
	_, _, _ = jwt.NewParser().ParseUnverified(r.PostForm.Get("assertion"), claims)
	scope, _ := claims["scope"].(string)
	if r.PostForm.Has("login_hint") {
		scope = r.PostForm.Get("scope")
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	if scope != "" {
		w.scopes = strings.Fields(scope)
	}
}

// checkScope holds a token for one number against the scopes that open the operation.
func (w *operatorWire) checkScope(op operation) {
	w.mu.Lock()
	asked := w.scopes
	w.scopes = nil
	w.mu.Unlock()
	if len(asked) == 0 {
		return
	}
	err := fmt.Errorf("none of %v opens it", asked)
	// Telefónica gives each whole scope in prose.
	if strings.Contains(op.Description+op.doc.Info.Description, "`"+strings.Join(asked, " ")+"`") {
		err = nil
	}
	for _, requirement := range *op.Security {
		if slices.ContainsFunc(requirement["openId"], func(scope string) bool { return slices.Contains(asked, scope) }) {
			err = nil
		}
	}
	w.note(op.String()+" scope", err)
}

// receiveEvent serves sinks whose path is that of the API which was subscribed to.
func (w *operatorWire) receiveEvent(out http.ResponseWriter, r *http.Request) {
	body, _ := io.ReadAll(r.Body)
	op, _ := w.specs.find(http.MethodPost, r.URL.Path)
	event, err := camara.ParseEvent(body)
	if err == nil {
		err = op.checkEvent(w.damaged(body))
	}
	w.note(fmt.Sprint(op.path, " event ", event.Kind), err)
	out.WriteHeader(http.StatusNoContent)
}

func (w *operatorWire) providers(t *testing.T, names ...string) map[string]camara.Provider {
	all := map[string]camara.Provider{}
	for _, name := range names {
		provider, err := sandbox.Provider(name, w.url)
		require.NoError(t, err)
		all[name] = provider
	}
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	require.NoError(t, err)
	for _, grant := range []profile.Grant{profile.JWTBearer, profile.CIBA} {
		provider := all[profile.Standard]
		provider.Profile.SignIn.Grant, provider.Credentials.PrivateKey = grant, key
		all[string(grant)] = provider
	}
	return all
}

func operatorClient(t *testing.T, provider camara.Provider) *camara.Client {
	client, err := camara.New(camara.Config{Providers: []camara.Provider{provider}})
	require.NoError(t, err)
	t.Cleanup(client.Close)
	return client
}

func fullQuestion(check payment.Check, phone payment.Phone) camara.Question {
	kyc := payment.KYC{}
	for _, name := range payment.KYCFields() {
		kyc[name] = "X"
	}
	maps.Copy(kyc, payment.KYC{
		"birthdate": "1990-01-01", "idDocumentExpiryDate": "2035-01-01", "idDocumentType": "passport", "gender": "OTHER",
		"email": "test@example.com", "country": "ES", "countryOfBirth": "ES", "nationality": "ES",
	})
	return camara.Question{
		Check: check, Phone: phone, Shop: payment.Point{Latitude: 41.3851, Longitude: 2.1734}, RadiusM: 2000, MaxAge: 168 * time.Hour, KYC: kyc,
	}
}

// exercise makes every kind of call about a number. What the answers say is not its concern.
func (w *operatorWire) exercise(t *testing.T, provider camara.Provider, phone payment.Phone) {
	client := operatorClient(t, provider)
	for _, check := range append(risk.AllChecks(), payment.SIMSwapDate, payment.DeviceSwapDate) {
		_, _ = client.Ask(t.Context(), fullQuestion(check, phone))
	}
	if client.NumberCheck(phone) == camara.NumberCheckByPhone {
		_, _ = client.Ask(t.Context(), w.passThrough(t, client, phone))
	}

	kinds := slices.DeleteFunc([]camara.EventKind{camara.EventSIMSwapped, camara.EventAreaEntered, camara.EventAreaLeft},
		func(kind camara.EventKind) bool { return !client.CanSubscribe(phone, kind) })
	for _, kind := range kinds {
		api := profile.Geofencing
		if kind == camara.EventSIMSwapped {
			api = profile.SIMSwapEvents
		}
		request := camara.SubscriptionRequest{
			Kind: kind, Phone: phone, RadiusM: 500, Sink: w.sink + provider.Profile.APIs[api].Path, Token: "token",
			ExpiresAt: time.Now().Add(time.Hour),
		}
		sub, err := client.Subscribe(t.Context(), request)
		require.NoError(t, err)
		require.NoError(t, client.Unsubscribe(t.Context(), sub))
		require.NoError(t, client.Unsubscribe(t.Context(), sub))
		_, err = client.Subscribe(t.Context(), request)
		require.NoError(t, err)
	}
	for _, control := range [][2]string{
		{"swap", `,"what":"sim"`}, {"geofence", `,"event":"entered"`}, {"geofence", `,"event":"left"`}, {"subscriptions/end", ``},
	} {
		body := fmt.Sprintf(`{"phoneNumber":%q%s}`, string(phone), control[1])
		w.simulator.ServeHTTP(httptest.NewRecorder(),
			httptest.NewRequest(http.MethodPost, "/sandbox/operator/"+control[0], strings.NewReader(body)))
	}
}

func (w *operatorWire) passThrough(t *testing.T, client *camara.Client, phone payment.Phone) camara.Question {
	q := camara.Question{Check: payment.NumberVerification, Phone: phone, State: "state", RedirectURI: w.sink, Key: new(seal.NewKey())}
	link, err := client.AuthorizeURL(t.Context(), q)
	require.NoError(t, err)
	browser := httptest.NewRecorder()
	w.simulator.ServeHTTP(browser, httptest.NewRequest(http.MethodGet, link, nil))
	back, err := url.Parse(browser.Header().Get("Location"))
	require.NoError(t, err)
	q.Code = back.Query().Get("code")
	return q
}

func TestOperatorCallsAnswersAndEventsMatchThePublishedFiles(t *testing.T) {
	w := newOperatorWire(t, loadOperatorSpecs(t))
	n := 0
	for _, provider := range w.providers(t, specified...) {
		n++
		w.exercise(t, provider, "+34640030004")
		for _, scenario := range operator.Scenarios() {
			if scenario.Name != "operator_hangs" {
				w.exercise(t, provider, scenario.Number(n))
			}
		}
		for name, api := range provider.Profile.APIs {
			path := strings.TrimPrefix(provider.BaseURL, w.url) + api.Path
			assert.True(t, api.Path == "" || unspecified(path) || w.checked["POST "+path] > 0, "%s was never called", name)
		}
	}
	assert.Empty(t, strings.Join(w.faults, "\n"))
	for _, what := range slices.Sorted(maps.Keys(w.checked)) {
		t.Logf("%4d  %s", w.checked[what], what)
	}
}

func TestAProvidersFieldBrokenOnPurposeIsCaught(t *testing.T) {
	specs := loadOperatorSpecs(t)
	for _, damage := range [][2]string{{`"ueId"`, `"device"`}, {`login_hint`, `hint`}, {`CONNECTED_DATA`, `CONNECTED`}} {
		w := newOperatorWire(t, specs, damage[:]...)
		for _, provider := range w.providers(t, specified...) {
			w.exercise(t, provider, "+34600123456")
		}
		assert.Regexp(t, `/telefonica/|/v0\.6/`, strings.Join(w.faults, "\n"), damage[0])
	}
}

func TestAnOperatorFieldBrokenOnPurposeIsCaught(t *testing.T) {
	specs := loadOperatorSpecs(t)
	for name, damage := range map[string][2]string{
		"a misspelt optional member": {`"maxAge"`, `"maxage"`},
		"hours out of range":         {`"maxAge":168`, `"maxAge":2401`},
		"a radius as text":           {`"radius":2000`, `"radius":"2000"`},
		"a misspelt answer":          {`"swapped"`, `"simSwapped"`},
		"a match as a boolean":       {`"nameMatch":"true"`, `"nameMatch":true`},
		"a sink's token type":        {`"bearer"`, `"Bearer"`},
		"an event's subscription":    {`"subscriptionId"`, `"subscription"`},
	} {
		t.Run(name, func(t *testing.T) {
			w := newOperatorWire(t, specs, damage[:]...)
			for dialect, provider := range w.providers(t, profile.Nokia, profile.Standard) {
				w.faults = nil
				w.exercise(t, provider, "+34600123456")
				assert.NotEmpty(t, w.faults, dialect)
			}
		})
	}
}
