package ledger

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"

	"simshield/internal/customer"
	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

// cardMove is a change of number, for one card or for all.
type cardMove struct {
	from, to      Customer
	actor, reason string
	verified      bool
}

// MoveAll moves all of a customer's cards to the number that the issuer has verified to be theirs now.
// It returns the cards, and ErrNotFound if there are none.
func (s Cards) MoveAll(ctx context.Context, from Customer, phone payment.Phone, actor, reason string) ([]payment.Card, error) {
	cards, err := s.List(ctx, from)
	if err != nil || len(cards) == 0 {
		return nil, cmp.Or(err, ErrNotFound)
	}
	to, err := s.ledger.Customers.Ensure(ctx, phone)
	if err != nil {
		return nil, err
	}
	defer s.db.Announce(ctx, EventsTopic)
	return cards, s.db.Transact(ctx, func(tx db.Querier) error {
		move := cardMove{from: from, to: to, actor: actor, reason: reason, verified: true}
		for i := range cards {
			cards[i].Customer, cards[i].Provider = to.ID, "" // a provider belongs to the number
			if err := s.moveRecords(ctx, tx, move, cards[i].ID); err != nil {
				return err
			}
			if err := s.rehouse(ctx, tx, cards[i], from, to); err != nil {
				return err
			}
			if err := s.noteNumberChange(ctx, tx, cards[i].ID, from.Phone, to.Phone); err != nil {
				return err
			}
		}
		// A withdrawal of consent is the person's, whatever their number.
		if from.Consent != nil && !from.Consent.Location && to.Consent == nil {
			if err := s.setConsent(ctx, tx, to, *from.Consent); err != nil {
				return err
			}
		}
		return s.audit(ctx, tx, to.auditEntry(actor, "customer.moved", reason))
	})
}

// moveRecords moves a card's record, and raises the alert that warns the old number.
func (s *store) moveRecords(ctx context.Context, tx db.Querier, move cardMove, card payment.CardID) error {
	// Locking in one order keeps two opposite moves from waiting for each other.
	records := map[payment.CustomerID]*storedRecord{}
	for _, id := range slices.Sorted(slices.Values([]payment.CustomerID{move.from.ID, move.to.ID})) {
		record, err := loadRecord(ctx, tx, id, "", s.db.ForUpdate())
		if err != nil {
			return err
		}
		records[id] = &record
	}
	from, to := records[move.from.ID], records[move.to.ID]
	if from.Cards[card] == nil || to.erased {
		return ErrConflict // another move, or an erasure, came first
	}
	now := s.Now()
	customer.Move{Card: card, From: &from.Record, To: &to.Record, FromID: move.from.ID, Verified: move.verified}.Apply(now)
	to.cardTexts[card] = from.cardTexts[card]
	if err := to.save(ctx, tx, now); err != nil {
		return err
	}
	alert := payment.Alert{ID: NewID("alr"), Kind: payment.CardMoved, At: now, Customer: move.from.ID, Card: card}
	if _, err := s.insertAlert(ctx, tx, alert, true); err != nil {
		return err
	}
	return s.audit(ctx, tx, move.from.cardEntry(card, move.actor, "card.moved_away", move.reason))
}

// rehouse stores a card under a holder, who may be the one that it had. It is ErrConflict if the card has moved meanwhile.
func (s *store) rehouse(ctx context.Context, tx db.Querier, card payment.Card, from, to Customer) error {
	stored, err := db.Changed(ctx, tx,
		`UPDATE cards SET customer_id = $2, sealed_details = $3, removed_at = 0, last4_hash = $5 WHERE id = $1 AND customer_id = $4`,
		card.ID, to.ID, to.sealDetails(card.CardDetails), from.ID, s.last4Hash(card.Last4))
	if err == nil && !stored {
		return ErrConflict
	}
	return err
}

func (c Customer) sealDetails(details payment.CardDetails) payment.Sealed {
	text, _ := json.Marshal(details) // strings always encode
	return c.Key.Seal(string(text))
}

// returnStrandedCards comes before an erasure. It gives each denied card back to the number
// that it came from, as a removed card, so that it is still denied and staff can still clear it.
func (s *store) returnStrandedCards(ctx context.Context, tx db.Querier, id payment.CustomerID) error {
	record, err := loadRecord(ctx, tx, id, "", s.db.ForUpdate())
	if err != nil {
		return err
	}
	for cardID, card := range record.Stranded(s.Now()) {
		if err := s.returnCard(ctx, tx, cardID, card, id); err != nil {
			return err
		}
	}
	return nil
}

// returnCard stores a card under the latest of its earlier numbers that has not been erased.
func (s *store) returnCard(ctx context.Context, tx db.Querier, id payment.CardID, card customer.Card, erasing payment.CustomerID) error {
	for i, owner := range slices.Backward(card.MovedFrom) {
		card.MovedFrom = card.MovedFrom[:i]
		returned, err := db.Changed(ctx, tx, `
			UPDATE cards SET customer_id = $2, sealed_details = '', last4_hash = '', removed_at = $3, record = $4
			WHERE id = $1 AND EXISTS (SELECT 1 FROM customers WHERE id = $2 AND id <> $5)`, id, owner, db.Millis(s.now()), db.JSON(card), erasing)
		if err != nil || returned {
			return err
		}
	}
	return nil
}
