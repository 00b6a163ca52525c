package ledger

import (
	"context"
	"time"

	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

// Filter picks payments. A zero field picks all.
type Filter struct {
	Caller, TransactionID string
	Customer              payment.CustomerID
	Decision              payment.Decision
	// WouldBe picks the payments in monitor mode to which the score gave this decision.
	WouldBe payment.Decision
	// Shop is a payment.Shop.Name.
	Shop     string
	Status   payment.Status
	From, To time.Time
	// NoCards leaves out the payments made by card, whose numbers a till must not learn.
	NoCards bool
	// After is the last payment of the page before.
	After payment.ID
	// Brief leaves out each payment's evidence, number check and shadow score.
	Brief bool
}

func (f Filter) where() db.Where {
	var w db.Where
	w.AndIf(true, "status <> 'checking'")
	w.AndIf(f.Caller != "", "merchant = ?", f.Caller)
	w.AndIf(f.TransactionID != "", "transaction_id = ?", f.TransactionID)
	w.AndIf(f.Customer != "", "customer_id IN (SELECT ? UNION SELECT id FROM customers WHERE merged_into = ?)", f.Customer, f.Customer)
	w.AndIf(f.WouldBe != "", "initial_decision = ? AND resolved_by = 'monitor'", f.WouldBe)
	w.AndIf(f.Shop != "", "shop <> '' AND shop = ?", f.Shop)
	w.AndIf(f.NoCards, "NOT by_card")
	w.AndIf(f.Decision != "", "decision = ?", f.Decision)
	// A payment whose caller could not wait is resolved for the caller, even while its customer or a reviewer is asked.
	w.AndIf(f.Status == payment.Resolved, "resolved_by <> ''")
	w.AndIf(f.Status != "" && f.Status != payment.Resolved, "status = ?", f.Status)
	w.AndIf(!f.From.IsZero(), "arrived_at >= ?", db.Millis(f.From))
	w.AndIf(!f.To.IsZero(), "arrived_at < ?", db.Millis(f.To))
	w.AndIf(f.After != "", "(arrived_at, id) < (SELECT arrived_at, id FROM payments WHERE id = ?)", f.After)
	return w
}

// List lists answered payments, newest first.
func (s Payments) List(ctx context.Context, f Filter, limit int) ([]payment.Payment, error) {
	if err := s.ExpireOverdue(ctx); err != nil {
		return nil, err
	}
	w := f.where()
	// Few rows match these filters, so sorting them beats walking an index of
	// all payments in time order. The + 0 leaves the planner no such choice.
	open := f.Decision == payment.Clarify || (f.Status != "" && f.Status != payment.Resolved)
	w.AndIf(open, "id IN (SELECT id FROM payments WHERE status <> 'resolved')")
	rest := w.Clause("ORDER BY arrived_at DESC, id DESC", limit)
	if open || f.TransactionID != "" || f.Customer != "" {
		// Only the ids are sorted, so that the JSON of the rows that are left out is never read.
		const order = "ORDER BY arrived_at + 0 DESC, id DESC"
		rest = "WHERE id IN (SELECT id FROM payments " + w.Clause(order, limit) + ") " + order
	}
	fields := (*paymentRow).fields
	if f.Brief {
		fields = (*paymentRow).briefFields
	}
	return paymentsInto(ctx, s.db.Reader, fields, rest, w.Args...)
}

// ReviewQueue lists the payments that wait for a reviewer, the most urgent first.
func (s Payments) ReviewQueue(ctx context.Context, limit int) ([]payment.Payment, error) {
	return payments(ctx, s.db.Reader,
		`WHERE status <> 'resolved' AND status = 'waiting_review' AND expires_at > $1 ORDER BY expires_at LIMIT $2`, db.Millis(s.now()),
		limit)
}

// CountWaiting counts the open payments that still have time, by status.
func (s Payments) CountWaiting(ctx context.Context) (map[payment.Status]int, error) {
	type row struct {
		status payment.Status
		n      int
	}
	rows, err := db.All(ctx, s.db.Reader, func(r *row) []any { return []any{&r.status, &r.n} },
		`SELECT status, COUNT(*) FROM payments WHERE status <> 'resolved' AND expires_at > $1 GROUP BY status`, db.Millis(s.now()))
	counts := map[payment.Status]int{}
	for _, r := range rows {
		counts[r.status] = r.n
	}
	return counts, err
}

// Masked is a payment with as much of its number as staff see without asking.
type Masked struct {
	payment.Payment
	// Phone is empty once the customer has been erased.
	Phone string
	// Card is a CardName. It is empty for a payment that named only a number.
	Card string
}

// Mask adds their masked numbers to a page of payments, in one query.
func (s Payments) Mask(ctx context.Context, page []payment.Payment) ([]Masked, error) {
	ids := make([]payment.CustomerID, len(page))
	for i, p := range page {
		ids[i] = p.Purchase.Customer
	}
	rows, err := db.In(ctx, s.db.Reader, (*customerRow).fields, selectCustomer+`WHERE id IN`, ids)
	if err != nil {
		return nil, err
	}
	holders := map[payment.CustomerID]Customer{}
	for _, row := range rows {
		customer, err := s.openCustomer(row, nil)
		if err != nil {
			return nil, err
		}
		holders[customer.ID] = customer
	}
	masked := make([]Masked, len(page))
	for i, p := range page {
		masked[i] = Masked{Payment: p}
		if holder, held := holders[p.Purchase.Customer]; held {
			masked[i].Phone, masked[i].Card = holder.Phone.String(), CardName(p.Purchase.Card, holder.Open(p.Purchase.Last4))
		}
	}
	return masked, nil
}
