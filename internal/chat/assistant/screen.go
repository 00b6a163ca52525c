package assistant

import (
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

const maxReplyRunes = 400

var phoneNumber = regexp.MustCompile(`\+\s?\d|(\d[\s().\p{Pd}]{0,2}){6,}`)

// screen returns a model's reply if it is fit to send, and otherwise "". It errs
// towards "", since a template can always stand in.
func (g *grammar) screen(reply string, facts writtenFacts) string {
	reply = oneLine(reply)
	// Our own amount and time may look like a phone number. The shop's name gets
	// no such pass: it is untrusted.
	rest := strings.NewReplacer(oneLine(facts.Amount), "_", facts.Time, "_").Replace(reply)
	rest = norm.NFKC.String(rest)
	if utf8.RuneCountInString(reply) > maxReplyRunes ||
		domain.MatchString(rest) || mention.MatchString(rest) || command.MatchString(rest) ||
		phoneNumber.MatchString(rest) || slices.ContainsFunc(clauses(rest), g.forbids) {
		return ""
	}
	return reply
}

func (g *grammar) forbids(clause string) bool {
	return g.forbidden.MatchString(strike(g.allowed, clause))
}
