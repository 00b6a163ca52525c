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
	// CannotAnswer means that the customer has left their phone at home, and that nobody else settles the sale.
	CannotAnswer bool
	// Thief is nil for an honest sale.
	Thief *Thief
}

// Thief is one way to spend someone else's money.
type Thief struct {
	Name string `json:"name"`
	// hasPhone means that the number is with the thief, who says yes when it is asked.
	hasPhone, swaps bool
	// ownerShops means that the owner still has the card too, and goes on using it.
	ownerShops bool
	// A patient thief tries once a day. One who knows the owner goes only to their shops.
	patient, knowsOwner bool
	entry               payment.Entry
}

var thieves = []Thief{
	{Name: "stolen card"},
	{Name: "cloned card", ownerShops: true},
	{Name: "stolen bag", hasPhone: true},
	{Name: "SIM takeover", hasPhone: true, swaps: true},
	{Name: "patient thief", patient: true},
	{Name: "at the owner's shops", knowsOwner: true},
	{Name: "card in a stranger's wallet app", ownerShops: true, entry: payment.Wallet},
}

// person draws one customer's life. Each has a stream of their own, so that people can be played in any order.
type person struct {
	Population
	*rand.Rand
	// visits has an entry for each sale so far, so that a random one favours the shops that are used most.
	visits []*shop
	shops  int
}

// shop is one that a customer has used.
type shop struct {
	payment.Shop
	entry payment.Entry
	// usual is the logarithm of what the customer tends to spend there.
	usual float64
}

func (p Population) person(kind int, n int64) *person {
	var seed [32]byte
	copy(seed[:], binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64([]byte{byte(kind)}, uint64(p.Seed)), uint64(n)))
	return &person{Population: p, Rand: rand.New(rand.NewChaCha8(seed))}
}

// Customer gives the nth honest customer's sales, in order. They begin with the days in which habits form.
func (p Population) Customer(n int64) []Sale {
	return numbered(p.person(0, n).honestSales(start.Add(time.Duration(p.Days) * day)))
}

// victim gives the sales on the card of the nth thief of a kind, the owner's among them.
func (p Population) victim(kind int, n int64) []Sale {
	who, thief, pause := p.person(1+kind, n), &thieves[kind], p.ThiefPause
	if thief.patient {
		pause = day + time.Hour
	}
	until := start
	if thief.ownerShops {
		until = start.Add(time.Duration(p.ThiefAttempts) * pause)
	}
	sales := who.honestSales(until)
	for i := range p.ThiefAttempts {
		at := who.newShop(p.ThiefAmounts)
		if len(who.visits) > 0 && (thief.knowsOwner || who.Float64() < p.ThiefAtOwnersShops) {
			at.Shop = who.visits[who.IntN(len(who.visits))].Shop
		}
		at.entry = thief.entry
		sale := Sale{Purchase: who.purchase(start.Add(time.Duration(i)*pause), at, farAway, p.ThiefAmounts), Place: Elsewhere, Thief: thief}
		place := who.place()
		switch {
		case place == Unlocatable, thief.hasPhone && place != Elsewhere:
			sale.Place = place
		case thief.hasPhone:
			sale.Place = Present
		}
		if thief.swaps {
			sale.SIMChangedAt, sale.HandsetChangedAt = start.Add(-time.Hour), start.Add(-time.Hour)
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

func (p *person) honestSales(until time.Time) (sales []Sale) {
	sims, handsets := p.moments(p.NewSIM, recently, until), p.moments(p.NewHandset, recently, until)
	for _, at := range p.moments(float64(p.SalesPerYear), 365*day, until) {
		sale := Sale{Purchase: p.purchase(at, p.nextShop(), home, p.Amounts), Place: p.place()}
		sale.SIMChangedAt, sale.HandsetChangedAt = lastBy(at, sims), lastBy(at, handsets)
		sale.Purchase.Authenticated = sale.Purchase.Entry.Remote() && p.Float64() < p.Authenticated
		sale.CannotAnswer = sale.Place == Elsewhere && !sale.Purchase.Entry.Remote() && p.Float64() >= p.AnswersFromAfar
		if !at.Before(p.firstDay()) {
			sales = append(sales, sale)
		}
	}
	return sales
}

// moments draws when something happens that does so this often in a span. They begin a little before the first day.
func (p *person) moments(times float64, span time.Duration, until time.Time) (moments []time.Time) {
	from := p.firstDay().Add(-recently)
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

func (p Population) firstDay() time.Time { return start.Add(-time.Duration(p.HabitDays) * day) }

// nextShop is a new one less and less often, as more are known.
func (p *person) nextShop() *shop {
	const newAtFirst, slowing = 0.6, -0.21
	if len(p.visits) == 0 || p.Float64() < newAtFirst*math.Pow(float64(p.shops), slowing) {
		p.visits = append(p.visits, p.newShop(p.Amounts))
	} else {
		p.visits = append(p.visits, p.visits[p.IntN(len(p.visits))])
	}
	return p.visits[len(p.visits)-1]
}

// withinShop is the share of the amounts' variance that lies between one customer's sales at one shop.
const withinShop = 0.15

func (a Amounts) variance() float64 { return 2 * math.Log(float64(a.Mean)/float64(a.Median)) }

func (p *person) newShop(amounts Amounts) *shop {
	p.shops++
	s := &shop{usual: math.Log(float64(amounts.Median)) + math.Sqrt((1-withinShop)*amounts.variance())*p.NormFloat64()}
	s.Caller, s.ShopID = "shop-"+strconv.FormatInt(p.Int64N(p.Merchants), 10), strconv.Itoa(p.shops)
	draw := p.Float64()
	for _, kind := range p.kinds() {
		draw -= kind.share
		if draw < 0 {
			s.entry = kind.entry
			break
		}
	}
	return s
}

func (p *person) purchase(at time.Time, s *shop, place payment.Point, amounts Amounts) payment.Purchase {
	minor := min(math.Round(math.Exp(s.usual+math.Sqrt(withinShop*amounts.variance())*p.NormFloat64())), 1e12)
	return payment.Purchase{
		Caller: s.Caller, ShopID: s.ShopID, Entry: s.entry, Card: "card", Place: payment.Place{Point: place}, Country: "ES", ArrivedAt: at,
		Amount: payment.Money{Minor: int64(minor), Currency: p.Currency},
	}
}

func (p *person) place() Place { return p.PlaceAt(p.Float64()) }

// PlaceAt gives the place of an honest sale, for a random number from 0 to 1.
func (p Population) PlaceAt(draw float64) Place {
	switch {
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
