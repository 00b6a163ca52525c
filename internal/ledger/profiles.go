package ledger

import (
	"context"
	"time"

	"simshield/internal/customer"
	"simshield/internal/payment"
)

// profileLength is how many of a customer's latest payments and audit entries a profile holds.
const profileLength = 50

// Profile is a customer as staff see them.
type Profile struct {
	Customer Customer
	Record   *customer.Record
	Cards    []payment.Card
	Payments []payment.Payment
	Trail    []AuditLine
}

// OpenProfile gathers a customer's profile, and writes to the audit trail who asked.
func (s Customers) OpenProfile(ctx context.Context, id payment.CustomerID, actor string) (p Profile, err error) {
	if p.Customer, err = s.Get(ctx, id); err != nil {
		return p, err
	}
	if p.Record, err = s.Record(ctx, id); err != nil {
		return p, err
	}
	if p.Cards, err = s.ledger.Cards.List(ctx, p.Customer); err != nil {
		return p, err
	}
	if p.Payments, err = s.ledger.Payments.List(ctx, Filter{Customer: id}, profileLength); err != nil {
		return p, err
	}
	if p.Trail, err = s.ledger.Audit.Trail(ctx, string(id), time.Time{}, profileLength); err != nil {
		return p, err
	}
	return p, s.ledger.Audit.Add(ctx, AuditEntry{Actor: actor, Action: "customer.opened", Subject: string(id), Customer: id})
}
