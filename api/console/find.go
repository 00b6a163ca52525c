package console

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"simshield/api/request"
	"simshield/internal/ledger"
	"simshield/internal/payment"
)

// Find is what the search box found, when that is not one page to go to.
type Find struct {
	// Text is what was typed, unless it may be a card's number.
	Text, Notice string
	Cards        []ledger.HeldCard
	Shops        []ledger.NamedShop
	Payments     []ledger.Masked
}

func (Find) template() string { return "find" }

// Full reports whether there may be more matches than are shown.
func (f Find) Full() bool { return max(len(f.Cards), len(f.Shops), len(f.Payments)) >= findLength }

const findLength = 200

// findPage takes its text by POST, so that no number or token reaches a URL. One text can be several
// things, such as a card's last digits and a transaction's id, so it is tried as each.
func (s *Console) findPage(c request.Call) (Page, error) {
	page := Find{Text: fieldText(c.Gin.PostForm("q"))}
	if page.Text == "" {
		return page, nil
	}
	target, err := s.exactMatch(c, page.Text)
	if err != nil {
		return nil, err
	}
	if target != "" {
		return s.redirect(c, target)
	}
	if err := s.gatherMatches(c, &page); err != nil {
		return nil, err
	}
	if len(page.Cards)+len(page.Shops)+len(page.Payments) > 0 {
		return page, nil
	}
	page.Notice = "Nothing matches."
	if _, err := payment.ParsePhone(page.Text, s.Find.Region); errors.Is(err, payment.ErrNationalNumber) {
		page.Notice = "Nothing matches. " + numberAdvice
	}
	if payment.LooksLikeCardNumber(page.Text) {
		page.Text, page.Notice = "", "That looks like a whole card number, which SimShield never holds. Type only its last four digits."
	}
	return page, nil
}

const numberAdvice = "Type a phone number with its + and country code, as in +34600123456."

// exactMatch gives the page of the one record that a text names, or the empty text.
func (s *Console) exactMatch(c request.Call, text string) (string, error) {
	customerPage := func(holder ledger.Customer, err error) (string, error) {
		return "/ops/customers/" + string(holder.ID), err
	}
	cardPage := func(card payment.Card, holder ledger.Customer, err error) (string, error) {
		return "/ops/customers/" + string(holder.ID) + "#" + string(card.ID), err
	}
	id := strings.ToLower(text)
	for _, try := range []func() (string, error){
		func() (string, error) { return cardPage(s.Ledger.Cards.Find(c, payment.CardToken(text))) },
		func() (string, error) { return cardPage(s.Ledger.Cards.Get(c, payment.CardID(id))) },
		func() (string, error) { return customerPage(s.Ledger.Customers.Get(c, payment.CustomerID(id))) },
		func() (string, error) {
			_, err := s.Ledger.Payments.Get(c, payment.ID(id))
			return "/ops/payments/" + id, err
		},
		func() (string, error) {
			phone, err := payment.ParsePhone(text, s.Find.Region)
			if err != nil {
				return "", ledger.ErrNotFound
			}
			return customerPage(s.Ledger.Customers.Find(c, phone))
		},
	} {
		if target, err := try(); !errors.Is(err, ledger.ErrNotFound) && !errors.Is(err, ledger.ErrErased) {
			return target, err
		}
	}
	return "", nil
}

func (s *Console) gatherMatches(c request.Call, page *Find) error {
	var cardsErr, shopsErr, paymentsErr error
	if last4, err := payment.ParseLast4(page.Text); err == nil {
		page.Cards, cardsErr = s.Ledger.Cards.EndingIn(c, last4, findLength)
		slices.SortFunc(page.Cards, func(a, b ledger.HeldCard) int { return cmp.Compare(a.Phone, b.Phone) })
	}
	page.Shops, shopsErr = s.Ledger.Shops.Search(c, page.Text, findLength)
	page.Payments, paymentsErr = s.maskedPayments(c, Query{Transaction: page.Text}, findLength)
	return errors.Join(cardsErr, shopsErr, paymentsErr)
}
