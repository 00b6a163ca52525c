// Package files reads text as people really save it. It
// never guesses: what is ambiguous is refused, with advice on how to write it.
package files

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"iter"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// ErrNotUTF8 means that bytes are in some encoding that nothing declared.
var ErrNotUTF8 = errors.New("not UTF-8")

var plainSpaces = strings.NewReplacer("\u00a0", " ", "\u202f", " ", "\u200b", "", "\ufeff", "", "\x1a", "")

// Text decodes a file or a body: by its byte-order mark, else by the declared
// charset (which may be empty), else as UTF-8. No byte is ever replaced. Lines
// end in \n afterwards.
func Text(data []byte, declared string) (string, error) {
	var text strings.Builder
	for line, err := range Lines(bytes.NewReader(data), declared, longestLine) {
		if err != nil {
			return "", err
		}
		text.WriteString(line)
	}
	return text.String(), nil
}

// longestLine bounds the memory that a file with no line ends can take.
const longestLine = 32 << 20

// Lines is Text for a file of any size. It yields each line with its end, and stops at an error,
// such as a line of more bytes than longest, which is a whole number of MiB.
func Lines(r io.Reader, declared string, longest int) iter.Seq2[string, error] {
	return func(yield func(string, error) bool) {
		buffered := bufio.NewReader(r)
		head, _ := buffered.Peek(4) // a shorter file is fine, and a failed read will fail again
		source, charset, err := encodingOf(head, declared)
		if err != nil {
			yield("", err)
			return
		}
		lines := bufio.NewScanner(buffered)
		if source != nil {
			lines = bufio.NewScanner(source.NewDecoder().Reader(buffered))
		}
		lines.Buffer(nil, longest)
		lines.Split(new(lineSplitter).split)
		number := 1
		for ; lines.Scan() && lines.Err() == nil; number++ { // a failed read leaves half a line
			line := lines.Text()
			if number == 1 {
				line = strings.TrimLeft(line, "\ufeff")
			}
			if bare := strings.TrimRight(line, "\r\n"); strings.HasPrefix(line[len(bare):], "\r") {
				line = bare + "\n"
			}
			if err := checkLine(line, number, charset); !yield(line, err) || err != nil {
				return
			}
		}
		if err := lines.Err(); errors.Is(err, bufio.ErrTooLong) {
			yield("", fmt.Errorf("line %d is longer than the limit of %d MiB", number, longest>>20))
		} else if err != nil {
			yield("", err)
		}
	}
}

// lineSplitter remembers how much of a line it has searched, so that a long line is searched only once.
type lineSplitter struct{ searched int }

// split ends a line at \n, \r\n or a lone \r.
func (s *lineSplitter) split(data []byte, atEOF bool) (advance int, line []byte, _ error) {
	end := bytes.IndexAny(data[s.searched:], "\r\n") + 1
	if end > 0 {
		end += s.searched
	}
	s.searched = 0
	switch {
	case end > 0 && data[end-1] == '\n':
		advance = end
	case end > 0 && end < len(data):
		advance = end
		if data[end] == '\n' {
			advance++
		}
	case atEOF && len(data) > 0:
		advance = len(data)
	default:
		s.searched = max(len(data)-1, 0)
		return 0, nil, nil
	}
	return advance, data[:advance], nil
}

// checkLine is given the charset that the line was decoded from, unless that is UTF-8.
func checkLine(line string, number int, charset string) error {
	for at, r := range line {
		switch {
		case r == 0:
			return fmt.Errorf("line %d: a NUL byte is not text; remove it, or save the file as UTF-8", number)
		case r == utf8.RuneError && charset != "":
			return fmt.Errorf("line %d: holds bytes that are not valid %s", number, charset)
		case r == utf8.RuneError && !strings.HasPrefix(line[at:], "\ufffd"):
			return fmt.Errorf("line %d: byte 0x%02X is %w; save it as UTF-8", number, line[at], ErrNotUTF8)
		}
	}
	return nil
}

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
