package camara_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/ledger/seal"
	"simshield/internal/network/camara"
	"simshield/internal/network/profile"
	"simshield/internal/payment"
	"simshield/internal/sandbox"
)

// market is three providers that all serve +34, and one that serves only +44.
func market(t *testing.T) (simulated, *camara.Client) {
	s := simulate(t, "nokia")
	var providers []camara.Provider
	for _, name := range []string{"nokia", "vodafone", "telefonica", "camara"} {
		p, err := sandbox.Provider(name, s.url)
		require.NoError(t, err)
		p.Prefixes = []string{"+34"}
		if name == "camara" {
			p.Prefixes = []string{"+44"}
		}
		providers = append(providers, p)
	}
	return s, connect(t, providers...)
}

func portTo(provider string) string {
	return `{"phoneNumber":"` + phone + `","provider":"` + provider + `"}`
}

func TestAPortedNumberIsFoundAndRemembered(t *testing.T) {
	s, client := market(t)
	q := camara.Question{Check: payment.SIMSwap, Phone: phone, Key: new(seal.NewKey())}
	route := func(q camara.Question) []any {
		answer, _ := client.Ask(t.Context(), q)
		return []any{answer.Trace.Provider, answer.Trace.Detours, string(answer.Unknown)}
	}
	s.control(t, "port", portTo("telefonica"))
	assert.Equal(t, []any{"telefonica", 2, ""}, route(q))
	assert.Equal(t, []any{"telefonica", 0, ""}, route(q))

	erased := q
	erased.Key = new(seal.NewKey())
	assert.Equal(t, []any{"telefonica", 2, ""}, route(erased))

	s.control(t, "port", portTo("nokia"))
	assert.Equal(t, []any{"nokia", 1, ""}, route(q))
	assert.Equal(t, []any{"nokia", 0, ""}, route(q))

	s.control(t, "port", portTo("camara"))
	assert.Equal(t, []any{"telefonica", 2, "no_coverage"}, route(q), "a provider with other prefixes is not told the number")
	q.Provider = "camara"
	assert.Equal(t, []any{"camara", 0, ""}, route(q), "unless the card's record names it")

	s.control(t, "port", portTo("nokia"))
	q.Provider = "nobody"
	assert.Equal(t, []any{"nokia", 0, ""}, route(q))
}

func TestOnlyADisownedNumberGoesOnToTheNextProvider(t *testing.T) {
	for _, tc := range []struct {
		status     int
		code, last string
	}{
		{404, "SIM_SWAP.UNKNOWN_PHONE_NUMBER", "second"}, {422, "UNIDENTIFIABLE_PHONE_NUMBER", "second"},
		{404, "LOCATION_RETRIEVAL.DEVICE_NOT_FOUND", "nokia"}, {422, "SERVICE_NOT_APPLICABLE", "nokia"},
		{404, "", "nokia"}, {403, "PERMISSION_DENIED", "nokia"}, {503, "UNAVAILABLE", "nokia"},
	} {
		first := camara.Nokia(serve(t, replying(tc.status, `{"code":"`+tc.code+`"}`)), "", "key")
		second := camara.Nokia(serve(t, replying(200, `{"swapped":false}`)), "", "key")
		second.Name = "second"
		answer, _ := connect(t, first, second).Ask(t.Context(), question(payment.SIMSwap))
		assert.Equal(t, tc.last, answer.Trace.Provider, tc.code)
	}
}

func TestACodeGoesOnlyToTheProviderThatIssuedIt(t *testing.T) {
	s, client := market(t)
	q := passThrough(t, client, phone)
	q.Provider = "telefonica"
	s.control(t, "port", portTo("telefonica"))
	answer, _ := client.Ask(t.Context(), q)
	assert.Equal(t, []any{"nokia", payment.NoCoverage}, []any{answer.Trace.Provider, answer.Unknown})
}

func TestOnlyAProvidersWordsTellAMissingFixFromAnUnknownNumber(t *testing.T) {
	for _, tc := range []struct {
		status  int
		body    string
		reason  payment.Reason
		detours int
	}{
		{404, `{"code":"NOT_FOUND","message":"Device not found in the given maxAge"}`, payment.Stale, 0},
		{404, `{"message":"Device not found in the given maxAge"}`, payment.Stale, 0},
		{404, `{"message":"Device not found"}`, payment.NoCoverage, 0},
		{404, `{"code":"NOT_FOUND"}`, payment.NoCoverage, 0},
		{404, `{"code":"IDENTIFIER_NOT_FOUND","message":"Device not found"}`, "", 1},
		{403, `{"code":"FORBIDDEN","message":"+34600123456 does not exist for shop"}`, "", 1},
		{403, `{"code":"FORBIDDEN","message":"No access"}`, payment.Refused, 0},
	} {
		first := camara.Nokia(serve(t, replying(tc.status, tc.body)), "", "key")
		second := camara.Nokia(serve(t, replying(200, `{"verificationResult":"TRUE"}`)), "", "key")
		second.Name = "second"
		q := question(payment.LocationVerification)
		q.MaxAge = time.Hour
		answer, _ := connect(t, first, second).Ask(t.Context(), q)
		assert.Equal(t, []any{tc.reason, tc.detours}, []any{answer.Unknown, answer.Trace.Detours}, tc.body)
	}
}

func TestAnInvalidGrantIsAMissingConsentOnlyWhenItSaysSo(t *testing.T) {
	const answers, disowns = `200 {"swapped":false}`, `404 {"code":"IDENTIFIER_NOT_FOUND"}`
	next := map[string]http.HandlerFunc{answers: replying(200, answers[4:]), disowns: replying(404, disowns[4:])}
	for _, tc := range []struct {
		description, next, last string
		reason                  payment.Reason
	}{
		{"User consent is required", answers, "first", payment.NoConsent},
		{"Bad signature", answers, "first", payment.Refused},
		{"Unknown subject", answers, "nokia", ""},
		{"", answers, "nokia", ""},
		{"", disowns, "first", payment.Rejected},
	} {
		url := serve(t, func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("Content-Type", "application/json")
			replying(http.StatusBadRequest, `{"error":"invalid_grant","error_description":"`+tc.description+`"}`)(w, r)
		})
		first := standardAt(url, profile.JWTBearer, camara.Credentials{ClientID: "shop", PrivateKey: newPrivateKey(t)})
		first.Name = "first"
		q := camara.Question{Check: payment.SIMSwap, Phone: phone, Key: new(seal.NewKey())}
		answer, _ := connect(t, first, camara.Nokia(serve(t, next[tc.next]), "", "key")).Ask(t.Context(), q)
		assert.Equal(t, []any{tc.last, tc.reason}, []any{answer.Trace.Provider, answer.Unknown}, tc)
		assert.Equal(t, tc.reason == payment.Rejected, answer.Trace.Rejected != "", "health counts the numbers that are rejected")
	}
}
