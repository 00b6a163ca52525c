// Package history reads a file of past authorisations, in any order, and holds it in
// about 60 bytes a sale so that each customer's can be played in the order of their times.
package history

import (
	"cmp"
	"iter"
	"slices"
	"strconv"
	"time"

	"simshield/internal/files/table"
	"simshield/internal/payment"
)

// Options say how to read a file.
type Options struct {
	// Columns holds NAME=HEADING for each heading that is not recognised.
	Columns []string
	// Currency is that of a row that names none.
	Currency payment.Currency
	// ByCard keeps each card's id, and takes each card as its own customer.
	ByCard   bool
	Progress func(done, total int)
	// Note is told what is wrong with a row.
	Note func(at table.Place, text string)
}

// History is a file's sales.
type History struct {
	Sales []Sale
	// Refunds are counted apart. Refused rows have a fault, and skipped ones are totals or comments.
	Refunds, Refused, Skipped int
	table.Usage
	Notes []string
	// Currency is the commonest.
	Currency payment.Currency

	shops []shop
	cards map[uint64]string
}

// Sale is one row. It holds no pointer, so that millions cost the garbage collector nothing.
type Sale struct {
	millis, minor       int64
	card, customer      uint64
	latitude, longitude float32
	shop                uint32

	Line          uint32
	Network       Network
	Fraud         bool
	authenticated bool
}

// shop is what many rows have in common.
type shop struct {
	id, category, country string
	name                  payment.TownName
	entry                 payment.Entry
	currency              payment.Currency
	town                  payment.Place
}

// Purchase gives the nth sale, as a caller would have sent it.
func (h *History) Purchase(n int, caller string) payment.Purchase {
	sale := &h.Sales[n]
	shop := &h.shops[sale.shop]
	p := payment.Purchase{
		ID: payment.ID(strconv.Itoa(n)), Caller: caller, ShopID: shop.id, ShopName: cmp.Or(shop.id, caller), Category: shop.category,
		Entry: shop.entry, Authenticated: sale.authenticated, Country: shop.country, Town: shop.name, Place: shop.town,
		Amount: payment.Money{Minor: sale.minor, Currency: shop.currency}, ArrivedAt: time.UnixMilli(sale.millis).UTC(),
		Card: payment.CardID(strconv.FormatUint(sale.card, 36)),
	}
	if point := (payment.Point{Latitude: float64(sale.latitude), Longitude: float64(sale.longitude)}); point.Known() {
		p.Place = payment.Place{Point: point}
	}
	return p
}

// Card is the file's own id for the nth sale's card. It needs Options.ByCard.
func (h *History) Card(n int) string { return h.cards[h.Sales[n].card] }

// Customers yields, for each customer, the numbers of their sales in the order of their times.
func (h *History) Customers() iter.Seq[[]uint32] {
	order := make([]uint32, len(h.Sales))
	for i := range order {
		order[i] = uint32(i)
	}
	slices.SortFunc(order, func(i, j uint32) int {
		a, b := &h.Sales[i], &h.Sales[j]
		return cmp.Or(cmp.Compare(a.customer, b.customer), cmp.Compare(a.millis, b.millis), cmp.Compare(i, j))
	})
	return func(yield func([]uint32) bool) {
		for rest := order; len(rest) > 0; {
			n := 1
			for n < len(rest) && h.Sales[rest[n]].customer == h.Sales[rest[0]].customer {
				n++
			}
			if !yield(rest[:n]) {
				return
			}
			rest = rest[n:]
		}
	}
}

// Seed is a number for the nth sale that does not depend on the order of the rows.
func (h *History) Seed(n int) (uint64, uint64) {
	sale := &h.Sales[n]
	return sale.card, uint64(sale.millis) ^ uint64(sale.minor)<<40
}
