package places

import (
	_ "embed" // The tables are built into the program.
	"encoding/csv"
	"regexp"
	"strings"
	"sync"
)

//go:embed regions.csv
var regionsCSV string

// state is a region that a card network names: a state, a province or a territory.
type state struct {
	code, nameKey string
	// postalRanges are what its postal codes begin with, such as 200 or 202-205.
	postalRanges []string
}

var states = sync.OnceValue(func() map[string][]state {
	byCountry := map[string][]state{}
	for _, row := range must(csv.NewReader(strings.NewReader(regionsCSV)).ReadAll())[1:] {
		byCountry[row[0]] = append(byCountry[row[0]], state{code: row[1], nameKey: Key(row[2]), postalRanges: strings.Fields(row[3])})
	}
	return byCountry
})

// numberedRegions match the postal codes that begin with the number of a province or a department.
var numberedRegions = map[string]*regexp.Regexp{
	"ES": regexp.MustCompile(`^(0[1-9]|[1-4]\d|5[0-2])\d{3}$`),
	"FR": regexp.MustCompile(`^(0[1-9]|[1-8]\d|9[0-5])\d{3}$`),
}

// regionOf gives the country and the region under which the table lists an address. The region is empty if it is not known.
func regionOf(country, region, postalCode string) (listedCountry, listedRegion string) {
	postalCode = Key(postalCode)
	if numbered := numberedRegions[country]; numbered != nil && numbered.MatchString(postalCode) {
		return country, postalCode[:2]
	}
	code := stateOf(country, Key(region), postalCode)
	if country == "US" && (code == "PR" || code == "VI" || code == "GU") {
		return code, "" // GeoNames lists these as countries
	}
	return country, code
}

func stateOf(country, regionKey, postalCode string) string {
	for _, s := range states()[country] {
		if regionKey == s.code || regionKey == s.nameKey {
			return s.code
		}
	}
	// A shorter code may be a ZIP code that a spreadsheet has stripped of its zeros.
	if len(postalCode) < 5 || len(postalCode) == 8 {
		return ""
	}
	for _, s := range states()[country] {
		for _, span := range s.postalRanges {
			first, last, isRange := strings.Cut(span, "-")
			start := postalCode[:len(first)]
			if start == first || isRange && first <= start && start <= last {
				return s.code
			}
		}
	}
	return ""
}
