package ledger

import (
	"context"
	"errors"
	"time"

	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

// How long a pass lasts, by who gave it.
const (
	customerPassLifetime = 15 * time.Minute
	staffPassLifetime    = 24 * time.Hour
)

// GrantRetryPass answers a late yes: it lets one repeat of a purchase that
// timed out through. A payment gives one such pass ever, and none once it is
// labelled fraud. It reports whether the pass can be used now.
func (l *Ledger) GrantRetryPass(ctx context.Context, id payment.ID) (usable bool, err error) {
	_, err = l.amend(ctx, id, func(tx db.Querier, p *payment.Payment) error {
		if p.Open() || p.Outcome.By != payment.ByTimeout || p.Disowned || (p.Label != nil && p.Label.Fraud) {
			return nil
		}
		if err := l.grantPass(ctx, tx, *p, false); err != nil {
			return err
		}
		usable, err = db.One(ctx, tx, db.Column[bool], `SELECT EXISTS (SELECT 1 FROM passes WHERE id = $1 AND spent_on = '' AND expires_at > $2)`,
			passID(id, false), db.Millis(l.now()))
		return err
	})
	return usable, err
}

func passID(id payment.ID, fromStaff bool) string {
	if fromStaff {
		return string(id) + "/appeal"
	}
	return string(id) + "/late-yes"
}

func (l *Ledger) grantPass(ctx context.Context, tx db.Querier, p payment.Payment, fromStaff bool) error {
	lifetime := customerPassLifetime
	if fromStaff {
		lifetime = staffPassLifetime
	}
	return db.Exec(ctx, tx, `
		INSERT INTO passes (id, customer_id, merchant, amount_minor, currency, covers, from_staff, expires_at)
		SELECT $1, id, $3, $4, $5, $6, $7, $8 FROM customers WHERE id = $2 ON CONFLICT DO NOTHING`,
		passID(p.Purchase.ID, fromStaff), p.Purchase.Customer, p.Purchase.Merchant, p.Purchase.Amount.Minor, p.Purchase.Amount.Currency,
		db.JSON(p.Assessment.Adverse), fromStaff, db.Millis(l.now().Add(lifetime)))
}

func (l *Ledger) passFor(ctx context.Context, purchase payment.Purchase) (*payment.Pass, error) {
	pass, err := db.One(ctx, l.db.Reader, func(p *payment.Pass) []any { return []any{&p.ID, db.JSON(&p.Covers), &p.FromStaff} }, `
		SELECT id, covers, from_staff FROM passes
		WHERE customer_id = $1 AND merchant = $2 AND amount_minor = $3 AND currency = $4 AND spent_on = '' AND expires_at > $5
		ORDER BY from_staff DESC, expires_at LIMIT 1`,
		purchase.Customer, purchase.Merchant, purchase.Amount.Minor, purchase.Amount.Currency, db.Millis(l.now()))
	if errors.Is(err, ErrNotFound) {
		return nil, nil
	}
	return &pass, err
}

// spendPass uses up the pass of an approved repeat, even one that its score
// would have approved: the purchase it was given for has now been made.
func spendPass(ctx context.Context, tx db.Querier, p payment.Payment) error {
	pass := p.Evidence.Memory.Pass
	if pass == nil || p.Assessment.Decision != payment.Approve {
		return nil
	}
	spent, err := db.Changed(ctx, tx, `UPDATE passes SET spent_on = $2 WHERE id = $1 AND spent_on = ''`, pass.ID, p.Purchase.ID)
	if err == nil && !spent && p.Assessment.ByPass {
		return ErrPassSpent
	}
	return err
}
