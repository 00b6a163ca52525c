package camara

import (
	"math"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/geo"
	"github.com/paulmach/orb/planar"

	"simshield/internal/payment"
)

// area is where the network places a phone. Its coordinates never leave this package.
type area struct {
	Type     string        `json:"areaType"`
	Center   coordinates   `json:"center"`
	RadiusM  float64       `json:"radius"`
	Boundary []coordinates `json:"boundary"`
}

// coordinates has pointers because 0 is a latitude.
type coordinates struct {
	Latitude  *float64 `json:"latitude"`
	Longitude *float64 `json:"longitude"`
}

func (c coordinates) point() (orb.Point, bool) {
	if c.Latitude == nil || c.Longitude == nil || math.Abs(*c.Latitude) > 90 || math.Abs(*c.Longitude) > 180 {
		return orb.Point{}, false
	}
	return orb.Point{*c.Longitude, *c.Latitude}, true
}

func (a area) relativeTo(shop payment.Point) (*payment.Area, error) {
	from := orb.Point{shop.Longitude, shop.Latitude}
	switch a.Type {
	case "CIRCLE":
		return a.circleFrom(from)
	case "POLYGON":
		return a.polygonFrom(from)
	default:
		return nil, errMalformed
	}
}

func (a area) circleFrom(shop orb.Point) (*payment.Area, error) {
	center, ok := a.Center.point()
	if !ok || a.RadiusM <= 0 || a.RadiusM > math.Pi*orb.EarthRadius {
		return nil, errMalformed
	}
	return measured(distanceM(shop, center)-a.RadiusM, a.RadiusM), nil
}

// polygonFrom gives, as the radius, that of a circle round the whole polygon.
func (a area) polygonFrom(shop orb.Point) (*payment.Area, error) {
	if len(a.Boundary) < 3 {
		return nil, errMalformed
	}
	origin, _ := a.Boundary[0].point()
	ring := make(orb.Ring, 0, len(a.Boundary)+1)
	for _, corner := range a.Boundary {
		point, ok := corner.point()
		if !ok {
			return nil, errMalformed
		}
		ring = append(ring, flatten(origin, point))
	}
	ring = append(ring, ring[0])

	var radius float64
	center := ring.Bound().Center()
	for _, corner := range ring {
		radius = max(radius, planar.Distance(center, corner))
	}
	shop = flatten(origin, shop)
	if planar.RingContains(ring, shop) {
		return measured(0, radius), nil
	}
	return measured(planar.DistanceFrom(ring, shop), radius), nil
}

// flatten maps a point to metres east and north of the origin. Unlike degrees,
// these keep a cell's shape near the poles and across the date line.
func flatten(origin, point orb.Point) orb.Point {
	east, north := math.Sincos(geo.Bearing(origin, point) * math.Pi / 180)
	distance := distanceM(origin, point)
	return orb.Point{distance * east, distance * north}
}

func distanceM(a, b orb.Point) float64 {
	distance := geo.DistanceHaversine(a, b)
	// Rounding takes the formula out of its domain at exact antipodes.
	if math.IsNaN(distance) {
		return math.Pi * orb.EarthRadius
	}
	return distance
}

// measured rounds up, so that a distance of 0 always means covered.
func measured(toEdgeM, radiusM float64) *payment.Area {
	return &payment.Area{DistanceM: int(math.Ceil(max(0, toEdgeM))), RadiusM: int(math.Ceil(radiusM))}
}
