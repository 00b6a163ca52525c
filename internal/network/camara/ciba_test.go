package camara_test

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/ledger/seal"
	"simshield/internal/network/camara"
	"simshield/internal/network/profile"
	"simshield/internal/payment"
)

// backchannel is a provider with CIBA that is reached with no socket, so that it can run on a fake clock.
type backchannel struct {
	// accepted ends the answer to a backchannel request.
	accepted string
	// polls are the errors that polls get, in turn; the rest get a token.
	polls []string

	mu    sync.Mutex
	began time.Time
	seen  []string
}

func (b *backchannel) RoundTrip(r *http.Request) (*http.Response, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.seen = append(b.seen, fmt.Sprint(r.URL.Path[strings.LastIndex(r.URL.Path, "/")+1:], " ", time.Since(b.began)))
	w := httptest.NewRecorder()
	w.Header().Set("Content-Type", "application/json")
	switch {
	case r.URL.Path == "/bc-authorize":
		_, _ = io.WriteString(w, `{"auth_req_id":"1"`+b.accepted+`}`)
	case r.URL.Path == "/token" && len(b.polls) > 0:
		status := http.StatusBadRequest
		switch b.polls[0] {
		case "server_error":
			status = http.StatusServiceUnavailable
		case forbidden:
			status = http.StatusForbidden
		}
		replying(status, `{"error":"`+b.polls[0]+`"}`)(w, r)
		b.polls = b.polls[1:]
	case r.URL.Path == "/token":
		_, _ = io.WriteString(w, `{"access_token":"t","expires_in":"7200"}`)
	default:
		_, _ = io.WriteString(w, `{"swapped":false}`)
	}
	return w.Result(), nil
}

// requests gives those made since it was last asked, each with its time.
func (b *backchannel) requests() string {
	synctest.Wait()
	b.mu.Lock()
	defer b.mu.Unlock()
	defer func() { b.seen = nil }()
	return strings.Join(b.seen, ", ")
}

// on runs a test on a fake clock. Its sale asks about a customer's SIM, within two seconds.
func (b *backchannel) on(t *testing.T, test func(t *testing.T, sale func(*seal.Key) payment.Reason)) {
	client, err := camara.New(camara.Config{
		Providers:     []camara.Provider{standardAt("http://127.0.0.1", profile.CIBA, camara.Credentials{ClientID: "shop", ClientSecret: "secret"})},
		WrapTransport: func(http.RoundTripper) http.RoundTripper { return b },
	})
	require.NoError(t, err)
	synctest.Test(t, func(t *testing.T) {
		defer client.Close()
		b.began = time.Now()
		test(t, func(key *seal.Key) payment.Reason {
			ctx, cancel := context.WithTimeout(t.Context(), 2*time.Second)
			defer cancel()
			answer, _ := client.Ask(ctx, camara.Question{Check: payment.SIMSwap, Phone: phone, Key: key})
			return answer.Unknown
		})
	})
}

const pending, forbidden = "authorization_pending", "forbidden"

func TestCIBAPollsAtOnceAndKeepsItsTokenUntilItExpires(t *testing.T) {
	b := backchannel{accepted: `,"interval":5`}
	b.on(t, func(t *testing.T, sale func(*seal.Key) payment.Reason) {
		customer := new(seal.NewKey())
		assert.Empty(t, sale(customer))
		assert.Equal(t, "bc-authorize 0s, token 0s, check 0s", b.requests())
		time.Sleep(119 * time.Minute)
		assert.Empty(t, sale(customer))
		assert.Equal(t, "check 1h59m0s", b.requests())
		time.Sleep(time.Minute)
		assert.Empty(t, sale(customer))
		assert.Equal(t, "bc-authorize 2h0m0s, token 2h0m0s, check 2h0m0s", b.requests())
	})
}

func TestAGrantThatOutlastsTheDeadlineFinishesForTheNextSale(t *testing.T) {
	b := backchannel{accepted: `,"interval":3`, polls: []string{pending, "slow_down", "server_error", pending}}
	b.on(t, func(t *testing.T, sale func(*seal.Key) payment.Reason) {
		customer := new(seal.NewKey())
		for range 6 {
			assert.Equal(t, payment.Timeout, sale(customer), "and no breaker opens")
		}
		assert.Zero(t, time.Since(b.began), "no till waits for a poll that will come too late")
		time.Sleep(time.Minute)
		assert.Empty(t, sale(customer))
		assert.Equal(t, "bc-authorize 0s, token 0s, token 3s, token 11s, token 19s, token 27s, check 1m0s", b.requests())
	})
}

