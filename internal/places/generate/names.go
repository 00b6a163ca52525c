package main

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"simshield/internal/places"
)

// Only cities this large keep their names in other scripts, which would otherwise double the table.
const largeCity = 100_000

var (
	// respellings are the ways in which a terminal may write a name that is in capitals.
	respellings = []*strings.Replacer{
		strings.NewReplacer("Ä", "AE", "Ö", "OE", "Ü", "UE", "Å", "AA", "Ø", "OE"),
		strings.NewReplacer(" SAINT ", " ST ", " SAINTE ", " STE ", " SANKT ", " ST ", " FORT ", " FT ", " MOUNT ", " MT "),
		strings.NewReplacer(" ST ", " SAINT "),
	}
	punctuation = strings.NewReplacer("-", " ", ".", " ")
	// qualifier follows a name, as in Halle (Saale) and Donostia / San Sebastián.
	qualifier   = regexp.MustCompile(`\s*[(/,].*`)
	airportCode = regexp.MustCompile(`^[A-Z]{1,3}$`)
)

// keysOf gives the keys of the spellings of a town's own name, and those of its other names.
func keysOf(t town) (own, other []string) {
	own = spellings(t.name, t.asciiName, qualifier.ReplaceAllString(t.name, ""))
	alternates := slices.DeleteFunc(slices.Clone(t.alternates), func(name string) bool {
		if strings.ContainsFunc(name, inOtherScript) {
			return t.population < largeCity
		}
		// GeoNames writes its machine transliterations in small letters.
		return name == strings.ToLower(name) || airportCode.MatchString(name)
	})
	other = slices.DeleteFunc(spellings(alternates...), func(key string) bool { return slices.Contains(own, key) })
	return own, other
}

func inOtherScript(r rune) bool {
	return unicode.IsLetter(r) && !unicode.In(r, unicode.Latin, unicode.Lm)
}

func spellings(names ...string) (keys []string) {
	for _, name := range names {
		words := " " + punctuation.Replace(strings.ToUpper(name)) + " "
		keys = append(keys, places.Key(words))
		for _, respelling := range respellings {
			keys = append(keys, places.Key(respelling.Replace(words)))
		}
	}
	slices.Sort(keys)
	return slices.DeleteFunc(slices.Compact(keys), func(key string) bool { return key == "" })
}
