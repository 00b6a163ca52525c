package console

import (
	"simshield/api/request"
	"simshield/internal/ledger"
	"simshield/internal/payment"
	"simshield/internal/risk/catalogue"
)

// Lists is the live policy's lists.
type Lists struct {
	Lists []ListPart
	Cards map[payment.CardID]ledger.HeldCard
}

// ListPart is the start of a list.
type ListPart struct {
	catalogue.List
	Size int
}

func (Lists) template() string { return "lists" }

// Card gives the card that an entry names, or the zero value.
func (l Lists) Card(entry string) ledger.HeldCard { return l.Cards[payment.CardID(entry)] }

const listLength = 100

func (s *Console) listsPage(c request.Call) (Page, error) {
	lists, err := s.Policies.Lists(c)
	if err != nil {
		return nil, err
	}
	var (
		page Lists
		ids  []payment.CardID
	)
	for _, list := range lists {
		size := len(list.Entries)
		list.Entries = list.Entries[:min(size, listLength)]
		page.Lists = append(page.Lists, ListPart{List: list, Size: size})
		for _, e := range list.Entries {
			ids = append(ids, payment.CardID(e.Entry))
		}
	}
	page.Cards, err = s.Ledger.Cards.Held(c, ids)
	return page, err
}
