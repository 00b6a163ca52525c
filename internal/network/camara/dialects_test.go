package camara_test

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"io"
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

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

func newPrivateKey(t *testing.T) *ecdsa.PrivateKey {
	t.Helper()
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	require.NoError(t, err)
	return key
}

// simulated is a provider and the simulator behind it.
type simulated struct {
	camara.Provider
	url string
}

func (s simulated) control(t *testing.T, name, body string) {
	t.Helper()
	res, err := http.Post(s.url+"/sandbox/operator/"+name, "application/json", strings.NewReader(body))
	require.NoError(t, err)
	require.NoError(t, res.Body.Close())
	require.Equal(t, http.StatusOK, res.StatusCode)
}

func inEachDialect(t *testing.T, test func(*testing.T, simulated)) {
	for _, grant := range []profile.Grant{profile.GatewayKey, profile.ClientCredentials, profile.JWTBearer, profile.CIBA} {
		t.Run(string(grant), func(t *testing.T) {
			s := simulate(t, profile.Standard)
			s.Profile.SignIn.Grant = grant
			switch grant {
			case profile.GatewayKey:
				s.Provider = camara.Nokia(s.url, "", operator.APIKey)
			case profile.JWTBearer:
				s.Credentials.PrivateKey = newPrivateKey(t)
			}
			test(t, s)
		})
	}
}

func simulate(t *testing.T, name string) simulated {
	t.Helper()
	url := serve(t, operator.New(operator.Options{}).ServeHTTP)
	provider, err := sandbox.Provider(name, url)
	require.NoError(t, err)
	return simulated{provider, url}
}

