package assistant

import (
	"regexp"
	"strings"
	"unicode"
)

const maxShopRunes = 200

// What chat clients make tappable.
var (
	domain  = regexp.MustCompile(`[^\s.][.。．｡][\pL\pM\p{Cf}]{2}|\d\.\d+\.\d+\.\d`)
	mention = regexp.MustCompile(`@\w`)
	command = regexp.MustCompile(`(^|[^\pL\pN])/\w`)
)

// defuse keeps a shop's name as written, on one line and with nothing to tap:
// the marks that make a link become lookalikes that clients ignore.
func defuse(name string) string {
	name = oneLine(name)
	if runes := []rune(name); len(runes) > maxShopRunes {
		name = string(runes[:maxShopRunes]) + "…"
	}
	words := strings.Split(name, " ")
	for i, word := range words {
		if domain.MatchString(word) {
			word = strings.NewReplacer(".", "․", "。", "․", "．", "․", "｡", "․").Replace(word)
		}
		if mention.MatchString(word) {
			word = strings.ReplaceAll(word, "@", "＠")
		}
		if command.MatchString(word) || strings.Contains(word, "://") {
			word = strings.ReplaceAll(word, "/", "∕")
		}
		words[i] = word
	}
	return strings.Join(words, " ")
}

// oneLine drops line breaks and the invisible characters that hide or reorder
// text. Joiners stay, since some scripts and emoji need them.
func oneLine(text string) string {
	text = strings.Map(func(r rune) rune {
		switch {
		case unicode.IsControl(r):
			return ' '
		case unicode.Is(unicode.Cf, r) && !unicode.Is(unicode.Join_Control, r):
			return -1
		default:
			return r
		}
	}, text)
	return strings.Join(strings.Fields(text), " ")
}
