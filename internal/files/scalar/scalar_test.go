package scalar_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/files/scalar"
)

func TestADurationNeedsOneClearUnit(t *testing.T) {
	for text, want := range map[string]time.Duration{
		"0": 0, "500ms": 500 * time.Millisecond, " 15 m ": 15 * time.Minute, "1h 30m": 90 * time.Minute,
		"1.5s": 1500 * time.Millisecond, "24H": 24 * time.Hour, "7d": 7 * 24 * time.Hour,
	} {
		span, err := scalar.Duration(text)
		require.NoError(t, err, text)
		assert.Equal(t, want, span, text)

		again, err := scalar.Duration(scalar.FormatDuration(span))
		require.NoError(t, err, text)
		assert.Equal(t, want, again, text)
	}
	for _, text := range []string{"", "15", "-1s", "1,5h", "1 5m", "3M", "999999d", "a week"} {
		_, err := scalar.Duration(text)
		assert.Error(t, err, text)
	}
	_, err := scalar.DurationBetween("2d", time.Minute, 24*time.Hour)
	assert.EqualError(t, err, `must be from 1m to 1d, not "2d"`)
}

func TestAWholeNumberIsPlainDigits(t *testing.T) {
	for text, want := range map[string]int64{"010": 10, "+5": 5, "−20": -20, "–7": -7} {
		n, err := scalar.Whole(text)
		require.NoError(t, err, text)
		assert.Equal(t, want, n)
	}
	for _, text := range []string{"", "1.000", "1,000", "1_000", "0x10", "1e3"} {
		_, err := scalar.Whole(text)
		assert.Error(t, err, text)
	}
}

func TestABoolIsNeverGuessed(t *testing.T) {
	for text, want := range map[string]bool{"TRUE": true, "yes": true, "1": true, "Off": false, "no": false} {
		on, err := scalar.Bool(text)
		require.NoError(t, err, text)
		assert.Equal(t, want, on, text)
	}
	for _, text := range []string{"", "2", "maybe"} {
		_, err := scalar.Bool(text)
		assert.Error(t, err, text)
	}
}
