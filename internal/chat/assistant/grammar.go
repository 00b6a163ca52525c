package assistant

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
)

// vocabulary is one language's patterns. languages/en.yaml explains each list.
type vocabulary struct {
	Terms         map[string]string `yaml:"terms"`
	Fillers       []string          `yaml:"fillers"`
	Yeses         []string          `yaml:"yeses"`
	Leanings      []string          `yaml:"leanings"`
	Refusals      []string          `yaml:"refusals"`
	Person        []string          `yaml:"person"`
	Reports       []string          `yaml:"reports"`
	LostCard      []string          `yaml:"lostCard"`
	LostPhone     []string          `yaml:"lostPhone"`
	OtherCards    []string          `yaml:"otherCards"`
	SeveralCards  []string          `yaml:"severalCards"`
	Bags          []string          `yaml:"bags"`
	Harmless      []string          `yaml:"harmless"`
	Retractions   []string          `yaml:"retractions"`
	OtherTroubles []string          `yaml:"otherTroubles"`
	Forbidden     []string          `yaml:"forbidden"`
	Allowed       []string          `yaml:"allowed"`
}

// grammar is the vocabularies of all languages together, since people mix them.
// Only the yeses are kept apart: one language's yes is another's everyday word.
type grammar struct {
	// yes matches a whole message, by the language's code.
	yes map[string]*regexp.Regexp
	// leaning matches the start of a clause.
	leaning         *regexp.Regexp
	refusal, person meaning
	// These match words anywhere in a clause.
	report, lostCard, lostPhone, otherCards, severalCards, bag, harmless, retraction, otherTrouble, forbidden, allowed *regexp.Regexp
}

// meaning matches whole clauses: those that state it, and those that may stand beside them.
type meaning struct{ stated, filler *regexp.Regexp }

var termName = regexp.MustCompile(`<\w+>`)

func compile(vocabularies map[string]vocabulary) (*grammar, error) {
	var errs []error
	anyIn := func(list func(vocabulary) []string, codes ...string) string {
		var patterns []string
		for _, code := range codes {
			for _, pattern := range list(vocabularies[code]) {
				expanded, err := vocabularies[code].expand(pattern)
				errs = append(errs, err)
				patterns = append(patterns, "(?:"+expanded+")")
			}
		}
		return "(?:" + strings.Join(patterns, "|") + ")"
	}
	anyOf := func(list func(vocabulary) []string) string {
		return anyIn(list, slices.Sorted(maps.Keys(vocabularies))...)
	}
	build := func(pattern string) *regexp.Regexp {
		re, err := regexp.Compile(pattern)
		errs = append(errs, err)
		return re
	}
	whole := func(list func(vocabulary) []string, filler string) meaning {
		return meaning{
			stated: build(fmt.Sprintf(`^ (?:%[1]s )*(?:%[2]s (?:%[1]s )*)+$`, filler, anyOf(list))),
			filler: build("^ (?:" + filler + " )+$"),
		}
	}
	filler := anyOf(func(v vocabulary) []string { return v.Fillers })
	within := func(list func(vocabulary) []string) *regexp.Regexp { return build(" " + anyOf(list) + "(?: |$)") }
	g := &grammar{
		yes:          map[string]*regexp.Regexp{},
		leaning:      build("^ (?:" + filler + " )*" + anyOf(func(v vocabulary) []string { return v.Leanings }) + "(?: |$)"),
		refusal:      whole(func(v vocabulary) []string { return v.Refusals }, filler),
		person:       whole(func(v vocabulary) []string { return v.Person }, filler),
		report:       within(func(v vocabulary) []string { return v.Reports }),
		lostCard:     within(func(v vocabulary) []string { return v.LostCard }),
		lostPhone:    within(func(v vocabulary) []string { return v.LostPhone }),
		otherCards:   within(func(v vocabulary) []string { return v.OtherCards }),
		severalCards: within(func(v vocabulary) []string { return v.SeveralCards }),
		bag:          within(func(v vocabulary) []string { return v.Bags }),
		harmless:     within(func(v vocabulary) []string { return v.Harmless }),
		retraction:   within(func(v vocabulary) []string { return v.Retractions }),
		otherTrouble: within(func(v vocabulary) []string { return v.OtherTroubles }),
		forbidden:    within(func(v vocabulary) []string { return v.Forbidden }),
		allowed:      within(func(v vocabulary) []string { return v.Allowed }),
	}
	for code := range vocabularies {
		g.yes[code] = build("^ " + anyIn(func(v vocabulary) []string { return v.Yeses }, code, fallbackLanguage) + " $")
	}
	return g, errors.Join(errs...)
}

// expand turns a pattern into a regular expression.
func (v vocabulary) expand(pattern string) (string, error) {
	expanded := termName.ReplaceAllStringFunc(pattern, func(name string) string {
		if term, ok := v.Terms[strings.Trim(name, "<>")]; ok {
			return "(" + term + ")"
		}
		return name
	})
	if name := termName.FindString(expanded); name != "" {
		return "", fmt.Errorf("pattern %q: %s is not a term, or is used inside another", pattern, name)
	}
	return strings.NewReplacer(" ~ ", ` (?:\S+ ){0,5}`, "(", "(?:").Replace(expanded), nil
}
