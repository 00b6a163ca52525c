package config_test

import (
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/host/config"
	"simshield/internal/network/camara"
	"simshield/internal/network/profile"
	"simshield/internal/payment"
)

func loadOperator(t *testing.T, settings ...[]string) (config.Operator, error) {
	t.Helper()
	cfg, err := config.Load(slices.Concat(settings...), filepath.Join(t.TempDir(), ".env"))
	return cfg.Operator, err
}

func standardProvider(prefix string) []string {
	return []string{
		prefix + "_BASE_URL=http://127.0.0.1:1", prefix + "_TOKEN_URL=http://127.0.0.1:1/token",
		prefix + "_CLIENT_ID=shop", prefix + "_CLIENT_SECRET=hush",
	}
}

func TestWithNoOperatorCredentialThereIsAnUnlimitedSandbox(t *testing.T) {
	o, err := loadOperator(t, []string{"CAMARA_BASE_URL=http://127.0.0.1:1", "CAMARA_NUMBER_CHECK=Direct"})
	require.NoError(t, err)
	assert.False(t, o.Live())
	assert.Equal(t, config.Simulated{Profile: "nokia", NumberCheck: camara.NumberCheckDirect}, o.Simulated)
}

func TestEachProviderHasItsOwnSettings(t *testing.T) {
	keyFile := filepath.Join(t.TempDir(), "key")
	require.NoError(t, os.WriteFile(keyFile, []byte("hush\n"), 0o600))
	o, err := loadOperator(t, standardProvider("CAMARA_KONERA"), []string{
		"NOKIA_RAPID_API_KEY_FILE=" + keyFile, "NOKIA_API_BASE_URL=http://127.0.0.1:1",
		"CAMARA_PROVIDERS=Konera", "CAMARA_KONERA_PREFIXES=+34, 00351,44 7", "CAMARA_KONERA_RATE=5", "CAMARA_KONERA_NUMBER_CHECK=direct",
		"CAMARA_KONERA_PATHS=kyc_match:/kyc-match/v0.3/match, roaming:off",
	})
	require.NoError(t, err)
	require.Len(t, o.Providers, 2)
	nokia, konera := o.Providers[0], o.Providers[1]
	assert.Equal(t, []any{"nokia", 25, camara.NumberCheckOff}, []any{nokia.Name, nokia.Rate, nokia.NumberCheck})
	assert.Equal(t, []any{"konera", 5, camara.NumberCheckDirect}, []any{konera.Name, konera.Rate, konera.NumberCheck})
	assert.Equal(t, []string{"+34", "+351", "+447"}, konera.Prefixes)
	for api, path := range map[payment.Check]string{payment.KYCMatch: "/kyc-match/v0.3/match", payment.Roaming: "", payment.SIMSwap: "/sim-swap/v2/check"} {
		assert.Equal(t, path, konera.Profile.APIs[api].Path)
	}
}

func TestAProfileGivesWhatTheSettingsLeaveOut(t *testing.T) {
	o, err := loadOperator(t, standardProvider("CAMARA_UK"), []string{
		"CAMARA_PROFILE=Telefonica", "CAMARA_BASE_URL=http://127.0.0.1:1", "CAMARA_CLIENT_ID=shop", "CAMARA_CLIENT_SECRET=hush",
		"CAMARA_PREFIXES=+34",
		"CAMARA_PROVIDERS=uk", "CAMARA_UK_PROFILE=vodafone", "CAMARA_UK_GRANT=client_credentials", "CAMARA_UK_HEADERS=vf_ext_bp_id: 7",
		"CAMARA_UK_PREFIXES=+34",
	})
	require.NoError(t, err)
	first, second := o.Providers[0].Profile.SignIn, o.Providers[1].Profile.SignIn
	assert.Equal(t, []any{profile.CIBA, "/token"}, []any{first.Grant, first.TokenURL})
	assert.Equal(t, []any{profile.ClientCredentials, "http://127.0.0.1:1/token"}, []any{second.Grant, second.TokenURL})
	assert.Equal(t, map[string]string{"vf_ext_bp_id": "7"}, o.Providers[1].Headers)
}

