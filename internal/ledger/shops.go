package ledger

import (
	"context"
	"fmt"
	"strings"
	"time"

	"simshield/internal/ledger/db"
	"simshield/internal/payment"
	"simshield/internal/places"
)

// Shops holds what all cards together have done at each shop. A shop is known by its payment.Shop.Name.
type Shops struct{ *store }

var shopWindows = []window{{time.Hour, time.Minute}, {oneDay, time.Hour}, {7 * oneDay, 6 * time.Hour}}

// activityQuery is one statement, so that a change is seen once even while it is being moved into the tallies.
var activityQuery = func() string {
	parts := make([]string, len(shopWindows))
	for i, w := range shopWindows {
		parts[i] = fmt.Sprintf(`
			SELECT %[1]d, CAST(SUM(sales) AS BIGINT), CAST(SUM(declines) AS BIGINT), CAST(SUM(frauds) AS BIGINT), CAST(SUM(cards) AS BIGINT)
			FROM (SELECT sales, declines, frauds, cards FROM shop_tallies WHERE shop = $1 AND step = %[2]d AND slot >= $%[3]d
				UNION ALL SELECT sales, declines, frauds, cards FROM tally_changes WHERE shop = $1 AND at >= $%[3]d
				UNION ALL SELECT 0, 0, 0, 0) AS counted`, i, w.step.Milliseconds(), i+2)
	}
	return strings.Join(parts, " UNION ALL ")
}()

// Activity reads a shop's counts. It takes no lock, and reads about as many rows however busy the shop is.
func (s Shops) Activity(ctx context.Context, shop string) (a payment.ShopActivity, _ error) {
	type row struct {
		window int
		payment.ShopVolume
	}
	args := []any{shop}
	for _, w := range shopWindows {
		args = append(args, db.Millis(w.start(s.now())))
	}
	rows, err := db.All(ctx, s.db.Reader, func(r *row) []any { return []any{&r.window, &r.Sales, &r.Declines, &r.Frauds, &r.Cards} },
		activityQuery, args...)
	volumes := []*payment.ShopVolume{&a.Hour, &a.Day, &a.Week}
	for _, r := range rows {
		*volumes[r.window] = r.ShopVolume
	}
	return a, err
}

// NamedShop is a shop, with the name that one of its first sales gave it.
type NamedShop struct{ Shop, Name string }

func (n *NamedShop) fields() []any { return []any{&n.Shop, &n.Name} }

// Get reads one shop.
func (s Shops) Get(ctx context.Context, shop string) (NamedShop, error) {
	if err := s.fold(ctx); err != nil {
		return NamedShop{}, err
	}
	return db.One(ctx, s.db.Reader, (*NamedShop).fields, `SELECT shop, name FROM shops WHERE shop = $1`, shop)
}

// Search finds shops by a part of their name or id, whatever its case, accents and punctuation.
func (s Shops) Search(ctx context.Context, text string, limit int) ([]NamedShop, error) {
	key := places.Key(text)
	if key == "" {
		return nil, nil
	}
	if err := s.fold(ctx); err != nil {
		return nil, err
	}
	return db.All(ctx, s.db.Reader, (*NamedShop).fields,
		`SELECT shop, name FROM shops WHERE search_text LIKE $1 ORDER BY LENGTH(search_text), shop LIMIT $2`, "%"+key+"%", limit)
}

// Visitor is a card that was used at a shop.
type Visitor struct {
	Card          payment.CardID
	Sales, Frauds int
	LastAt        time.Time
}

// Visitors lists the cards of some of a shop's sales in a period, the latest first. If the period has more
// sales than the limit, next is the payment after which to go on.
func (s Shops) Visitors(ctx context.Context, f Filter, limit int) (visitors []Visitor, next payment.ID, _ error) {
	type sale struct {
		id    payment.ID
		card  payment.CardID
		at    time.Time
		fraud bool
	}
	w := f.where()
	w.AndIf(true, "by_card AND customer_id <> ''")
	sales, err := db.All(ctx, s.db.Reader, func(s *sale) []any { return []any{&s.id, &s.card, db.Time(&s.at), &s.fraud} },
		`SELECT id, COALESCE(`+s.jsonText("purchase", "card")+`, ''), arrived_at, fraud OR disowned_at > 0 FROM payments `+
			w.Clause("ORDER BY arrived_at DESC, id DESC", limit+1), w.Args...)
	if len(sales) > limit {
		sales, next = sales[:limit], sales[limit-1].id
	}
	position := map[payment.CardID]int{}
	for _, sale := range sales {
		if _, seen := position[sale.card]; !seen {
			position[sale.card] = len(visitors)
			visitors = append(visitors, Visitor{Card: sale.card, LastAt: sale.at})
		}
		visitor := &visitors[position[sale.card]]
		visitor.Sales++
		if sale.fraud {
			visitor.Frauds++
		}
	}
	return visitors, next, err
}
