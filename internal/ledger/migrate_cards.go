package ledger

import (
	"context"
	"database/sql"
	"encoding/json"
	"fmt"

	"simshield/internal/customer"
	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

// splitRecords is migration 19: it moves what format 2 remembered for a number to the cards that it is about.
func (s *store) splitRecords(ctx context.Context, tx *sql.Tx) error {
	var after payment.CustomerID
	for {
		ids, err := db.All(ctx, tx, db.Column[payment.CustomerID],
			`SELECT id FROM customers WHERE id > $1 AND record <> '{}' ORDER BY id LIMIT $2`, after, batch)
		if err != nil || len(ids) == 0 {
			return err
		}
		for _, id := range ids {
			if err := s.splitRecord(ctx, tx, id); err != nil {
				return fmt.Errorf("upgrade the record of %s: %w", id, err)
			}
		}
		after = ids[len(ids)-1]
	}
}

func (s *store) splitRecord(ctx context.Context, tx db.Querier, id payment.CustomerID) error {
	record, err := loadNumber(ctx, tx, id, "")
	if err != nil {
		return err
	}
	var old customer.Format2
	if err := json.Unmarshal([]byte(record.text), &old); err != nil {
		return err
	}
	sales := make([]payment.ID, len(old.Sales))
	for i, sale := range old.Sales {
		sales[i] = sale.ID
	}
	purchases, err := db.In(ctx, tx, func(p *payment.Purchase) []any { return []any{db.JSON(p)} },
		`SELECT purchase FROM payments WHERE customer_id <> '' AND id IN`, sales)
	if err != nil {
		return err
	}
	cardOf := map[payment.ID]payment.CardID{}
	for _, purchase := range purchases {
		cardOf[purchase.ID] = purchase.Card
	}
	if err := record.loadCards(ctx, tx, "", ""); err != nil {
		return err
	}
	for _, card := range old.CardsNamed(cardOf) { // some have since moved to other numbers
		if err := record.loadCards(ctx, tx, card, ""); err != nil {
			return err
		}
	}
	if err := dateMoves(ctx, tx, &record.Record); err != nil {
		return err
	}
	old.Upgrade(&record.Record, cardOf)
	return record.save(ctx, tx, s.Now())
}

// dateMoves reads from the alerts when each card came to a number to which one was lately moved.
func dateMoves(ctx context.Context, tx db.Querier, record *customer.Record) error {
	if record.Swaps[payment.CardMove].ChangedAt.IsZero() {
		return nil
	}
	for id, card := range record.Cards {
		moves, err := db.All(ctx, tx, func(a *payment.Alert) []any { return []any{db.Time(&a.At), &a.Customer} },
			`SELECT raised_at, customer_id FROM alerts WHERE kind = 'card_moved' AND card_id = $1 ORDER BY raised_at DESC LIMIT 1`, id)
		if err != nil {
			return err
		}
		if len(moves) > 0 && !card.Elsewhere {
			card.MovedAt, card.TiedAt, card.MovedFrom = moves[0].At, moves[0].At, []payment.CustomerID{moves[0].Customer}
		}
	}
	return nil
}
