package payment

import "math"

// Point is a place on Earth, in degrees.
type Point struct {
	Latitude  float64 `json:"latitude"`
	Longitude float64 `json:"longitude"`
}

// Known is false for the position of a till that has none: 0,0 or next to it, in the open Atlantic.
func (p Point) Known() bool { return math.Abs(p.Latitude) > 0.1 || math.Abs(p.Longitude) > 0.1 }

// Place is where a sale was made, as exactly as that is known. The zero value is no place.
type Place struct {
	Point
	// RadiusM is zero for a till's own position. For a town, it is the circle round Point that covers the town.
	RadiusM int `json:"radiusM,omitempty"`
}

// Precision says how exactly a sale's place is known.
type Precision string

// The precisions, the best first.
const (
	AtPoint   Precision = "point"
	InTown    Precision = "town"
	InCountry Precision = "country"
	Nowhere   Precision = "none"
)

// Precision says how exactly the place of the sale is known.
func (p Purchase) Precision() Precision {
	switch {
	case p.Place.Known() && p.Place.RadiusM == 0:
		return AtPoint
	case p.Place.Known():
		return InTown
	case p.Country != "":
		return InCountry
	default:
		return Nowhere
	}
}

// Shop is where a card was used. A shop's id is its caller's own, so two callers never share a shop.
// A till is its own shop, and has no ShopID.
type Shop struct {
	Caller string `json:"merchant,omitempty"`
	ShopID string `json:"shopId,omitempty"`
}

// Name is how staff know the shop.
func (s Shop) Name() string {
	if s.ShopID == "" {
		return s.Caller
	}
	return s.Caller + "/" + s.ShopID
}

// Shop is the shop at which the sale was made.
func (p Purchase) Shop() Shop { return Shop{Caller: p.Caller, ShopID: p.ShopID} }

// TownName is a town as an authorisation names it.
type TownName struct {
	City       string `json:"city,omitempty"`
	Region     string `json:"region,omitempty"`
	PostalCode string `json:"postalCode,omitempty"`
}

// PlaceIsOptional reports whether the sale is of an issuer's traffic, which often comes with no position.
func (p Purchase) PlaceIsOptional() bool {
	return p.Entry != "" || p.ShopID != "" || p.Town != TownName{}
}
