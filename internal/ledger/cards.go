package ledger

import (
	"context"
	"encoding/json"
	"errors"
	"time"

	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

// Cards holds the cards that the issuer has tied to numbers.
type Cards struct{ *store }

// removedCardsKept is how long after its removal a card is still known to have had another number.
const removedCardsKept = 365 * 24 * time.Hour

type cardRow struct {
	payment.Card
	tokenHash string
	details   payment.Sealed
	removedAt int64
}

func (r *cardRow) fields() []any {
	return []any{&r.ID, &r.tokenHash, &r.Customer, &r.details, db.Time(&r.AddedAt), &r.removedAt}
}

const (
	cardColumns = `id, token_hash, customer_id, sealed_details, added_at, removed_at`
	selectCard  = `SELECT ` + cardColumns + ` FROM cards `
)

func (r *cardRow) open(holder Customer) (payment.Card, error) {
	details, err := holder.Key.Open(r.details)
	if err != nil || details == "" {
		return r.Card, err
	}
	card := r.Card
	err = json.Unmarshal([]byte(details), &card.CardDetails)
	return card, err
}

// Find looks a token up, and gives its card and the card's holder, or ErrNotFound.
func (s Cards) Find(ctx context.Context, token payment.CardToken) (payment.Card, Customer, error) {
	return s.card(ctx, `WHERE token_hash = $1 AND removed_at = 0`, s.tokenHash(token))
}

// payingCard is Find, but also finds a removed card that is still stopped: a till would take an unknown one as usual.
func (s *store) payingCard(ctx context.Context, token payment.CardToken) (payment.Card, Customer, error) {
	card, holder, err := s.ledger.Cards.Find(ctx, token)
	if !errors.Is(err, ErrNotFound) {
		return card, holder, err
	}
	if card, holder, err = s.card(ctx, `WHERE token_hash = $1`, s.tokenHash(token)); err != nil {
		return card, holder, err
	}
	record, err := s.ledger.Customers.Record(ctx, holder.ID)
	if err == nil && !record.Card(card.ID).Barred(s.Now()) {
		err = ErrNotFound
	}
	return card, holder, err
}

// Get is Find, by the card's id.
func (s Cards) Get(ctx context.Context, id payment.CardID) (payment.Card, Customer, error) {
	return s.card(ctx, `WHERE id = $1 AND removed_at = 0`, id)
}

func (s *store) card(ctx context.Context, where string, value any) (payment.Card, Customer, error) {
	row, err := db.One(ctx, s.db.Reader, (*cardRow).fields, selectCard+where, value)
	if err != nil {
		return payment.Card{}, Customer{}, err
	}
	holder, err := s.openCustomer(db.One(ctx, s.db.Reader, (*customerRow).fields, selectCustomer+`WHERE id = $1`, row.Customer))
	if err != nil {
		return payment.Card{}, holder, err
	}
	card, err := row.open(holder)
	return card, holder, err
}

// List lists a customer's cards, oldest first.
func (s Cards) List(ctx context.Context, holder Customer) ([]payment.Card, error) {
	rows, err := db.All(ctx, s.db.Reader, (*cardRow).fields, selectCard+`WHERE customer_id = $1 AND removed_at = 0 ORDER BY added_at, id`,
		holder.ID)
	cards := make([]payment.Card, len(rows))
	for i, row := range rows {
		if cards[i], err = row.open(holder); err != nil {
			return nil, err
		}
	}
	return cards, err
}

// Remove makes a card unknown to tills, and drops its details.
func (s Cards) Remove(ctx context.Context, id payment.CardID, holder Customer, actor, reason string) error {
	return s.db.Transact(ctx, func(tx db.Querier) error {
		was, err := db.Changed(ctx, tx,
			`UPDATE cards SET removed_at = $2, sealed_details = '', last4_hash = '' WHERE id = $1 AND removed_at = 0`, id, db.Millis(s.now()))
		if err != nil || !was {
			return err
		}
		if err := s.noteNumberChange(ctx, tx, id, holder.Phone, ""); err != nil {
			return err
		}
		return s.audit(ctx, tx, holder.cardEntry(id, actor, "card.removed", reason))
	})
}

func (s *store) tokenHash(token payment.CardToken) string { return s.Hash("card", string(token)) }

// keepToken gives its token to a card that an earlier release stored without one. If the card changes meanwhile, it does nothing.
func (s *store) keepToken(ctx context.Context, token payment.CardToken, holder Customer) error {
	row, err := db.One(ctx, s.db.Reader, (*cardRow).fields,
		selectCard+`WHERE token_hash = $1 AND customer_id = $2 AND removed_at = 0`, s.tokenHash(token), holder.ID)
	if errors.Is(err, ErrNotFound) {
		return nil
	}
	if err != nil {
		return err
	}
	card, err := row.open(holder)
	if err != nil {
		return err
	}
	card.Token = token
	return db.Exec(ctx, s.db.Writer, `UPDATE cards SET sealed_details = $2 WHERE id = $1 AND sealed_details = $3`,
		card.ID, holder.sealDetails(card.CardDetails), row.details)
}
