package ledger

import (
	"context"
	"errors"
	"time"

	"simshield/internal/customer"
	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

// Lesson is something to teach one card's record.
type Lesson struct {
	Token payment.CardToken
	Teach func(*customer.Card)
}

// Teach applies lessons in one transaction, and returns the tokens that name no card. A dry run only looks them up.
func (s Cards) Teach(ctx context.Context, lessons []Lesson, how PutOptions) (unknown []payment.CardToken, err error) {
	err = s.enter(ctx, how, func(tx db.Querier) error {
		for _, lesson := range lessons {
			card, err := db.One(ctx, tx, func(c *payment.Card) []any { return []any{&c.ID, &c.Customer} },
				`SELECT id, customer_id FROM cards WHERE token_hash = $1 AND removed_at = 0`, s.tokenHash(lesson.Token))
			switch {
			case errors.Is(err, ErrNotFound):
				unknown, err = append(unknown, lesson.Token), nil
			case err == nil && !how.DryRun:
				err = s.changeRecord(ctx, tx, card.Customer, func(r *customer.Record, _ time.Time) error {
					if record := r.Cards[card.ID]; record != nil { // unless it has moved this moment
						lesson.Teach(record)
					}
					return nil
				})
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
	return unknown, err
}
