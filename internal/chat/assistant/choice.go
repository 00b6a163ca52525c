package assistant

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Language is one that the bot speaks. Its Name is the one that its speakers use.
type Language struct{ Code, Name string }

// Languages lists the bot's languages, by code.
func Languages() (all []Language) {
	catalogues := builtIn().catalogues
	for _, code := range slices.Sorted(maps.Keys(catalogues)) {
		all = append(all, Language{Code: code, Name: catalogues[code].OwnName})
	}
	return all
}

// ParseLanguage gives the tag of a language that the bot speaks, from a tag such
// as "pt_br" or a name such as "Portuguese" or "português". A region is kept.
func ParseLanguage(text string) (string, error) {
	lib := builtIn()
	if c, ok := lib.find(text); ok {
		return c.tag, nil
	}
	words := clauses(text)
	for code, c := range lib.catalogues {
		if slices.Equal(words, clauses(c.Name)) || slices.Equal(words, clauses(c.OwnName)) {
			return code, nil
		}
	}
	return "", fmt.Errorf("must be one of %s", strings.Join(slices.Sorted(maps.Keys(lib.catalogues)), ", "))
}