// passThrough plays the phone's browser, and gives the question that it comes back with.
func passThrough(t *testing.T, client *camara.Client, number payment.Phone) camara.Question {
	t.Helper()
	q := camara.Question{Check: payment.NumberVerification, Phone: number, State: "a state", RedirectURI: "http://127.0.0.1/back", Key: new(seal.NewKey())}
	link, err := client.AuthorizeURL(t.Context(), q)
	require.NoError(t, err)
	browser := http.Client{CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
	res, err := browser.Get(link)
	require.NoError(t, err)
	require.NoError(t, res.Body.Close())
	returned, err := url.Parse(res.Header.Get("Location"))
	require.NoError(t, err)
	q.Code, q.State = returned.Query().Get("code"), returned.Query().Get("state")
	require.Equal(t, "a state", camara.OriginalState(q.State))
	return q
}

func TestEveryCheckIsAnsweredInEachDialect(t *testing.T) {
	inEachDialect(t, func(t *testing.T, s simulated) {
		client := connect(t, s.Provider)
		for _, check := range append(risk.AllChecks(), payment.SIMSwapDate, payment.DeviceSwapDate) {
			if check.Optional() && !s.Profile.Offers(check) {
				continue
			}
			answer, err := client.Ask(t.Context(), question(check))
			require.NoError(t, err, check)
			assert.Empty(t, answer.Unknown, check)
		}
	})
}

func TestAPhoneProvesItsNumberThroughTheOperator(t *testing.T) {
	inEachDialect(t, func(t *testing.T, s simulated) {
		client := connect(t, s.Provider)
		for number, want := range map[payment.Phone]payment.Answer{
			phone: {Result: payment.Yes}, "+999700000001": {Result: payment.No}, "+999720000001": {Unknown: payment.NotOnMobileData},
		} {
			answer, err := client.Ask(t.Context(), passThrough(t, client, number))
			require.NoError(t, err)
			assert.Equal(t, want, payment.Answer{Result: answer.Result, Unknown: answer.Unknown})
		}
	})
}

func TestANumberCheckCanBeRetriedWithItsOneCode(t *testing.T) {
	inEachDialect(t, func(t *testing.T, s simulated) {
		client := connect(t, s.Provider)
		q := passThrough(t, client, "+999520000001")
		require.True(t, requireFailure(t.Context(), t, client, q).Retryable)
		answer, err := client.Ask(t.Context(), q)
		require.NoError(t, err)
		assert.Equal(t, payment.Yes, answer.Result)
	})
}

func TestAMadeUpCodeProvesNothing(t *testing.T) {
	inEachDialect(t, func(t *testing.T, s simulated) {
		q := camara.Question{Check: payment.NumberVerification, Phone: phone, Code: "made up"}
		assert.Equal(t, payment.Rejected, requireFailure(t.Context(), t, connect(t, s.Provider), q).Reason)
	})
}

func TestTheDirectNumberCheckIsMadeOnlyInDirectMode(t *testing.T) {
	inEachDialect(t, func(t *testing.T, s simulated) {
		q := question(payment.NumberVerification)
		assert.Equal(t, payment.Unsupported, requireFailure(t.Context(), t, connect(t, s.Provider), q).Reason)

		s.NumberCheck = camara.NumberCheckDirect
		client := connect(t, s.Provider)
		answer, err := client.Ask(t.Context(), q)
		require.NoError(t, err)
		assert.Equal(t, payment.Yes, answer.Result)
		_, err = client.AuthorizeURL(t.Context(), q)
		assert.ErrorContains(t, err, "unsupported")
	})
}

func TestThereIsNoNumberCheckWithNowhereToSendThePhone(t *testing.T) {
	provider := standardAt("http://127.0.0.1", profile.ClientCredentials, camara.Credentials{ClientID: "id", ClientSecret: "secret"})
	assert.Equal(t, camara.NumberCheckOff, connect(t, provider).NumberCheck(phone))
}

func TestASubscriptionBringsEventsUntilItEnds(t *testing.T) {
	inEachDialect(t, func(t *testing.T, s simulated) {
		events := make(chan camara.Event, 8)
		sink := serve(t, func(_ http.ResponseWriter, r *http.Request) {
			assert.Equal(t, "Bearer of the sink", r.Header.Get("Authorization"))
			body, _ := io.ReadAll(r.Body)
			event, err := camara.ParseEvent(body)
			assert.NoError(t, err)
			events <- event
		})
		client := connect(t, s.Provider)
		assert.Equal(t, s.Name != "nokia", client.CanSubscribe(phone, camara.EventSIMSwapped))
		s.control(t, "subscriptions/lifetime", `{"lifetime":"1h"}`)

		const who = `{"phoneNumber":"` + phone + `"`
		for kind, cause := range map[camara.EventKind][2]string{
			camara.EventSIMSwapped:  {"swap", who + `,"what":"sim"}`},
			camara.EventAreaEntered: {"geofence", who + `,"event":"entered"}`},
			camara.EventAreaLeft:    {"geofence", who + `,"event":"left"}`},
		} {
			request := camara.SubscriptionRequest{Kind: kind, Phone: phone, Sink: sink, Token: "of the sink", ExpiresAt: time.Now().Add(48 * time.Hour)}
			sub, err := client.Subscribe(t.Context(), request)
			if !client.CanSubscribe(phone, kind) {
				assert.ErrorContains(t, err, "unsupported")
				continue
			}
			require.NoError(t, err)
			assert.WithinDuration(t, time.Now(), sub.ExpiresAt, time.Hour, "the operator's expiry is the earlier")

			s.control(t, cause[0], cause[1])
			s.control(t, "subscriptions/end", who+`}`)
			require.Len(t, events, 2)
			first, last := <-events, <-events
			assert.Equal(t, []any{kind, sub.ID, camara.EventEnded}, []any{first.Kind, first.Subscription, last.Kind})
			require.NoError(t, client.Unsubscribe(t.Context(), sub), "already gone")

			sub, err = client.Subscribe(t.Context(), request)
			require.NoError(t, err)
			require.NoError(t, client.Unsubscribe(t.Context(), sub))
			s.control(t, cause[0], cause[1])
			assert.Empty(t, events)
		}
	})
}
