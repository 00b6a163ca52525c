package ledger

import (
	"context"

	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

// Labeller is who says what a payment turned out to be.
type Labeller struct {
	Name  string
	Staff bool
}

// Label records what a payment turned out to be, and audits that if it changes anything.
// Fraud also lands on the repeat that the payment's pass let through.
func (s Payments) Label(ctx context.Context, id payment.ID, label payment.Label, who Labeller) (payment.Payment, error) {
	label.ByStaff = who.Staff
	var repeat payment.ID
	p, err := s.amend(ctx, id, func(tx db.Querier, c Change) error {
		p, before := c.Payment, *c.Payment
		c.Record.Label(p, label, c.Now)
		repeat = c.Record.RepeatOf(p.Purchase)
		if p.Label == before.Label && p.Disowned() == before.Disowned() {
			return nil
		}
		action := "payment.labelled_good"
		if label.Fraud {
			action = "payment.labelled_fraud"
		}
		return s.audit(ctx, tx, AuditEntry{Actor: who.Name, Action: action, Subject: string(id), Card: p.Purchase.Card})
	})
	if err == nil && repeat != "" && label.Fraud && p.Fraud() {
		_, err = s.Label(ctx, repeat, label, who)
	}
	return p, err
}
