package rules

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"cel.dev/cel-go/cel"

	"simshield/internal/payment"
	"simshield/internal/places"
	"simshield/internal/risk"
)

// name is something that a rule can read. Rules are stored, so a name may be added but never changed.
type name struct {
	kind *cel.Type
	read func(*risk.Facts) any
}

func text(read func(*risk.Facts) string) name {
	return name{cel.StringType, func(f *risk.Facts) any { return read(f) }}
}

func whole[N int | int64](read func(*risk.Facts) N) name {
	return name{cel.IntType, func(f *risk.Facts) any { return int64(read(f)) }}
}

var names = func() map[string]name {
	all := map[string]name{
		"payment.amountCents":     whole(func(f *risk.Facts) int64 { return f.Purchase.Billed().Minor }),
		"payment.currency":        text(func(f *risk.Facts) string { return string(f.Purchase.Billed().Currency) }),
		"payment.merchant":        text(func(f *risk.Facts) string { return f.Purchase.Caller }),
		"payment.merchantName":    text(func(f *risk.Facts) string { return f.Purchase.ShopName }),
		"payment.transactionId":   text(func(f *risk.Facts) string { return f.Purchase.TransactionID }),
		"payment.terminalId":      text(func(f *risk.Facts) string { return f.Purchase.Terminal }),
		"payment.posCountry":      text(func(f *risk.Facts) string { return f.Purchase.Country }),
		"payment.category":        text(func(f *risk.Facts) string { return f.Purchase.Category }),
		"payment.shopId":          text(func(f *risk.Facts) string { return f.Purchase.ShopID }),
		"payment.entry":           text(func(f *risk.Facts) string { return string(f.Purchase.Entry) }),
		"payment.onClarify":       text(func(f *risk.Facts) string { return string(cmp.Or(f.Purchase.OnClarify, payment.Wait)) }),
		"payment.posCity":         text(func(f *risk.Facts) string { return places.Key(f.Purchase.Town.City) }),
		"payment.posRegion":       text(func(f *risk.Facts) string { return places.Key(f.Purchase.Town.Region) }),
		"payment.posPostalCode":   text(func(f *risk.Facts) string { return places.Key(f.Purchase.Town.PostalCode) }),
		"payment.place":           text(func(f *risk.Facts) string { return string(f.Purchase.Precision()) }),
		"payment.shopCurrency":    text(func(f *risk.Facts) string { return string(f.Purchase.Amount.Currency) }),
		"payment.shopAmountCents": whole(func(f *risk.Facts) int64 { return f.Purchase.Amount.Minor }),
		"payment.authenticated":   {cel.BoolType, func(f *risk.Facts) any { return f.Purchase.Authenticated }},
		"payment.localHour":       whole(func(f *risk.Facts) int { return places.LocalTime(f.Purchase).Hour() }),
		"payment.posLatitude":     {cel.DoubleType, func(f *risk.Facts) any { return f.Purchase.Place.Latitude }},
		"payment.posLongitude":    {cel.DoubleType, func(f *risk.Facts) any { return f.Purchase.Place.Longitude }},
		"payment.occurredAt":      {cel.TimestampType, func(f *risk.Facts) any { return f.Purchase.At() }},
		"payment.metadata":        {cel.MapType(cel.StringType, cel.StringType), func(f *risk.Facts) any { return f.Purchase.Metadata }},

		"customer.enrolled":             {cel.BoolType, func(f *risk.Facts) any { return !f.Memory.LinkedAt.IsZero() }},
		"customer.lineType":             text(func(f *risk.Facts) string { return f.LineType.Word() }),
		"customer.salesSinceConfirmed":  whole(func(f *risk.Facts) int { return f.Memory.Exposure.Sales }),
		"customer.amountSinceConfirmed": whole(func(f *risk.Facts) int64 { return f.Memory.Exposure.Amounts[f.Purchase.Billed().Currency] }),

		"card.familiarShop":  {cel.BoolType, func(f *risk.Facts) any { return f.Memory.Familiar }},
		"card.largestAtShop": whole(func(f *risk.Facts) int64 { return f.Memory.Largest }),
		"card.subscribed":    {cel.BoolType, func(f *risk.Facts) any { return f.Memory.Subscribed }},

		"factors": {cel.ListType(cel.StringType), func(f *risk.Facts) any { return f.Factors }},
		"score":   whole(func(f *risk.Facts) int { return f.Score }),
	}
	all["payment.billingAmountCents"], all["payment.billingCurrency"] = all["payment.amountCents"], all["payment.currency"]
	for period, volume := range map[string]func(*risk.Facts) payment.Volume{
		"LastHour": func(f *risk.Facts) payment.Volume { return f.Memory.Activity.Hour },
		"LastDay":  func(f *risk.Facts) payment.Volume { return f.Memory.Activity.Day },
		"LastWeek": func(f *risk.Facts) payment.Volume { return f.Memory.Activity.Week },
	} {
		all["customer.sales"+period] = whole(func(f *risk.Facts) int { return volume(f).Sales })
		all["customer.unapproved"+period] = whole(func(f *risk.Facts) int { return volume(f).Unapproved })
		all["customer.amount"+period] = whole(func(f *risk.Facts) int64 { return volume(f).Amount })
	}
	addCardNames(all)
	addShopNames(all)
	return all
}()

