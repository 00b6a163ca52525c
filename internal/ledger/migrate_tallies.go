package ledger

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"time"

	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

// tallyOldPayments is migration 33: it gives the stored payments their shop, and counts them afresh.
func (s *store) tallyOldPayments(ctx context.Context, tx *sql.Tx) error {
	err := db.Exec(ctx, tx, `UPDATE payments SET shop = merchant || COALESCE('/' || (`+s.jsonText("purchase", "shopId")+`), '')`)
	for _, table := range []string{"tally_changes", "shop_tallies", "day_tallies"} {
		err = errors.Join(err, db.Exec(ctx, tx, `DELETE FROM `+table))
	}
	if err != nil {
		return err
	}
	type visit struct {
		shop     payment.Shop
		customer payment.CustomerID
		card     payment.CardID
	}
	visits, last := map[visit]time.Time{}, payment.Purchase{}
	for {
		rows, err := db.All(ctx, tx, func(r *paymentRow) []any {
			return []any{
				db.JSON(&r.Purchase), &r.Purchase.ID, db.Time(&r.Purchase.ArrivedAt), db.JSON(&r.Outcome), db.JSON(&r.Evidence),
				&r.Assessment.Decision, &r.answer.Decision, &r.answer.By, &r.label.Fraud, &r.label.Source, db.Time(&r.label.At),
				db.Time(&r.DisownedAt), db.JSON(&r.Shadow),
			}
		}, `SELECT purchase, id, arrived_at, outcome, evidence, initial_decision, decision, resolved_by,
				fraud, label_source, labelled_at, disowned_at, shadow
			FROM payments WHERE (arrived_at, id) > ($1, $2) ORDER BY arrived_at, id LIMIT $3`, db.Millis(last.ArrivedAt), last.ID, batch)
		if err != nil || len(rows) == 0 {
			return err
		}
		var changes []tallyChange
		for _, row := range rows {
			p := row.payment()
			last = p.Purchase
			key := visit{last.Shop(), last.Customer, last.Card}
			changes = append(changes, tallyChanges(payment.Payment{}, p, visits[key])...)
			if p.Answered() && last.At().After(visits[key]) && s.now().Sub(last.At()) < 8*oneDay {
				visits[key] = last.At()
			}
		}
		if err := addTallies(ctx, tx, changes, s.now()); err != nil {
			return fmt.Errorf("count the stored payments: %w", err)
		}
	}
}
