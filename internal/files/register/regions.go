package register

import (
	"golang.org/x/text/language"

	"simshield/internal/payment"
)

// box is a range of degrees. One whose west is greater than its east crosses the date line.
type box struct{ south, north, west, east float64 }

// regions draws a generous box around each of the United Nations' regions, by its M49 code.
// That is enough to see that a position is on the wrong side of the world for its country.
var regions = map[string]box{
	"154": {49, 81, -25, 35},    // Northern Europe
	"155": {41, 56, -6, 18},     // Western Europe
	"039": {27, 48, -32, 30},    // Southern Europe
	"151": {41, 82, 12, -168},   // Eastern Europe
	"015": {8, 38, -19, 39},     // Northern Africa
	"011": {-17, 28, -26, 16},   // Western Africa
	"017": {-19, 24, 5, 32},     // Middle Africa
	"014": {-27, 19, 21, 73},    // Eastern Africa
	"018": {-35, -16, 11, 33},   // Southern Africa
	"145": {12, 44, 25, 60},     // Western Asia
	"143": {35, 56, 46, 88},     // Central Asia
	"034": {-1, 40, 44, 98},     // Southern Asia
	"030": {18, 54, 73, 154},    // Eastern Asia
	"035": {-12, 29, 92, 142},   // South-eastern Asia
	"021": {18, 84, 172, -11},   // Northern America
	"013": {5, 33, -119, -77},   // Central America
	"029": {10, 28, -86, -59},   // the Caribbean
	"005": {-57, 14, -110, -28}, // South America
	"009": {-55, 21, 96, -124},  // Oceania
}

// couldBeIn reports whether a position is in the same region of the world as a country.
func couldBeIn(country string, p payment.Point) bool {
	place, err := language.ParseRegion(country)
	if err != nil {
		return true
	}
	for code, b := range regions {
		if language.MustParseRegion(code).Contains(place) {
			return b.holds(p)
		}
	}
	return true
}

func (b box) holds(p payment.Point) bool {
	if p.Latitude < b.south || p.Latitude > b.north {
		return false
	}
	if b.west > b.east {
		return p.Longitude >= b.west || p.Longitude <= b.east
	}
	return p.Longitude >= b.west && p.Longitude <= b.east
}
