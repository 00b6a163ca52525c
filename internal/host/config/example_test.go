package config

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestTheExampleFileGivesTheRealDefaults(t *testing.T) {
	example, err := os.ReadFile("../../../.env.example")
	require.NoError(t, err)
	uncommented := filepath.Join(t.TempDir(), ".env")
	require.NoError(t, os.WriteFile(uncommented, regexp.MustCompile(`(?m)^#([A-Z])`).ReplaceAll(example, []byte("$1")), 0o600))

	written, err := Load(nil, uncommented)
	require.NoError(t, err)
	defaults, err := Load(nil, "no-such-file")
	require.NoError(t, err)
	assert.Equal(t, defaults, written)
}

func TestEverySettingIsDocumented(t *testing.T) {
	var manual strings.Builder
	for _, file := range []string{"../../../.env.example", "../../../docs/operators.md"} {
		text, err := os.ReadFile(file)
		require.NoError(t, err)
		manual.Write(text)
	}
	s := &source{asked: map[string]bool{}}
	s.config()
	// The settings that every provider has are listed once, by their endings.
	perProvider := regexp.MustCompile(`^(?:NOKIA|CAMARA)(_PREFIXES|_PATHS|_RATE|_NUMBER_CHECK)$`)
	for name := range s.asked {
		name = perProvider.ReplaceAllString(strings.TrimSuffix(name, "_FILE"), "$1")
		assert.True(t, strings.Contains(manual.String(), name), "%s is in no document", name)
	}
}
