package config

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestADotenvValueIsTakenAsWritten(t *testing.T) {
	for text, want := range map[string]string{
		"KEY=pa$$word#1":                       "pa$$word#1",
		`KEY=C:\new\data`:                      `C:\new\data`,
		"KEY=a=b==":                            "a=b==",
		"\ufeff# note\r\n\r\nKEY=value\r\n":    "value",
		"\xff\xfeK\x00E\x00Y\x00=\x00\xf1\x00": "ñ",
		"  export key\u00a0= value # note":     "value",
		`KEY="a # b" # note`:                   "a # b",
		`KEY='say "$hi"'`:                      `say "$hi"`,
		"KEY=“pasted”":                         "pasted",
		"KEY= # none":                          "",
		"KEY=\nKEY=value\nKEY=value":           "value",
	} {
		values, err := parseDotenv([]byte(text))
		require.NoError(t, err, text)
		assert.Equal(t, map[string]string{"KEY": want}, values, text)
	}
}

func TestADotenvFaultNamesItsLineAndNeverItsValue(t *testing.T) {
	for text, want := range map[string]string{
		"A=1\nKEY: s3cret":      "line 2: expected NAME=value",
		`KEY="s3cret`:           "line 1: the quoted value of KEY must end",
		`KEY="s3cret" and more`: "line 1: the quoted value of KEY must end",
		"KEY=s3cret\nKEY=other": "line 2: KEY is already set",
		"KEY=s3cret\xf1":        "line 1: byte 0xF1 is not UTF-8",
	} {
		_, err := parseDotenv([]byte(text))
		require.ErrorContains(t, err, want, text)
		assert.NotContains(t, err.Error(), "s3cret")
	}
}

func TestTheEnvironmentWinsOverDotenv(t *testing.T) {
	path := filepath.Join(t.TempDir(), ".env")
	text := "SIMSHIELD_DEADLINE=3s\nSIMSHIELD_DEFAULT_REGION=es\nSIMSHIELD_DEDLINE=1s\nSIMSHIELD_API_KEYS=cafe\u0301:a-secret-that-is-long-enough\n"
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))

	cfg, err := Load([]string{"SIMSHIELD_DEADLINE=5s", "SIMSHIELD_DEFAULT_REGION="}, path)
	require.NoError(t, err)
	assert.Equal(t, "5s", cfg.Payments.Deadline.String())
	assert.Equal(t, "ES", cfg.Payments.DefaultRegion)
	assert.Equal(t, "caf\u00e9", cfg.HTTP.Keys[0].Name)
	assert.Contains(t, cfg.Warnings, "SIMSHIELD_DEDLINE in "+path+" is not a setting, and is ignored")
}
