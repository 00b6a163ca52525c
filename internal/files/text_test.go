package files_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/files"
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
		text, err := files.Text([]byte(c.data), c.charset)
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
		_, err := files.Text([]byte(c.data), c.charset)
		assert.ErrorContains(t, err, cause)
	}
}