func TestOperatorTimeoutsFollowTheDeadline(t *testing.T) {
	o, err := loadOperator(t, []string{"SIMSHIELD_DEADLINE=5s", "SIMSHIELD_OPERATOR_TIMEOUTS=kyc_match:800ms"})
	require.NoError(t, err)
	assert.Subset(t, o.Timeouts, map[payment.Check]time.Duration{
		payment.SIMSwap: 5 * time.Second, payment.Roaming: 3 * time.Second, payment.KYCMatch: 800 * time.Millisecond,
	})
}

func TestABadOperatorSettingIsNamedAndNoSecretIsQuoted(t *testing.T) {
	with := func(more ...string) []string { return append(standardProvider("CAMARA"), more...) }
	for want, settings := range map[string][]string{
		"CAMARA_TOKEN_URL is required":                   {"CAMARA_CLIENT_SECRET=hush"},
		"CAMARA_CLIENT_SECRET or CAMARA_PRIVATE_KEY":     {"CAMARA_CLIENT_ID=shop"},
		"CAMARA_ORANGE_BASE_URL is required":             {"CAMARA_PROVIDERS=orange"},
		"CAMARA_PROVIDERS must list":                     {"CAMARA_PROVIDERS=nokia"},
		"CAMARA_PRIVATE_KEY is required":                 with("CAMARA_GRANT=jwt_bearer"),
		"CAMARA_PRIVATE_KEY must be":                     with("CAMARA_PRIVATE_KEY=hush"),
		`"telefonika" is no file, and none of camara`:    with("CAMARA_PROFILE=telefonika"),
		"CAMARA_PROFILE signs in with Nokia's key":       with("CAMARA_PROFILE=nokia"),
		"CAMARA_GRANT must be one of":                    with("CAMARA_GRANT=password"),
		"CAMARA_HEADERS must be name:value":              with("CAMARA_HEADERS=hush"),
		"CAMARA_TLS_CERT_FILE and CAMARA_TLS_KEY_FILE":   with("CAMARA_TLS_KEY=hush"),
		"CAMARA_TLS_CA_FILE must hold":                   with("CAMARA_TLS_CA=hush"),
		"CAMARA_PREFIXES must be":                        with("CAMARA_PREFIXES=ES"),
		"CAMARA_PREFIXES must set camara apart":          with("NOKIA_RAPID_API_KEY=hush"),
		"CAMARA_PATHS for roaming must be a path":        with("CAMARA_PATHS=roaming:v1"),
		"CAMARA_NUMBER_CHECK must be one of":             {"CAMARA_NUMBER_CHECK=yes"},
		`SIMSHIELD_OPERATOR_CACHE cannot be set for "si`: {"SIMSHIELD_OPERATOR_CACHE=sim_swap:1m"},
		"SIMSHIELD_OPERATOR_TIMEOUTS for roaming must":   {"SIMSHIELD_OPERATOR_TIMEOUTS=roaming:3s"},
		"REDIS_URL must be a URL":                        {"REDIS_URL=http://:hush@127.0.0.1"},
	} {
		_, err := loadOperator(t, settings)
		require.ErrorContains(t, err, want)
		assert.NotContains(t, err.Error(), "hush")
	}
}

func TestALiveNumberCheckNeedsAnAddressThatAPhoneCanOpen(t *testing.T) {
	const rehearsal = "http://127.0.0.1:1"
	for _, tc := range []struct {
		public, provider string
		want             camara.NumberCheckMode
	}{
		{"", "", camara.NumberCheckOff}, {"", rehearsal, camara.NumberCheckOff}, {"http://localhost:8080", "", camara.NumberCheckOff},
		{"https://shield.example", "", camara.NumberCheckByPhone}, {"http://localhost:8080", rehearsal, camara.NumberCheckByPhone},
	} {
		cfg, err := config.Load([]string{"NOKIA_RAPID_API_KEY=k", "SIMSHIELD_PUBLIC_URL=" + tc.public, "NOKIA_API_BASE_URL=" + tc.provider},
			"no-such-file")
		require.NoError(t, err)
		assert.Equal(t, tc.want, cfg.Operator.Providers[0].NumberCheck, tc)
	}
}
