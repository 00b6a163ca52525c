package camara_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/ledger/seal"
	"simshield/internal/network/camara"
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
		if p.Prefixes = []string{"+34"}; name == "camara" {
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
