package places

import (
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// plainLetters spells the Latin letters that have no accent to remove.
var plainLetters = map[rune]string{
	'ß': "SS", 'ẞ': "SS", 'Æ': "AE", 'Œ': "OE", 'Ø': "O", 'Ł': "L", 'Đ': "D", 'Ð': "D", 'Þ': "TH", 'Ħ': "H", 'Ə': "A",
}

// Key is the form in which names are compared: capital letters and digits, with no accents, spaces or punctuation.
func Key(name string) string {
	var key strings.Builder
	for _, r := range norm.NFKD.String(name) {
		r = unicode.ToUpper(r)
		switch {
		case r > unicode.MaxASCII && plainLetters[r] != "":
			key.WriteString(plainLetters[r])
		case unicode.IsDigit(r), unicode.IsLetter(r) && !unicode.Is(unicode.Lm, r):
			key.WriteRune(r)
		}
	}
	return key.String()
}
