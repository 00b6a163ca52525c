package ledger

import (
	"context"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"simshield/internal/customer"
	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

// CardName is how staff tell a card from the others. The end of its id parts two that have the same last digits.
func CardName(id payment.CardID, last4 string) string {
	if !strings.HasPrefix(string(id), "crd_") {
		return ""
	}
	short := "#" + string(id[max(len(id)-5, 0):])
	if last4 == "" {
		return "Card " + short
	}
	return "•••• " + last4 + " " + short
}

// HeldCard is a card, and who holds it.
type HeldCard struct {
	payment.Card
	// Phone is masked.
	Phone   string
	Removed bool
}

// Name is the card's CardName.
func (c HeldCard) Name() string { return CardName(c.ID, c.Last4) }

type heldCardRow struct {
	cardRow
	holder customerRow
}

func (r *heldCardRow) fields() []any {
	return append(r.cardRow.fields(), &r.holder.wrappedKey, &r.holder.sealedPhone)
}

const selectHeldCard = `
	SELECT cards.id, token_hash, customer_id, sealed_details, added_at, removed_at, wrapped_key, sealed_phone
	FROM cards JOIN customers ON customers.id = customer_id `

func (s *store) openCards(rows []heldCardRow, err error) ([]HeldCard, error) {
	cards := make([]HeldCard, len(rows))
	for i, row := range rows {
		holder, err := s.openCustomer(row.holder, nil)
		if err != nil {
			return nil, err
		}
		card, err := row.open(holder)
		if err != nil {
			return nil, err
		}
		cards[i] = HeldCard{Card: card, Phone: holder.Phone.String(), Removed: row.removedAt != 0}
	}
	return cards, err
}

// EndingIn lists the cards with some last four digits.
func (s Cards) EndingIn(ctx context.Context, last4 string, limit int) ([]HeldCard, error) {
	return s.openCards(db.All(ctx, s.db.Reader, (*heldCardRow).fields,
		selectHeldCard+`WHERE last4_hash = $1 AND removed_at = 0 LIMIT $2`, s.last4Hash(last4), limit))
}

// Held reads some cards by their ids, removed ones too. An id of no card is left out.
func (s Cards) Held(ctx context.Context, ids []payment.CardID) (map[payment.CardID]HeldCard, error) {
	held := map[payment.CardID]HeldCard{}
	for some := range slices.Chunk(slices.Compact(slices.Sorted(slices.Values(ids))), 100) {
		cards, err := s.openCards(db.In(ctx, s.db.Reader, (*heldCardRow).fields, selectHeldCard+`WHERE cards.id IN`, some))
		if err != nil {
			return nil, err
		}
		for _, card := range cards {
			held[card.ID] = card
		}
	}
	return held, nil
}

// IDsOf gives the id of each text that is the token of a card.
func (s Cards) IDsOf(ctx context.Context, texts []string) (map[string]payment.CardID, error) {
	ids := map[string]payment.CardID{}
	for some := range slices.Chunk(texts, 100) {
		textOf := map[string]string{}
		for _, text := range some {
			textOf[s.tokenHash(payment.CardToken(text))] = text
		}
		rows, err := db.In(ctx, s.db.Reader, (*cardRow).fields, selectCard+`WHERE token_hash IN`, slices.Collect(maps.Keys(textOf)))
		if err != nil {
			return nil, err
		}
		for _, row := range rows {
			ids[textOf[row.tokenHash]] = row.ID
		}
	}
	return ids, nil
}

func (s *store) last4Hash(last4 string) string {
	if last4 == "" {
		return ""
	}
	return s.Hash("last4", last4)
}

// indexOldCards lets search find the cards that an earlier release stored. It needs the keys, so it is no migration.
func (s *store) indexOldCards(ctx context.Context) error {
	for {
		cards, err := s.openCards(db.All(ctx, s.db.Reader, (*heldCardRow).fields, selectHeldCard+`WHERE last4_hash IS NULL LIMIT $1`, batch))
		if err != nil || len(cards) == 0 {
			return err
		}
		err = s.db.Transact(ctx, func(tx db.Querier) error {
			for _, card := range cards {
				err := db.Exec(ctx, tx, `UPDATE cards SET last4_hash = $2 WHERE id = $1 AND last4_hash IS NULL`,
					card.ID, s.last4Hash(card.Last4))
				if err != nil {
					return err
				}
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
}

// Stop denies one card until staff clear the stop, and advises the issuer to block it. It reports false if the card was stopped already.
func (s Cards) Stop(ctx context.Context, id payment.CardID, holder Customer, actor, reason string) (stopped bool, err error) {
	defer s.db.Announce(ctx, EventsTopic)
	err = s.db.Transact(ctx, func(tx db.Querier) error {
		return s.changeRecord(ctx, tx, holder.ID, func(r *customer.Record, now time.Time) error {
			if r.Cards[id] == nil {
				return ErrConflict // it has just been moved
			}
			stopped = !r.Stopped(id)
			if !stopped {
				return nil
			}
			r.StopCardAs(id, actor, now)
			advice := Event{
				Type: BlockAdvised, Subject: string(id), Detail: EventDetail{Reason: blockForStop},
				occasion: "_" + strconv.FormatInt(now.UnixMilli(), 36),
			}
			if err := s.addEvent(ctx, tx, advice); err != nil {
				return err
			}
			return s.audit(ctx, tx, holder.cardEntry(id, actor, "card.stopped", reason))
		})
	})
	return stopped, err
}
