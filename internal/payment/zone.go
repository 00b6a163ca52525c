package payment

import (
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

// InZone sets the shop's clock.
func (p Purchase) InZone(zone *time.Location) Purchase {
	_, offset := p.At().In(zone).Zone()
	p.UTCOffset = &offset
	return p
}
