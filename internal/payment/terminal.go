package payment

import (
	"cmp"
	"errors"
	"math"
)

// Terminal is where one of a merchant's tills stands.
type Terminal struct {
	Merchant, ID            string
	Place                   Point
	Country, Name, Category string
}

// ErrNoPlace refuses a terminal whose position is not Known.
var ErrNoPlace = errors.New("and longitude are 0,0, which is what a till reports when it has no position")

// Known is false for the position of a till that has none: 0,0 or next to it, in the open Atlantic.
func (p Point) Known() bool { return math.Abs(p.Latitude) > 0.1 || math.Abs(p.Longitude) > 0.1 }

// On fills in what the till left out. One that gave its own position may be on
// the move, so it does not take the terminal's country either.
func (p Purchase) On(t Terminal) Purchase {
	if !p.Shop.Known() {
		p.Shop, p.Country, p.Unplaced = t.Place, cmp.Or(p.Country, t.Country), false
	}
	if p.ShopName == p.Merchant {
		p.ShopName = cmp.Or(t.Name, p.ShopName)
	}
	p.Category = t.Category
	return p
}
