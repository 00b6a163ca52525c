package profile_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"simshield/internal/network/profile"
	"simshield/internal/payment"
)

const sample = `# Telefónica, in part
sign_in:
  grant: ciba
  token_url: /token
apis:
  sim_swap:
    path: /swap/v1/check
    scope: dpv:FraudPreventionAndDetection#sim-swap
    max_age: seconds
`

func TestAFileHasOnlyItsOwnAPIsAndCAMARAsDefaults(t *testing.T) {
	p, err := profile.Parse([]byte(sample))
	require.NoError(t, err)
	const scope = "dpv:FraudPreventionAndDetection#sim-swap"
	assert.Equal(t, profile.API{Path: "/swap/v1/check", Scope: scope, Number: profile.TopLevel, MaxAge: profile.Seconds, Shape: profile.CAMARA}, p.APIs[payment.SIMSwap])
	assert.Equal(t, profile.API{Path: "/swap/v1/retrieve-date", Scope: scope, Number: profile.TopLevel, Shape: profile.CAMARA},
		p.APIs[payment.SIMSwapDate])
	for _, api := range profile.APIs() {
		assert.Equal(t, api == payment.SIMSwap || api == payment.SIMSwapDate, p.Offers(api), api)
	}
	assert.Equal(t, profile.InDevice, p.APIs[payment.Roaming].Number, "for when a setting gives it a path")
}

func TestAFileReadsTheSameHoweverItWasSaved(t *testing.T) {
	want, err := profile.Parse([]byte(sample))
	require.NoError(t, err)
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(sample)
	require.NoError(t, err)
	for _, text := range []string{
		"\ufeff" + sample, strings.ReplaceAll(sample, "\n", "\r\n"), wide, strings.ReplaceAll(sample, " ", "\u00a0"),
		"---\n" + sample + "---\n", strings.ReplaceAll(sample, "grant: ciba", "Grant: CIBA "),
	} {
		got, err := profile.Parse([]byte(text))
		require.NoError(t, err)
		assert.Equal(t, want, got)
	}
}

func TestAFaultInAFileIsNamedWithItsLine(t *testing.T) {
	changed := func(old, to string) string { return strings.Replace(sample, old, to, 1) }
	for want, text := range map[string]string{
		"holds no profile":                                "# nothing\n",
		"no API has a path":                               changed("/swap/v1/check", "off"),
		"never tabs":                                      changed("  grant", "\tgrant"),
		"line 1: byte 0xF3":                               changed("ó", "\xf3"),
		"line 3: sign_in.grant must be one of":            changed("ciba", "password"),
		"line 4: sign_in.token_url must be a path":        changed("/token", "token"),
		"line 6: apis.simswap is unknown":                 changed("sim_swap", "simswap"),
		"line 7: apis.sim_swap.path must have one value":  changed("/swap/v1/check", ""),
		"line 9: apis.sim_swap.max_age must be one of":    changed("seconds", "days"),
		"line 10: apis.sim_swap.shape must be one of":     sample + "    shape: flat\n",
		"line 10: apis.sim_swap.radius is unknown":        sample + "    radius: metres\n",
		"line 10: apis.sim_swap is set twice":             sample + "  sim_swap: {}\n",
		"line 10: apis.roaming must hold keys":            sample + "  roaming: /roaming\n",
		"line 10: a second document":                      sample + "---\n" + sample,
		"line 8: apis.sim_swap.scope must be plain ASCII": changed("dpv:", "“dpv:"),
	} {
		_, err := profile.Parse([]byte(text))
		assert.ErrorContains(t, err, want)
	}
}

func TestADateCallFollowsItsChecksVersionUnlessItHasItsOwn(t *testing.T) {
	type paths = map[payment.Check]string
	standard := profile.Named(profile.Standard)
	for want, moved := range map[string]paths{
		"/sim-swap/v1/retrieve-date": {payment.SIMSwap: "/sim-swap/v1/check"},
		"/dates":                     {payment.SIMSwap: "/sim-swap/v1/check", payment.SIMSwapDate: "/dates"},
		"/sim-swap/v2/retrieve-date": {payment.SIMSwap: "/swapped"},
		"":                           {payment.SIMSwap: ""},
	} {
		assert.Equal(t, want, standard.WithPaths(moved).APIs[payment.SIMSwapDate].Path)
	}
	assert.Equal(t, profile.Named(profile.Standard), standard)
}