func TestPollingGoesOnAfterA403AndHoldsUpNoTill(t *testing.T) {
	b := backchannel{accepted: `,"interval":1`, polls: []string{forbidden, forbidden, forbidden}}
	b.on(t, func(t *testing.T, sale func(*seal.Key) payment.Reason) {
		assert.Equal(t, payment.NoConsent, sale(nil), "with no key, no token could be kept")
		assert.Equal(t, "bc-authorize 0s, token 0s", b.requests())
		customer := new(seal.NewKey())
		for range 2 {
			assert.Equal(t, payment.NoConsent, sale(customer))
		}
		assert.Zero(t, time.Since(b.began))
		time.Sleep(time.Minute)
		assert.Empty(t, sale(customer))
		assert.Equal(t, "bc-authorize 0s, token 0s, token 1s, token 2s, check 1m0s", b.requests())
	})
}

func TestPollingEndsAsTheProviderSays(t *testing.T) {
	for name, tc := range map[string]struct {
		accepted string
		polls    []string
		reason   payment.Reason
		requests string
	}{
		"consent in time":  {`,"interval":1`, []string{pending}, "", "token 1s, check 1s"},
		"an interval of 0": {`,"interval":0`, []string{pending}, "", "token 250ms, check 250ms"},
		"no interval":      {``, []string{pending}, payment.Timeout, "token 5s"},
		"a refusal":        {`,"interval":1`, []string{pending, "access_denied"}, payment.NoConsent, "token 1s"},
		"a lapse":          {`,"interval":1`, []string{pending, "expired_token"}, payment.Timeout, "token 1s"},
		"no answer":        {`,"interval":4,"expires_in":6`, []string{pending, pending, pending}, payment.Timeout, "token 4s"},
	} {
		t.Run(name, func(t *testing.T) {
			b := backchannel{accepted: tc.accepted, polls: tc.polls}
			b.on(t, func(t *testing.T, sale func(*seal.Key) payment.Reason) {
				assert.Equal(t, tc.reason, sale(new(seal.NewKey())))
				time.Sleep(time.Hour)
				assert.Equal(t, "bc-authorize 0s, token 0s, "+tc.requests, b.requests())
			})
		})
	}
}

func TestEachOfCIBAsAssertionsNamesItsOwnEndpoint(t *testing.T) {
	key := newPrivateKey(t)
	url := serve(t, func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Authorization") == "" {
			_, err := jwt.Parse(r.PostFormValue("client_assertion"), func(*jwt.Token) (any, error) { return key.Public(), nil },
				jwt.WithSubject("shop"), jwt.WithAudience("http://"+r.Host+r.URL.Path))
			assert.NoError(t, err)
		}
		w.Header().Set("Content-Type", "application/json")
		_, _ = io.WriteString(w, `{"auth_req_id":"1","access_token":"t","swapped":false}`)
	})
	_, err := connect(t, standardAt(url, profile.CIBA, camara.Credentials{ClientID: "shop", PrivateKey: key})).Ask(t.Context(),
		question(payment.SIMSwap))
	assert.NoError(t, err)
}

func TestARefusedConsentCostsOnlyItsOwnCheck(t *testing.T) {
	withAssertions := simulate(t, profile.Standard)
	withAssertions.Profile.SignIn.Grant, withAssertions.Credentials.PrivateKey = profile.JWTBearer, newPrivateKey(t)
	for _, s := range []simulated{simulate(t, "telefonica"), withAssertions} {
		s.control(t, "consent", `{"phoneNumber":"`+phone+`","api":"device_swap","state":"refused"}`)
		client, key := connect(t, s.Provider), new(seal.NewKey())
		for check, want := range map[payment.Check]payment.Reason{payment.DeviceSwap: payment.NoConsent, payment.SIMSwap: "", payment.Roaming: ""} {
			answer, _ := client.Ask(t.Context(), camara.Question{Check: check, Phone: phone, Key: key})
			assert.Equal(t, want, answer.Unknown, check)
		}
	}
}

func TestACodeIsWorthNothingWithoutItsVerifier(t *testing.T) {
	client := connect(t, simulate(t, profile.Standard).Provider)
	q := passThrough(t, client, phone)
	q.Key = new(seal.NewKey())
	assert.Equal(t, payment.Rejected, requireFailure(t.Context(), t, client, q).Reason)
}
