package payment

import (
	"math"
	"strconv"
	"sync"
	"time"
	_ "time/tzdata" // The container image has no zone files.

	"github.com/nyaruka/phonenumbers"
)

// Zone guesses the holder's time zone from the number, and is UTC when it cannot.
func (p Phone) Zone() *time.Location {
	if zones := zonesOf(string(p)); len(zones) > 0 {
		return zones[len(zones)-1]
	}
	return time.UTC
}

// loadedZones spares each payment the reading of a zone file.
var loadedZones sync.Map

// zonesOf lists a country's islands and exclaves before its mainland: Atlantic/Canary, Europe/Madrid.
func zonesOf(prefix string) (zones []*time.Location) {
	names, _ := phonenumbers.GetTimezonesForPrefix(prefix)
	for _, name := range names {
		loaded, _ := loadedZones.Load(name)
		zone, known := loaded.(*time.Location)
		if !known {
			zone, _ = time.LoadLocation(name)
			loadedZones.Store(name, zone)
		}
		if zone != nil {
			zones = append(zones, zone)
		}
	}
	return zones
}

// Localize guesses the shop's time zone: from its country, or else from the
// customer's, where that fits its longitude. The phone may be empty.
func (p Purchase) Localize(phone Phone) Purchase {
	zones := zonesOf("+" + strconv.Itoa(phonenumbers.GetCountryCodeForRegion(p.Country)))
	if p.Country == "" {
		zones = zonesOf(string(phone))
	}
	solar, slack := p.Place.Longitude/15, 2.5 // in hours; no country's clocks are further from its sun, China's aside
	offset := int(math.Round(solar)) * 3600
	if !p.Place.Known() || p.Country != "" {
		slack = 24
	}
	for _, zone := range zones {
		_, now := p.At().In(zone).Zone()
		_, january := time.Date(p.At().Year(), 1, 1, 0, 0, 0, 0, zone).Zone()
		_, july := time.Date(p.At().Year(), 7, 1, 0, 0, 0, 0, zone).Zone()
		// A country of two zones is taken by its mainland, and a wider one by the sun.
		if gap := math.Abs(float64(min(january, july))/3600 - solar); gap <= slack {
			if offset = now; len(zones) > 2 && p.Place.Known() {
				slack = gap
			}
		}
	}
	p.UTCOffset = &offset
	return p
}

// LocalTime is what the shop's clock showed.
func (p Purchase) LocalTime() time.Time {
	if p.UTCOffset == nil {
		p = p.Localize("")
	}
	return p.At().In(time.FixedZone("", *p.UTCOffset))
}
