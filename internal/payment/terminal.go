package payment

import (
	"cmp"
	"errors"
)

// Terminal is where one of a merchant's tills stands.
type Terminal struct {
	Caller, ID              string
	Place                   Point
	Country, Name, Category string
}

// ErrNoPlace refuses a terminal whose position is not Known.
var ErrNoPlace = errors.New("and longitude are 0,0, which is what a till reports when it has no position")

// On fills in what the till left out. One that gave its own position may be on
// the move, so it does not take the terminal's country either.
func (p Purchase) On(t Terminal) Purchase {
	if !p.Place.Known() {
		p.Place, p.Country = Place{Point: t.Place}, cmp.Or(p.Country, t.Country)
	}
	if p.ShopName == cmp.Or(p.ShopID, p.Caller) {
		p.ShopName = cmp.Or(t.Name, p.ShopName)
	}
	p.Category = cmp.Or(p.Category, t.Category)
	return p
}
