package places

import (
	"maps"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/payment"
)

func TestATownIsFoundAsACardNetworkWritesIt(t *testing.T) {
	for address, want := range map[string]string{
		"ES|MADRID||":                "Madrid Europe/Madrid",
		"ES| málaga ||":              "Málaga Europe/Madrid",
		"ES|LAS PALMAS DE||":         "Las Palmas de Gran Canaria Atlantic/Canary",
		"ES|SEVILLA||41001":          "Sevilla Europe/Madrid",
		"DE|MUENCHEN||":              "Munich Europe/Berlin",
		"DE|MÜNCHEN||":               "Munich Europe/Berlin",
		"DE|FRANKFURT AM||":          "Frankfurt am Main Europe/Berlin",
		"IT|ROMA||":                  "Rome Europe/Rome",
		"AT|WIEN||":                  "Vienna Europe/Vienna",
		"PT|LISBOA||":                "Lisbon Europe/Lisbon",
		"PL|LODZ||":                  "Łódź Europe/Warsaw",
		"GR|ΑΘΗΝΑ||":                 "Athens Europe/Athens",
		"GB|LONDON||SW1A 1AA":        "London Europe/London",
		"IE|DUBLIN 2||":              "Dublin Europe/Dublin",
		"FR|ST ETIENNE||42000":       "Saint-Étienne Europe/Paris",
		"US|NEW YORK|NY|":            "New York City America/New_York",
		"US|PORTLAND|OR|":            "Portland America/Los_Angeles",
		"US|PORTLAND|Maine|":         "Portland America/New_York",
		"US|SPRINGFIELD||62701-1234": "Springfield America/Chicago",
		"US|SAN JUAN|PR|":            "San Juan America/Puerto_Rico",
		"CA|LONDON|ON|":              "London America/Toronto",
		"US|PORTLAND||":              "",
		"US|SEATTLE|FL|":             "",
		"ES|SAN SEBASTIAN||":         "",
		"US|800-555-0199|CA|":        "",
		"GB|WWW.LONDON||":            "",
		"ES|AMAZON.ES||":             "",
		"ES|.............||":         "",
		"ES|||28001":                 "",
		"|MADRID||":                  "",
	} {
		parts := strings.Split(address, "|")
		town, found := Find(parts[0], parts[1], parts[2], parts[3])
		if assert.Equal(t, want != "", found, address) && found {
			assert.Equal(t, want, town.Name+" "+town.Zone.String(), address)
			assert.GreaterOrEqual(t, town.Place.RadiusM, 5000, address)
		}
	}
}

func TestACitysCircleCoversItsAirport(t *testing.T) {
	for address, airport := range map[string]payment.Point{
		"ES MADRID": {Latitude: 40.472, Longitude: -3.561},
		"GB LONDON": {Latitude: 51.470, Longitude: -0.454},
		"FR PARIS":  {Latitude: 49.010, Longitude: 2.548},
	} {
		town, _ := Find(address[:2], address[3:], "", "")
		assert.Less(t, metresBetween(town.Place.Point, airport), float64(town.Place.RadiusM), address)
	}
}

func TestAPlaceHasItsNearestTownsZone(t *testing.T) {
	for _, tc := range []struct {
		latitude, longitude float64
		country, want       string
	}{
		{40.42, -3.70, "", "Europe/Madrid"},
		{28.12, -15.43, "ES", "Atlantic/Canary"},
		{38.88, -6.97, "", "Europe/Madrid"}, // Badajoz, and Elvas across the border
		{38.88, -7.16, "", "Europe/Lisbon"},
		{38.88, -7.16, "ES", "Europe/Madrid"},
		{33.45, -112.07, "US", "America/Phoenix"},
		{-16.8, -179.99, "", "Pacific/Fiji"},
		{0, 0, "US", "America/New_York"},
		{-45, -130, "PT", "Europe/Lisbon"},
	} {
		place := payment.Place{Point: payment.Point{Latitude: tc.latitude, Longitude: tc.longitude}}
		assert.Equal(t, tc.want, ZoneOf(place, tc.country).String(), "%v", tc)
	}
	assert.Nil(t, ZoneOf(payment.Place{}, ""))
	assert.Nil(t, ZoneOf(payment.Place{Point: payment.Point{Latitude: -45, Longitude: -130}}, ""))
}

func heapInUse() float64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc) / 1e6
}

// It looks up every town of the table, in capitals and cut short, with no region or postal code.
func TestFewerThanOneTownInAThousandIsMisplaced(t *testing.T) {
	var all, placed, misplaced, people, peoplePlaced int
	for _, country := range slices.Sorted(maps.Keys(countries())) {
		seen := map[*town]bool{}
		for _, n := range townsOf(country).names {
			if seen[n.town] {
				continue
			}
			seen[n.town] = true
			require.NotNil(t, loadZone(n.town.zone))
			all, people = all+1, people+n.town.population
			letters := []rune(strings.ToUpper(n.town.name))
			town, found := Find(country, string(letters[:min(len(letters), cutLength)]), "", "")
			if !found {
				continue
			}
			placed, peoplePlaced = placed+1, peoplePlaced+n.town.population
			if metresBetween(town.Place.Point, n.town.point) > 50_000 {
				misplaced++
			}
		}
	}
	t.Logf("Of %d towns, %d are placed, with %d%% of the people. %d are over 50 km wrong.", all, placed, 100*peoplePlaced/people, misplaced)
	t.Logf("With every country loaded, the heap is %.0f MB.", heapInUse())
	assert.Less(t, misplaced*1000, placed)
	assert.Greater(t, placed*4, all*3)
	assert.Less(t, heapInUse(), 50.0)
}

func BenchmarkFind(b *testing.B) {
	for b.Loop() {
		Find("US", "SAN FRANCISCO", "CA", "94103")
	}
}

func BenchmarkFirstUseOfTheLargestCountry(b *testing.B) {
	for b.Loop() {
		loaders()["US"]()
	}
}

func BenchmarkZoneOf(b *testing.B) {
	for b.Loop() {
		ZoneOf(payment.Place{Point: payment.Point{Latitude: 48.14, Longitude: 11.58}}, "DE")
	}
}