func addCardNames(all map[string]name) {
	all["card.id"] = text(func(f *risk.Facts) string { return string(f.Purchase.Card) })
	for period, count := range map[string]func(payment.Counts) int{
		"LastTenMinutes": func(c payment.Counts) int { return c.TenMinutes },
		"LastHour":       func(c payment.Counts) int { return c.Hour },
		"LastDay":        func(c payment.Counts) int { return c.Day },
		"LastWeek":       func(c payment.Counts) int { return c.Week },
	} {
		all["card.sales"+period] = whole(func(f *risk.Facts) int { return count(f.Memory.Card.All) })
		for _, kind := range payment.Entries() {
			path := "card." + strings.Replace(string(kind), "_pin", "Pin", 1) + period
			all[path] = whole(func(f *risk.Facts) int { return count(f.Memory.Card.ByKind[kind]) })
		}
	}
}

func addShopNames(all map[string]name) {
	for period, volume := range map[string]func(*risk.Facts) payment.ShopVolume{
		"LastHour": func(f *risk.Facts) payment.ShopVolume { return f.Memory.Shop.Hour },
		"LastDay":  func(f *risk.Facts) payment.ShopVolume { return f.Memory.Shop.Day },
		"LastWeek": func(f *risk.Facts) payment.ShopVolume { return f.Memory.Shop.Week },
	} {
		all["shop.cards"+period] = whole(func(f *risk.Facts) int { return volume(f).Cards })
		all["shop.sales"+period] = whole(func(f *risk.Facts) int { return volume(f).Sales })
		all["shop.declines"+period] = whole(func(f *risk.Facts) int { return volume(f).Declines })
		all["shop.frauds"+period] = whole(func(f *risk.Facts) int { return volume(f).Frauds })
	}
}

// Names lists what a rule can read, beside its policy's lists.
func Names() []string { return slices.Sorted(maps.Keys(names)) }

// Nearest picks the known name that takes the fewest edits to reach.
func Nearest(written string, known []string) string {
	return slices.MinFunc(known, func(a, b string) int { return distance(written, a) - distance(written, b) })
}

func distance(written, known string) int {
	a, b := []rune(strings.ToLower(written)), []rune(strings.ToLower(known))
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		diagonal := row[0]
		row[0] = i + 1
		for j := range b {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	// A name that was only cut short, at either end, is nearer than its length says.
	if strings.Contains(string(b), string(a)) {
		return min(row[len(b)], 1)
	}
	return row[len(b)]
}
