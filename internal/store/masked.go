package store

import (
	"context"
	"strings"

	"simshield/internal/payment"
)

// Masked is a payment with as much of its number as staff see without asking.
type Masked struct {
	payment.Payment
	// Phone is empty once the customer has been erased.
	Phone string
}

// Mask adds their masked numbers to a page of payments, in one query.
func (l *Ledger) Mask(ctx context.Context, page []payment.Payment) ([]Masked, error) {
	if len(page) == 0 {
		return nil, nil
	}
	ids := make([]any, len(page))
	for i, p := range page {
		ids[i] = p.Purchase.Customer
	}
	var w where
	w.andIf(true, "id IN (?"+strings.Repeat(", ?", len(ids)-1)+")", ids...)
	rows, err := all(ctx, l.reader, (*customerRow).fields, selectCustomer+w.clause("", len(ids)), w.args...)
	if err != nil {
		return nil, err
	}
	phones := map[payment.CustomerID]string{}
	for _, row := range rows {
		customer, err := l.openCustomer(row, nil)
		if err != nil {
			return nil, err
		}
		phones[customer.ID] = customer.Phone.String()
	}
	masked := make([]Masked, len(page))
	for i, p := range page {
		masked[i] = Masked{Payment: p, Phone: phones[p.Purchase.Customer]}
	}
	return masked, nil
}
