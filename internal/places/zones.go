package places

import (
	_ "embed" // The tables are built into the program.
	"encoding/binary"
	"math"
	"sort"
	"strings"
	"sync"
	"time"
	_ "time/tzdata" // The container image has no zone files.

	"simshield/internal/payment"
)

var (
	// zonesText has a line for each country and time zone. A country's most populous zone comes first.
	//go:embed zones.txt
	zonesText string
	// zonePoints are towns in order of latitude, searched where they lie so that nothing is loaded. Each is three
	// big-endian 16-bit numbers: its latitude and longitude in hundredths of a degree, and its line of zonesText.
	//go:embed zones.bin
	zonePoints []byte
)

const (
	zonePointSize = 6
	// farthestTown is how far a town may be and still give its zone, in degrees of latitude: about 550 km.
	farthestTown = 5.0
)

type countryZone struct{ country, name string }

var countryZones = sync.OnceValue(func() (zones []countryZone) {
	for line := range strings.Lines(zonesText) {
		country, name, _ := strings.Cut(strings.TrimSpace(line), " ")
		zones = append(zones, countryZone{country, name})
	}
	return zones
})

// ZoneOf gives the time zone of the nearest town, or else the country's main zone, or else nil.
// The place and the country are each optional. With both, only that country's towns count.
func ZoneOf(place payment.Place, country string) *time.Location {
	if place.Known() {
		if name := nearestZone(place.Point, country); name != "" {
			return loadZone(name)
		}
	}
	for _, zone := range countryZones() {
		if zone.country == country {
			return loadZone(zone.name)
		}
	}
	return nil
}

// nearestZone searches north and then south from a point's latitude, until no nearer town can remain.
func nearestZone(at payment.Point, country string) (name string) {
	zones, count := countryZones(), len(zonePoints)/zonePointSize
	start := sort.Search(count, func(i int) bool {
		town, _ := zonePoint(i)
		return town.Latitude >= at.Latitude
	})
	// A degree of longitude is shorter away from the equator.
	shrink := math.Cos(at.Latitude * math.Pi / 180)
	nearest := farthestTown * farthestTown
	for _, step := range []int{1, -1} {
		for i := start + min(step, 0); i >= 0 && i < count; i += step {
			town, line := zonePoint(i)
			north, east := town.Latitude-at.Latitude, math.Abs(town.Longitude-at.Longitude)
			if north*north >= nearest {
				break
			}
			east = min(east, 360-east) * shrink
			if squared := north*north + east*east; squared < nearest && (country == "" || zones[line].country == country) {
				nearest, name = squared, zones[line].name
			}
		}
	}
	return name
}

func zonePoint(i int) (at payment.Point, line int) {
	number := func(n int) int16 { return int16(binary.BigEndian.Uint16(zonePoints[i*zonePointSize+2*n:])) }
	return payment.Point{Latitude: float64(number(0)) / 100, Longitude: float64(number(1)) / 100}, int(number(2))
}

// loadedZones spares each payment the reading of a zone file.
var loadedZones sync.Map

func loadZone(name string) *time.Location {
	if zone, loaded := loadedZones.Load(name); loaded {
		return zone.(*time.Location)
	}
	zone := must(time.LoadLocation(name))
	loadedZones.Store(name, zone)
	return zone
}
