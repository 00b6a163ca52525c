package payment

import (
	"cmp"
	"errors"
	"fmt"
)

// Terminal is where a till stands: at a position, or else in a town. It is known by its caller, its shop and its id.
type Terminal struct {
	Caller, ShopID, ID      string
	Place                   Point
	Town                    TownName
	Country, Name, Category string
}

// Shop is the shop that the terminal belongs to.
func (t Terminal) Shop() Shop { return Shop{Caller: t.Caller, ShopID: t.ShopID} }

// Fields gives all that is said of a terminal. A position is one field, and so is a town.
func (t Terminal) Fields() Fields {
	fields := Fields{"position": "", "town": "", "country": t.Country, "name": t.Name, "category": t.Category}
	if t.Place.Known() {
		fields["position"] = fmt.Sprint(t.Place)
	}
	if t.Town.City != "" {
		fields["town"] = fmt.Sprintf("%q", t.Town)
	}
	return fields
}

// With gives the terminal with some fields, which are either its own or those of a later statement about it.
func (t Terminal) With(fields Fields, later Terminal) Terminal {
	own := t.Fields()
	if fields["position"] != own["position"] {
		t.Place = later.Place
	}
	if fields["town"] != own["town"] {
		t.Town = later.Town
	}
	t.Country, t.Name, t.Category = fields["country"], fields["name"], fields["category"]
	return t
}

// ErrNoPlace refuses a terminal whose position is not Known.
var ErrNoPlace = errors.New("and longitude are 0,0, which is what a till reports when it has no position")

// On fills in what the till left out. One that gave its own position may be on
// the move, so it does not take the terminal's country either.
func (p Purchase) On(t Terminal) Purchase {
	switch {
	case p.Place.Known():
	case !t.Place.Known() && t.Town.City != "":
		p.Town, p.Country = t.Town, t.Country
	default:
		p.Place, p.Country = Place{Point: t.Place}, cmp.Or(p.Country, t.Country)
	}
	if p.ShopName == cmp.Or(p.ShopID, p.Caller) {
		p.ShopName = cmp.Or(t.Name, p.ShopName)
	}
	p.Category = cmp.Or(p.Category, t.Category)
	return p
}
