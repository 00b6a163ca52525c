package assistant

import (
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"simshield/internal/payment"
)

// maxReadBytes is far more than any plain answer needs.
const maxReadBytes = 4096

// Read settles a plain reply. It gives SaysYes only when the whole message is an
// explicit yes in the chat's language or in English. In any language that we have,
// it gives SaysNo for a refusal or a report of fraud or a lost card, and AsksForHelp
// for a request for a person. Anything else is "", and is left to the model or the buttons.
func Read(language, text string) payment.Intent { return builtIn().read(language, text) }

func (l *library) read(language, text string) payment.Intent {
	if len(text) > maxReadBytes {
		return ""
	}
	g, chat, message := l.grammar, l.choose(language), clauses(text)
	switch {
	case g.refusal.isAllOf(message), g.reports(message):
		return payment.SaysNo
	case g.person.isAllOf(message):
		return payment.AsksForHelp
	case g.yes[chat.code].MatchString(unpunctuated(message)) && chat.spells(text):
		return payment.SaysYes
	default:
		return ""
	}
}

// spells reports whether the language's own phrases use every accented letter of a text.
// Patterns ignore accents, so the Portuguese "já" would otherwise pass for the German "ja".
func (c catalogue) spells(text string) bool {
	own := strings.ToLower(strings.Join(slices.Collect(maps.Values(c.Phrases)), ""))
	return !strings.ContainsFunc(strings.ToLower(norm.NFKC.String(text)), func(r rune) bool {
		return r > unicode.MaxASCII && unicode.Is(unicode.Latin, r) && !strings.ContainsRune(own, r)
	})
}

// LeansToYes reports whether a message that Read did not settle is probably meant as a yes.
// That never approves: it only makes the bot restate the purchase and ask for a tap.
func LeansToYes(text string) bool {
	if len(text) > maxReadBytes || strings.ContainsAny(text, "?¿") {
		return false
	}
	return slices.ContainsFunc(clauses(text), builtIn().grammar.leaning.MatchString)
}

// ReadReport says whether a message reports fraud or a lost card, as opposed to
// just refusing, and what it says has been lost.
func ReadReport(text string) (reports bool, loss payment.Loss) {
	if len(text) > maxReadBytes {
		return false, loss
	}
	g, message := builtIn().grammar, clauses(text)
	return g.reports(message), payment.Loss{Card: g.finds(g.lostCard, message), Phone: g.finds(g.lostPhone, message)}
}

// MayMeanOtherCards reports whether a report of a loss speaks of several cards, a wallet or another card.
func MayMeanOtherCards(text string) bool {
	return MayMeanSeveralCards(text) || slices.ContainsFunc(clauses(text), builtIn().grammar.otherCards.MatchString)
}

// MayMeanSeveralCards reports whether a report of a loss speaks of several cards, a wallet or a bag.
func MayMeanSeveralCards(text string) bool {
	return slices.ContainsFunc(clauses(text), builtIn().grammar.severalCards.MatchString)
}

// MayMeanPhone reports whether a report of a loss speaks of a bag, which may have held the phone too.
func MayMeanPhone(text string) bool {
	return slices.ContainsFunc(clauses(text), builtIn().grammar.bag.MatchString)
}

// isAllOf reports whether some clause has the meaning and the rest is filler.
func (m meaning) isAllOf(message []string) bool {
	said := false
	for _, clause := range message {
		if m.stated.MatchString(clause) {
			said = true
		} else if !m.filler.MatchString(clause) {
			return false
		}
	}
	return said
}

// reports says whether a message tells of a lost card, or disowns a payment.
func (g *grammar) reports(message []string) bool {
	return g.finds(g.lostCard, message) || g.finds(g.report, message) && !slices.ContainsFunc(message, g.otherTrouble.MatchString)
}

// finds looks for a report anywhere in a message that does not take it back.
func (g *grammar) finds(report *regexp.Regexp, message []string) bool {
	reported := func(clause string) bool {
		return report.MatchString(clause) && report.MatchString(strike(g.harmless, clause))
	}
	return slices.ContainsFunc(message, reported) && !slices.ContainsFunc(message, g.retraction.MatchString)
}

// strike blanks out the words that match.
func strike(words *regexp.Regexp, clause string) string {
	// Neighbouring matches share a space, so one pass can miss the second.
	return words.ReplaceAllString(words.ReplaceAllString(clause, " _ "), " _ ")
}
