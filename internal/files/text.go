// Package files reads text as people really save it. It
// never guesses: what is ambiguous is refused, with the mend.
package files

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// ErrNotUTF8 means that bytes are in some encoding that nothing declared.
var ErrNotUTF8 = errors.New("not UTF-8")

var (
	plainLines  = strings.NewReplacer("\r\n", "\n", "\r", "\n")
	plainSpaces = strings.NewReplacer("\u00a0", " ", "\u202f", " ", "\u200b", "", "\ufeff", "", "\x1a", "")
)

// Text decodes a file or a body: by its byte-order mark, else by the declared
// charset (which may be empty), else as UTF-8. No byte is ever replaced. Lines
// end in \n afterwards.
func Text(data []byte, declared string) (string, error) {
	source, name, err := encodingOf(data, declared)
	if err != nil {
		return "", err
	}
	if source != nil {
		if data, err = source.NewDecoder().Bytes(data); err != nil || bytes.ContainsRune(data, utf8.RuneError) {
			return "", fmt.Errorf("holds bytes that are not valid %s", name)
		}
	}
	text := plainLines.Replace(strings.TrimLeft(string(data), "\ufeff"))
	for at, r := range text {
		switch {
		case r == 0:
			return "", fmt.Errorf("line %d: a NUL byte is not text; remove it, or save the file as UTF-8", lineOf(text, at))
		case r == utf8.RuneError && !strings.HasPrefix(text[at:], "\ufffd"):
			return "", fmt.Errorf("line %d: byte 0x%02X is %w; save it as UTF-8", lineOf(text, at), text[at], ErrNotUTF8)
		}
	}
	return text, nil
}

func lineOf(text string, offset int) int { return strings.Count(text[:offset], "\n") + 1 }

// encodingOf returns nil for UTF-8.
func encodingOf(data []byte, declared string) (encoding.Encoding, string, error) {
	switch head := string(data[:min(len(data), 4)]); {
	case strings.HasPrefix(head, "\ufeff"):
		return nil, "", nil
	case head == "\xff\xfe\x00\x00", head == "\x00\x00\xfe\xff":
		return utf32.UTF32(utf32.LittleEndian, utf32.ExpectBOM), "UTF-32", nil
	case strings.HasPrefix(head, "\xff\xfe"), strings.HasPrefix(head, "\xfe\xff"):
		return unicode.UTF16(unicode.LittleEndian, unicode.ExpectBOM), "UTF-16", nil
	// All our formats begin with ASCII, which betrays UTF-16 without a mark.
	case len(head) == 4 && head[0] != 0 && head[1] == 0 && head[2] != 0 && head[3] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), "UTF-16", nil
	case len(head) == 4 && head[0] == 0 && head[1] != 0 && head[2] == 0 && head[3] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), "UTF-16", nil
	case declared == "":
		return nil, "", nil
	}
	source, err := htmlindex.Get(declared)
	if err != nil {
		return nil, "", fmt.Errorf("the charset %q is unknown; use UTF-8", declared)
	}
	if source == unicode.UTF8 {
		return nil, "", nil
	}
	return source, declared, nil
}

// PlainSpaces turns the no-break spaces of pasted text into ordinary ones, and
// drops the invisible characters that come with it.
func PlainSpaces(text string) string {
	return plainSpaces.Replace(text)
}
