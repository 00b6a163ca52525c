package ledger

import (
	"context"
	"time"

	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

// Label records what a payment turned out to be, on the word of a merchant or
// of staff. A label with no time is dated now.
func (l *Ledger) Label(ctx context.Context, id payment.ID, label payment.Label, actor string) (payment.Payment, error) {
	return l.amend(ctx, id, func(tx db.Querier, p *payment.Payment) error {
		if p.Label != nil && p.Label.Fraud == label.Fraud && p.Label.Source == label.Source {
			return nil // a repeat must not make old fraud recent
		}
		if err := l.label(ctx, tx, p, label); err != nil {
			return err
		}
		action := "payment.labelled_good"
		if label.Fraud {
			action = "payment.labelled_fraud"
		}
		return l.audit(ctx, tx, AuditEntry{Actor: actor, Action: action, Subject: string(id)})
	})
}

// label writes a label. Reports and chargebacks outrank what is only implied by
// an answer or a review, except that a customer's "no" always counts.
func (l *Ledger) label(ctx context.Context, tx db.Querier, p *payment.Payment, label payment.Label) error {
	reported := func(l payment.Label) bool {
		return l.Source == payment.FromReport || l.Source == payment.FromChargeback
	}
	disowned := label.Fraud && label.Source == payment.FromCustomer
	if p.Label != nil && reported(*p.Label) && !reported(label) && !disowned {
		return nil
	}
	if label.At.IsZero() {
		label.At = l.now().UTC().Truncate(time.Millisecond)
	}
	p.Label = &label
	if err := db.Exec(ctx, tx, `UPDATE payments SET fraud = $2, label_source = $3, labelled_at = $4 WHERE id = $1`,
		p.Purchase.ID, label.Fraud, label.Source, db.Millis(label.At)); err != nil {
		return err
	}
	if disowned {
		p.Disowned = true
		if err := db.Exec(ctx, tx, `UPDATE payments SET disowned_at = labelled_at WHERE id = $1`, p.Purchase.ID); err != nil {
			return err
		}
	}
	if !label.Fraud {
		return nil
	}
	return db.Exec(ctx, tx, `UPDATE passes SET spent_on = 'revoked' WHERE id IN ($1, $2) AND spent_on = ''`,
		passID(p.Purchase.ID, false), passID(p.Purchase.ID, true))
}

// Disown records a customer's "this wasn't me", whatever the payment's outcome.
// It also denies a payment that a terminated run has left open.
func (l *Ledger) Disown(ctx context.Context, id payment.ID) (payment.Payment, error) {
	return l.amend(ctx, id, func(tx db.Querier, p *payment.Payment) error {
		if p.Open() {
			if err := l.resolve(ctx, tx, p, payment.Outcome{Decision: payment.Deny, By: payment.ByCustomer, SuggestBlock: true}); err != nil {
				return err
			}
		}
		if p.Disowned {
			return nil
		}
		return l.label(ctx, tx, p, payment.Label{Fraud: true, Source: payment.FromCustomer})
	})
}
