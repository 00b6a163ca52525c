package console

import (
	"errors"
	"maps"
	"slices"
	"time"

	"simshield/api/request"
	"simshield/internal/ledger"
	"simshield/internal/payment"
)

// ShopReport is one shop's counts, and the cards that were used there on some days.
type ShopReport struct {
	ledger.NamedShop
	Activity        payment.ShopActivity
	From, To, Error string
	Visitors        []ledger.Visitor
	Cards           map[payment.CardID]ledger.HeldCard
	// Next is the payment that the next page comes after, or empty on the last.
	Next payment.ID
	// Lists names those of the live policy.
	Lists []string
}

func (ShopReport) template() string { return "shop" }

// shopSales is how many sales one page draws its cards from.
const shopSales = 1000

func (s *Console) shopPage(c request.Call) (Page, error) {
	query := ReadQuery(c.Gin.Query)
	shop, err := s.Ledger.Shops.Get(c, query.Shop)
	if err != nil {
		return nil, err
	}
	activity, activityErr := s.Ledger.Shops.Activity(c, shop.Shop)
	policies, policiesErr := s.Policies.InForce(c)
	if err := errors.Join(activityErr, policiesErr); err != nil {
		return nil, err
	}
	page := ShopReport{NamedShop: shop, Activity: activity, From: query.From, To: query.To}
	page.Lists = slices.Sorted(maps.Keys(policies.Live.Lists))
	first, last, err := request.Days(query.From, query.To, c.Arrived)
	if err != nil {
		page.Error = s.refuseDays(c, err)
		return page, nil
	}
	page.From, page.To = first.Format(time.DateOnly), last.Format(time.DateOnly)
	filter := ledger.Filter{Shop: shop.Shop, From: first, To: last.AddDate(0, 0, 1), After: query.After}
	page.Visitors, page.Next, err = s.Ledger.Shops.Visitors(c, filter, shopSales)
	if err != nil {
		return nil, err
	}
	ids := make([]payment.CardID, len(page.Visitors))
	for i, visitor := range page.Visitors {
		ids[i] = visitor.Card
	}
	page.Cards, err = s.Ledger.Cards.Held(c, ids)
	return page, err
}

// refuseDays is refuse for a form's two dates, which staff know by their labels.
func (s *Console) refuseDays(c request.Call, err error) string {
	s.refuse(c, err)
	return "Choose two dates, and let From be no later than To."
}
