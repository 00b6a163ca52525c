// Package places finds a town by the name that a card network gives it, and the time zone of a place. It works offline.
//
// Its tables are derived from GeoNames (https://www.geonames.org), which is licensed under CC BY 4.0.
// The program in the folder generate writes them.
package places

import (
	"cmp"
	"errors"
	"math"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/geo"

	"simshield/internal/payment"
)

// Town is a populated place. Its Place is a circle that covers it.
type Town struct {
	Name, Country string
	Place         payment.Place
	Zone          *time.Location
}

const (
	// cutLength is how many characters of a town's name a card network carries.
	cutLength = 13
	// Namesakes within sameAreaM of the largest are taken together, as one wider place.
	sameAreaM = 25_000
	// A village's nickname does not make a name ambiguous when the other town is this many times larger.
	muchLarger = 20
)

var (
	// An online shop often gives its phone number or its web address as its town.
	contactDetails = regexp.MustCompile(`(?i)\d{3}|^www\b|://|@|\.(com|net|org)\b`)
	// postalDistrict ends a name such as DUBLIN 2 or PARIS CEDEX 08.
	postalDistrict = regexp.MustCompile(`(?i)(\s+cedex)?(\s+\d{1,2})?$`)
)

// Find looks a town up by its name, in a country given by two capital letters. The region and the postal code are
// optional, and only choose among namesakes. A name that could be two places far apart is not found.
func Find(country, city, region, postalCode string) (Town, bool) {
	city = strings.TrimSpace(city)
	if contactDetails.MatchString(city) {
		return Town{}, false
	}
	country, region = regionOf(country, region, postalCode)
	towns := townsOf(country)
	matches := towns.named(city, region)
	if len(matches) == 0 {
		matches = towns.withKey(Key(postalDistrict.ReplaceAllString(city, "")), region, false)
	}
	if len(matches) == 0 {
		return Town{}, false
	}
	largest := slices.MaxFunc(matches, func(a, b name) int { return cmp.Compare(a.town.population, b.town.population) }).town
	place := payment.Place{Point: largest.point}
	for _, match := range matches {
		if match.alternate && match.town != largest && match.town.population*muchLarger < largest.population {
			continue
		}
		apart := metresBetween(largest.point, match.town.point)
		if apart > sameAreaM {
			return Town{}, false
		}
		place.RadiusM = max(place.RadiusM, int(apart)+radiusM(match.town.population))
	}
	return Town{Name: largest.name, Country: country, Place: place, Zone: loadZone(largest.zone)}, true
}

// named lists the towns that a name could stand for, given that it may have been cut short.
func (t *table) named(city, region string) []name {
	length, key := utf8.RuneCountInString(city), Key(city)
	// A name that was cut after a space has since lost that space too.
	mayBeCut := length == cutLength || length == cutLength-1
	matches := t.withKey(key, region, mayBeCut)
	if len(matches) == 0 && length > cutLength {
		return t.withKey(key, region, true)
	}
	return matches
}

// radiusM covers a town, on the assumption that it holds 1,500 people to a square kilometre and has 3 km of outskirts.
// GeoNames gives no boundaries.
func radiusM(population int) int {
	km := 3 + math.Sqrt(float64(population)/1500/math.Pi)
	return 1000 * int(math.Ceil(min(max(km, 5), 50)))
}

func metresBetween(a, b payment.Point) float64 {
	return geo.DistanceHaversine(orb.Point{a.Longitude, a.Latitude}, orb.Point{b.Longitude, b.Latitude})
}

// ErrUnknownTown refuses a terminal that has no position, and whose town is not found.
var ErrUnknownTown = errors.New(
	"is not a known town of that country, or could be two places: add its region or postal code, or give a position",
)

// CheckTown says why a town cannot give a terminal its place, if it cannot.
func CheckTown(country string, town payment.TownName) error {
	if country == "" {
		return errors.New("needs a country beside it")
	}
	if _, found := Find(country, town.City, town.Region, town.PostalCode); !found {
		return ErrUnknownTown
	}
	return nil
}
