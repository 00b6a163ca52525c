package camara_test

import (
	"fmt"
	"io"
	"net/http"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/ledger/seal"
	"simshield/internal/network/camara"
	"simshield/internal/network/profile"
	"simshield/internal/payment"
)

// issuer is a standard provider whose tokens are 1, 2, 3 and so on.
type issuer struct {
	lifetime int
	// onToken and onCall, if set, see each request first.
	onToken, onCall func(*http.Request)
	issued, revoked atomic.Int64
}

func (i *issuer) connect(t *testing.T, grant profile.Grant, credentials camara.Credentials) *camara.Client {
	url := serve(t, func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		if r.URL.Path == "/token" {
			if i.onToken != nil {
				i.onToken(r)
			}
			_, _ = fmt.Fprintf(w, `{"access_token":"%d","expires_in":%d}`, i.issued.Add(1), i.lifetime)
			return
		}
		if i.onCall != nil {
			i.onCall(r)
		}
		if r.Header.Get("Authorization") == fmt.Sprint("Bearer ", i.revoked.Load()) {
			w.WriteHeader(http.StatusUnauthorized)
		}
		_, _ = io.WriteString(w, `{"swapped":false}`)
	})
	credentials.ClientID = "shop"
	return connect(t, standardAt(url, grant, credentials))
}

func askAtOnce(t *testing.T, client *camara.Client, q camara.Question) {
	var running sync.WaitGroup
	for range 20 {
		running.Go(func() {
			_, err := client.Ask(t.Context(), q)
			assert.NoError(t, err)
		})
	}
	running.Wait()
}

func TestOneTokenServesEveryCallAndIsReplacedOnceWhenRefused(t *testing.T) {
	provider := issuer{lifetime: 3600}
	client := provider.connect(t, profile.ClientCredentials, camara.Credentials{ClientSecret: "secret"})
	askAtOnce(t, client, question(payment.SIMSwap))
	askAtOnce(t, client, question(payment.DeviceSwap))
	assert.EqualValues(t, 1, provider.issued.Load())

	provider.revoked.Store(1)
	askAtOnce(t, client, question(payment.SIMSwap))
	assert.EqualValues(t, 2, provider.issued.Load())
}

func TestATokenIsReplacedBeforeTheOperatorRefusesIt(t *testing.T) {
	provider := issuer{lifetime: 1}
	client := provider.connect(t, profile.ClientCredentials, camara.Credentials{ClientSecret: "secret"})
	require.Eventually(t, func() bool {
		_, err := client.Ask(t.Context(), question(payment.SIMSwap))
		return assert.NoError(t, err) && provider.issued.Load() > 1
	}, time.Minute, 20*time.Millisecond)
}

func TestATokenForOneNumberIsAskedForWithSignedAssertions(t *testing.T) {
	key := newPrivateKey(t)
	claimsIn := func(r *http.Request, field string) jwt.MapClaims {
		claims := jwt.MapClaims{}
		token, err := jwt.ParseWithClaims(r.PostFormValue(field), claims, func(*jwt.Token) (any, error) { return key.Public(), nil },
			jwt.WithIssuer("shop"), jwt.WithAudience("http://"+r.Host+"/token"), jwt.WithExpirationRequired())
		if assert.NoError(t, err) {
			assert.Equal(t, "key-1", token.Header["kid"])
		}
		return claims
	}
	provider := issuer{
		lifetime: 300,
		onToken: func(r *http.Request) {
			assert.Equal(t, "urn:ietf:params:oauth:grant-type:jwt-bearer", r.PostFormValue("grant_type"))
			assert.Equal(t, "shop", claimsIn(r, "client_assertion")["sub"])
			assert.Equal(t, "tel:"+phone, claimsIn(r, "assertion")["sub"])
			assert.Regexp(t, `^dpv:FraudPreventionAndDetection .*sim-swap:check`, claimsIn(r, "assertion")["scope"])
		},
		onCall: func(r *http.Request) {
			body, _ := io.ReadAll(r.Body)
			assert.JSONEq(t, `{}`, string(body), "the token names the number")
		},
	}
	client := provider.connect(t, profile.JWTBearer, camara.Credentials{PrivateKey: key, KeyID: "key-1"})
	customer := new(seal.NewKey())
	for _, check := range []payment.Check{payment.SIMSwap, payment.DeviceSwap} {
		askAtOnce(t, client, camara.Question{Check: check, Phone: phone, Key: customer})
	}
	assert.EqualValues(t, 1, provider.issued.Load())
}

func TestATokenServersRefusalIsAFailureThatQuotesNothing(t *testing.T) {
	for body, want := range map[string]payment.Reason{
		`{"error":"invalid_client","error_description":"secret"}`:      payment.Refused,
		`{"error":"invalid_scope"}`:                                    payment.Unsupported,
		`{"error":"invalid_grant","error_description":"+34600123456"}`: payment.Rejected,
	} {
		url := serve(t, func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("Content-Type", "application/json")
			replying(http.StatusBadRequest, body)(w, r)
		})
		client := connect(t, standardAt(url, profile.ClientCredentials, camara.Credentials{ClientID: "shop", ClientSecret: "secret"}))
		assert.Equal(t, camara.Failure{Reason: want, Status: 400}, requireFailure(t.Context(), t, client, question(payment.SIMSwap)))
	}
}
