package history

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"simshield/internal/files/table"
	"simshield/internal/payment"
	"simshield/internal/places"
)

// Read reads a whole file. A bad row is noted and left out, and a bad optional cell costs only itself.
func Read(ctx context.Context, file table.File, options Options) (*History, error) {
	spellings, err := withChosen(options.Columns)
	if err != nil {
		return nil, err
	}
	book, err := table.Open(file, func(row table.Row) (known int) {
		for _, names := range spellings {
			if column, _ := row.Column(names...); column >= 0 {
				known++
			}
		}
		return known
	})
	if errors.Is(err, table.ErrNoHeader) {
		err = fmt.Errorf("%w; it needs the columns time, card, and amount or amountCents", err)
	}
	if err != nil {
		return nil, err
	}
	found := map[*table.Table]columns{}
	if err := book.Require(func(t *table.Table) (err error) {
		found[t], err = findColumns(t.Header, spellings, options.Columns)
		return err
	}); err != nil {
		return nil, err
	}
	total, err := book.Count()
	if err != nil {
		return nil, err
	}
	r := reader{Options: options, shopAt: map[shop]uint32{}, currencies: map[payment.Currency]int{}}
	r.History = &History{Sales: make([]Sale, 0, total), cards: map[uint64]string{}}
	done := 0
	for _, t := range book.Tables {
		r.columns = found[t]
		r.Add(t.Header, slices.Collect(maps.Values(r.columns))...)
		for row, err := range t.Rows() {
			if err := cmp.Or(err, ctx.Err()); err != nil {
				return nil, err
			}
			r.take(row)
			done++
			options.Progress(done, total)
		}
	}
	r.Notes, r.History.Currency = book.Notes(), options.Currency
	for _, currency := range slices.Sorted(maps.Keys(r.currencies)) {
		if r.currencies[currency] > r.currencies[r.History.Currency] {
			r.History.Currency = currency
		}
	}
	return r.History, nil
}

type reader struct {
	Options
	*History
	columns    columns
	shopAt     map[shop]uint32
	currencies map[payment.Currency]int

	row table.Row
	// faults are the row's, and so are leftOut, the cells that it can do without.
	faults, leftOut []string
}

func (r *reader) take(row table.Row) {
	r.row, r.faults, r.leftOut = row, r.faults[:0], r.leftOut[:0]
	sale, at := r.sale()
	if row.Err != nil {
		r.faults = []string{row.Err.Error()}
	}
	switch {
	case len(r.faults) > 0 && row.Aside():
		r.Skipped++
		r.Note(row.Place, "skipped as a total or a comment")
	case len(r.faults) > 0:
		r.Refused++
		r.Note(row.Place, strings.Join(r.faults, "; "))
	case sale.minor < 0:
		r.Refunds++
	default:
		if len(r.leftOut) > 0 {
			r.Note(row.Place, strings.Join(r.leftOut, "; ")+". The row is used without it")
		}
		sale.shop = r.intern(at)
		r.currencies[at.currency]++
		r.Sales = append(r.Sales, sale)
	}
}

func (r *reader) sale() (sale Sale, at shop) {
	at = shop{
		id:       cell(r, &r.faults, "shopId", table.ID),
		category: cell(r, &r.leftOut, "category", payment.ParseCategory),
		country:  cell(r, &r.leftOut, "country", payment.ParseCountry),
		entry:    cell(r, &r.faults, "entry", parseEntry),
		currency: cmp.Or(cell(r, &r.faults, "currency", payment.ParseCurrency), r.Options.Currency),
		name:     payment.TownName{City: r.text("city"), Region: r.text("region"), PostalCode: r.text("postalCode")},
	}
	sale = Sale{
		Line: uint32(r.row.Line), millis: required(r, "time", parseTime).UnixMilli(),
		Fraud: cell(r, &r.faults, "fraud", table.YesOrNo), Network: cell(r, &r.faults, "network", parseNetwork),
		authenticated: cell(r, &r.leftOut, "authenticated", table.YesOrNo),
	}
	if r.columns["amountCents"] >= 0 {
		sale.minor = required(r, "amountCents", parseMinor)
	} else {
		sale.minor = required(r, "amount", func(text string) (int64, error) { return parseMajor(text, at.currency) })
	}
	before := len(r.leftOut)
	latitude, longitude := cell(r, &r.leftOut, "latitude", table.Latitude.Degrees), cell(r, &r.leftOut, "longitude", table.Longitude.Degrees)
	if len(r.leftOut) == before && r.text("latitude") != "" && r.text("longitude") != "" {
		sale.latitude, sale.longitude = float32(latitude), float32(longitude)
	}
	card := required(r, "card", parseCard)
	sale.card, sale.customer = hashOf("card", card), hashOf("card", card)
	if r.ByCard {
		r.cards[sale.card] = strings.Clone(card)
	} else if customer := cell(r, &r.faults, "customer", table.ID); customer != "" {
		sale.customer = hashOf("customer", customer)
	}
	return sale, at
}

func (r *reader) text(name string) string { return r.row.Value(r.columns[name]) }

func cell[T any](r *reader, faults *[]string, name string, parse func(string) (T, error)) (value T) {
	text := r.text(name)
	if text == "" {
		return value
	}
	parsed, err := parse(text)
	if err != nil {
		*faults = append(*faults, name+" "+err.Error())
		return value
	}
	return parsed
}

func required[T any](r *reader, name string, parse func(string) (T, error)) T {
	if r.text(name) == "" {
		r.faults = append(r.faults, name+" is empty")
	}
	return cell(r, &r.faults, name, parse)
}

// intern stores a shop once, and looks up its town.
func (r *reader) intern(at shop) uint32 {
	n, known := r.shopAt[at]
	if known {
		return n
	}
	// A cell shares its memory with its whole line.
	for _, text := range []*string{&at.id, &at.name.City, &at.name.Region, &at.name.PostalCode} {
		*text = strings.Clone(*text)
	}
	n = uint32(len(r.shops))
	r.shopAt[at] = n
	if at.name != (payment.TownName{}) {
		town, _ := places.Find(at.country, at.name.City, at.name.Region, at.name.PostalCode)
		at.town = town.Place
	}
	r.shops = append(r.shops, at)
	return n
}

// hashOf stands for an id. Among ten million ids, two share one about once in 400,000 files.
func hashOf(kind, id string) uint64 {
	sum := sha256.Sum256([]byte(kind + id))
	return binary.LittleEndian.Uint64(sum[:])
}
