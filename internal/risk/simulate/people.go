package simulate

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"time"

	"simshield/internal/payment"
)

const (
	day = 24 * time.Hour
	// recently is the time within which the population's shares of new SIMs and handsets are counted.
	recently = 7 * day
	// victimsPast is how long a victim has been shopping when the thief begins.
	victimsPast = 60 * day
)

var (
	start   = time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)
	home    = payment.Point{Latitude: 41.3851, Longitude: 2.1734}
	farAway = payment.Point{Latitude: 40.4168, Longitude: -3.7038}
)

// Place is where the network finds a phone, as seen from the shop.
type Place int

// The places.
const (
	Present Place = iota
	WideCell
	Unlocatable
	Elsewhere
)

// Sale is a purchase, and what is true of the phone when it is made.
type Sale struct {
	Purchase payment.Purchase
	Place    Place
	// These are the latest changes, and zero if there has been none.
	SIMChangedAt, HandsetChangedAt time.Time
	// Thief is nil for an honest sale.
	Thief *Thief
}

// Thief is one way to spend someone else's money.
type Thief struct {
	Name string `json:"name"`
	// hasPhone means that the number is with the thief, who says yes when it is asked.
	hasPhone, swaps, ownerShops bool
}

var thieves = []Thief{
	{Name: "stolen card"},
	{Name: "cloned card", ownerShops: true},
	{Name: "stolen bag", hasPhone: true},
	{Name: "SIM takeover", hasPhone: true, swaps: true},
}

// person draws one customer's life. Each has a stream of their own, so that people can be played in any order.
type person struct {
	Population
	*rand.Rand
}

func (p Population) person(kind int, n int64) person {
	var seed [32]byte
	copy(seed[:], binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64([]byte{byte(kind)}, uint64(p.Seed)), uint64(n)))
	return person{p, rand.New(rand.NewChaCha8(seed))}
}

// Customer gives the nth honest customer's sales, in order.
func (p Population) Customer(n int64) []Sale {
	return numbered(p.person(0, n).honestSales(start.Add(time.Duration(p.Days) * day)))
}

// victim gives the sales on the card of the nth thief of a kind, the owner's among them.
func (p Population) victim(kind int, n int64) []Sale {
	who, thief, robbed := p.person(1+kind, n), &thieves[kind], start.Add(victimsPast)
	until := robbed
	if thief.ownerShops {
		until = robbed.Add(time.Duration(p.ThiefAttempts) * p.ThiefPause)
	}
	sales := who.honestSales(until)
	for i := range p.ThiefAttempts {
		sale := Sale{Purchase: who.purchase(robbed.Add(time.Duration(i)*p.ThiefPause), farAway, p.ThiefAmounts), Place: Elsewhere, Thief: thief}
		if place := who.place(); place == Unlocatable || (thief.hasPhone && place != Elsewhere) {
			sale.Place = place
		} else if thief.hasPhone {
			sale.Place = Present
		}
		if thief.swaps {
			sale.SIMChangedAt, sale.HandsetChangedAt = robbed.Add(-time.Hour), robbed.Add(-time.Hour)
		}
		sales = append(sales, sale)
	}
	slices.SortStableFunc(sales, func(a, b Sale) int { return a.Purchase.ArrivedAt.Compare(b.Purchase.ArrivedAt) })
	return numbered(sales)
}

func numbered(sales []Sale) []Sale {
	for i := range sales {
		sales[i].Purchase.ID = payment.ID(strconv.Itoa(i))
	}
	return sales
}

func (p person) honestSales(until time.Time) (sales []Sale) {
	sims, handsets := p.moments(p.NewSIM, recently, until), p.moments(p.NewHandset, recently, until)
	for _, at := range p.moments(float64(p.SalesPerYear), 365*day, until) {
		if !at.Before(start) {
			sales = append(sales, Sale{
				Purchase: p.purchase(at, home, p.Amounts), Place: p.place(), SIMChangedAt: lastBy(at, sims), HandsetChangedAt: lastBy(at, handsets),
			})
		}
	}
	return sales
}

// moments draws when something happens that does so this often in a span. They begin a little before the start.
func (p person) moments(times float64, span time.Duration, until time.Time) (moments []time.Time) {
	from := start.Add(-recently)
	for elapsed := p.ExpFloat64() / times * float64(span); elapsed < float64(until.Sub(from)); elapsed += p.ExpFloat64() / times * float64(span) {
		moments = append(moments, from.Add(time.Duration(elapsed)))
	}
	return moments
}

func lastBy(at time.Time, moments []time.Time) (last time.Time) {
	for _, moment := range moments {
		if moment.Before(at) {
			last = moment
		}
	}
	return last
}

func (p person) purchase(at time.Time, shop payment.Point, amounts Amounts) payment.Purchase {
	spread := math.Sqrt(2 * math.Log(float64(amounts.Mean)/float64(amounts.Median)))
	minor := min(math.Round(float64(amounts.Median)*math.Exp(spread*p.NormFloat64())), 1e12)
	return payment.Purchase{
		Caller: "shop-" + strconv.FormatInt(p.Int64N(p.Merchants), 10), Place: payment.Place{Point: shop}, Country: "ES", ArrivedAt: at,
		Amount: payment.Money{Minor: int64(minor), Currency: p.Currency},
	}
}

func (p person) place() Place {
	switch draw := p.Float64(); {
	case draw < p.WideCell:
		return WideCell
	case draw < p.WideCell+p.Unlocatable:
		return Unlocatable
	case draw < p.WideCell+p.Unlocatable+p.Elsewhere:
		return Elsewhere
	default:
		return Present
	}
}
