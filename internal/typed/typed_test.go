package typed_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/typed"
)

func TestTextIsDecodedByItsMarkOrItsCharset(t *testing.T) {
	for name, c := range map[string]struct{ data, charset string }{
		"UTF-8":                    {"año\n", ""},
		"UTF-8 with a mark":        {"\ufeffaño\r\n", ""},
		"old Mac line ends":        {"año\r", ""},
		"UTF-16LE":                 {"\xff\xfea\x00\xf1\x00o\x00\n\x00", ""},
		"UTF-16BE":                 {"\xfe\xff\x00a\x00\xf1\x00o\x00\n", ""},
		"UTF-16 with no mark":      {"a\x00\xf1\x00o\x00\n\x00", ""},
		"UTF-32":                   {"\xff\xfe\x00\x00a\x00\x00\x00\xf1\x00\x00\x00o\x00\x00\x00\n\x00\x00\x00", ""},
		"a declared code page":     {"a\xf1o\n", "Windows-1252"},
		"a mark against a charset": {"\ufeffaño\n", "latin1"},
	} {
		text, err := typed.Text([]byte(c.data), c.charset)
		require.NoError(t, err, name)
		assert.Equal(t, "año\n", text, name)
	}
}

func TestNoByteIsEverReplaced(t *testing.T) {
	for cause, c := range map[string]struct{ data, charset string }{
		"line 2: byte 0xF1 is not UTF-8": {"x\na\xf1o", ""},
		"line 1: byte 0xF1 is not UTF-8": {"a\xf1o", "utf-8"},
		"line 1: a NUL byte":             {"abcd\x00", ""},
		"not valid UTF-16":               {"\xff\xfea\x00\x00\xd8", ""},
		"not valid shift_jis":            {"abc\x81", "shift_jis"},
		`"klingon" is unknown`:           {"abc", "klingon"},
	} {
		_, err := typed.Text([]byte(c.data), c.charset)
		assert.ErrorContains(t, err, cause)
	}
}

func TestADurationNeedsOneClearUnit(t *testing.T) {
	for text, want := range map[string]time.Duration{
		"0": 0, "500ms": 500 * time.Millisecond, " 15 m ": 15 * time.Minute, "1h 30m": 90 * time.Minute,
		"1.5s": 1500 * time.Millisecond, "24H": 24 * time.Hour, "7d": 7 * 24 * time.Hour,
	} {
		span, err := typed.Duration(text)
		require.NoError(t, err, text)
		assert.Equal(t, want, span, text)

		again, err := typed.Duration(typed.FormatDuration(span))
		require.NoError(t, err, text)
		assert.Equal(t, want, again, text)
	}
	for _, text := range []string{"", "15", "-1s", "1,5h", "1 5m", "3M", "999999d", "a week"} {
		_, err := typed.Duration(text)
		assert.Error(t, err, text)
	}
	_, err := typed.DurationBetween("2d", time.Minute, 24*time.Hour)
	assert.EqualError(t, err, `must be from 1m to 1d, not "2d"`)
}

func TestAWholeNumberIsPlainDigits(t *testing.T) {
	for text, want := range map[string]int64{"010": 10, "+5": 5, "−20": -20, "–7": -7} {
		n, err := typed.Whole(text)
		require.NoError(t, err, text)
		assert.Equal(t, want, n)
	}
	for _, text := range []string{"", "1.000", "1,000", "1_000", "0x10", "1e3"} {
		_, err := typed.Whole(text)
		assert.Error(t, err, text)
	}
}

func TestABoolIsNeverGuessed(t *testing.T) {
	for text, want := range map[string]bool{"TRUE": true, "yes": true, "1": true, "Off": false, "no": false} {
		on, err := typed.Bool(text)
		require.NoError(t, err, text)
		assert.Equal(t, want, on, text)
	}
	for _, text := range []string{"", "2", "maybe"} {
		_, err := typed.Bool(text)
		assert.Error(t, err, text)
	}
}
