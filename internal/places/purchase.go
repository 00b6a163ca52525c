package places

import (
	"time"

	"simshield/internal/payment"
)

// Locate places a purchase that has no position in its town, if that can be found,
// and gives it the time zone of its place or of its country.
func Locate(purchase payment.Purchase) payment.Purchase {
	if name := purchase.Town; !purchase.Place.Known() && name != (payment.TownName{}) {
		if town, found := Find(purchase.Country, name.City, name.Region, name.PostalCode); found {
			purchase.Place = town.Place
			return purchase.InZone(town.Zone)
		}
	}
	if zone := ZoneOf(purchase.Place, purchase.Country); zone != nil {
		return purchase.InZone(zone)
	}
	return purchase
}

// LocalTime is what the shop's clock showed. Format 1 stored no zone, so for its sales one is found now.
func LocalTime(purchase payment.Purchase) time.Time {
	if purchase.UTCOffset == nil {
		purchase = Locate(purchase)
	}
	if purchase.UTCOffset == nil {
		return purchase.At().UTC()
	}
	return purchase.At().In(time.FixedZone("", *purchase.UTCOffset))
}
