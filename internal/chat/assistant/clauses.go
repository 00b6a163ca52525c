package assistant

import (
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

const (
	// apostrophes, and the dot of Catalan's l·l, stand inside a word.
	apostrophes = "'’‘`ʼ·"
	separators  = ".,;:!¡\n。、"
	// decoration adds nothing to the words. Any other symbol counts as a word
	// that we do not know, so "yes 🙄" is not a plain yes.
	decoration = "*_\"“”„«»👍👌🙏🙂😊✅✔🏻🏼🏽🏾🏿"
)

// setOffDigits finds the last digits in "my card, 1111, was stolen", whose commas end no clause.
var setOffDigits = regexp.MustCompile(`, *(\d{4}) *,`)

// clauses splits a message at its punctuation. Each clause is lower-case words
// without accents or apostrophes, with a space before and after each. A question
// ends in the word "?".
func clauses(text string) []string {
	text = strings.NewReplacer("´", "'", ":)", " ", ":-)", " ").Replace(text)
	text = setOffDigits.ReplaceAllString(text, " $1 ")
	var found []string
	var clause strings.Builder
	asking := false
	end := func() {
		words := strings.Fields(clause.String())
		if asking {
			words = append(words, "?")
		}
		if len(words) > 0 {
			found = append(found, " "+strings.Join(words, " ")+" ")
		}
		clause.Reset()
		asking = false
	}
	for _, r := range unstretch(strings.ToLower(norm.NFKD.String(text))) {
		switch {
		case r == '¿':
			end()
			asking = true
		case r == '?':
			asking = true
			end()
		case strings.ContainsRune(separators, r):
			end()
		case strings.ContainsRune(apostrophes, r), unicode.Is(unicode.Cf, r):
		case unicode.In(r, unicode.L, unicode.N, unicode.Mc):
			clause.WriteRune(r)
		case unicode.In(r, unicode.White_Space, unicode.Pd), strings.ContainsRune(decoration, r):
			clause.WriteByte(' ')
		default:
			clause.WriteString(" " + string(r) + " ")
		}
	}
	end()
	return found
}

// unpunctuated joins a message's clauses into one.
func unpunctuated(message []string) string {
	return strings.ReplaceAll(strings.Join(message, ""), "  ", " ")
}

// unstretch turns "noooo" into "no". Two of a letter are spelling; three are emphasis.
func unstretch(text string) []rune {
	runes := []rune(strings.Map(dropAccent, text))
	out := make([]rune, 0, len(runes))
	for start := 0; start < len(runes); {
		stop := start + 1
		for stop < len(runes) && runes[stop] == runes[start] {
			stop++
		}
		if stop-start > 2 && unicode.IsLetter(runes[start]) {
			out = append(out, runes[start])
		} else {
			out = append(out, runes[start:stop]...)
		}
		start = stop
	}
	return out
}

func dropAccent(r rune) rune {
	if unicode.Is(unicode.Mn, r) {
		return -1
	}
	return r
}
