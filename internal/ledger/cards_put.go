package ledger

import (
	"context"
	"errors"
	"maps"
	"reflect"
	"slices"
	"time"

	"simshield/internal/customer"
	"simshield/internal/ledger/db"
	"simshield/internal/ledger/seal"
	"simshield/internal/payment"
)

// CardEntry is what the issuer says of one card.
type CardEntry struct {
	Token payment.CardToken
	Phone payment.Phone
	// Details that are left empty stay as they are.
	payment.CardDetails
	// TiedAt, if set, is since when the issuer has known the number to be the cardholder's. Otherwise that is from now.
	TiedAt time.Time
	// Consent is nil when the entry says nothing of it.
	Consent *payment.Consent
}

// CardEffect is what became of a CardEntry.
type CardEffect struct {
	Stored
	Card payment.Card
	// StaysWithdrawn means that the entry's consent was not taken, as a withdrawal outranks it.
	StaysWithdrawn bool
}

// Put stores cards with distinct tokens, all or none. A card that had another number is moved.
func (s Cards) Put(ctx context.Context, entries []CardEntry, how PutOptions) ([]CardEffect, error) {
	// Hashing and sealing come first, so that payments do not wait behind them.
	cards := make([]newCard, len(entries))
	for i, entry := range entries {
		cards[i] = s.prepareCard(entry)
	}
	err := s.enter(ctx, how, func(tx db.Querier) error {
		put := cardPut{store: s.store, PutOptions: how, tx: tx}
		for group := range slices.Chunk(cards, rowsPerStatement) {
			if err := put.group(ctx, group); err != nil {
				return err
			}
		}
		return nil
	})
	effects := make([]CardEffect, len(cards))
	for i, card := range cards {
		effects[i] = card.CardEffect
	}
	return effects, err
}

// newCard is an entry, with the customer that it makes if its number is new.
type newCard struct {
	CardEntry
	CardEffect
	tokenHash, phoneHash string
	holder               Customer
	row                  customerRow
}

func (s *store) prepareCard(entry CardEntry) newCard {
	holder := Customer{ID: payment.CustomerID(NewID("cus")), Phone: entry.Phone, Key: seal.NewKey(), Consent: entry.Consent}
	if entry.Consent != nil {
		entry.Consent.At = s.Now()
	}
	entry.CardDetails.Token = entry.Token
	return newCard{
		CardEntry: entry, tokenHash: s.tokenHash(entry.Token), phoneHash: s.phoneHash(entry.Phone), holder: holder,
		row: customerRow{id: holder.ID, wrappedKey: s.masters[0].Wrap(holder.Key), sealedPhone: holder.Key.Seal(string(entry.Phone))},
	}
}

// cardPut is one transaction of Put.
type cardPut struct {
	*store
	PutOptions
	tx db.Querier
}

func (p cardPut) group(ctx context.Context, cards []newCard) error {
	if err := p.findHolders(ctx, cards); err != nil {
		return err
	}
	hashes := make([]string, len(cards))
	for i, card := range cards {
		hashes[i] = card.tokenHash
	}
	stored, err := db.In(ctx, p.tx, (*storedCard).fields, selectStoredCard+`WHERE token_hash IN`, hashes)
	if err != nil {
		return err
	}
	var (
		added [][]any
		trail []AuditEntry
	)
	for i := range cards {
		card := &cards[i]
		if at := slices.IndexFunc(stored, func(row storedCard) bool { return row.tokenHash == card.tokenHash }); at >= 0 {
			err = p.replace(ctx, card, stored[at])
		} else {
			card.Effect, card.Card = Added, payment.Card{
				ID:          payment.CardID(NewID("crd")),
				Customer:    card.holder.ID,
				AddedAt:     p.Now(),
				CardDetails: card.CardDetails,
			}
			_, sources, _ := payment.Sources{}.Apply(nil, p.change(string(card.Card.ID), card.given(p.FromFile), p.FromFile))
			added = append(added, []any{
				card.Card.ID, card.tokenHash, card.holder.ID, card.holder.sealDetails(card.Card.CardDetails), db.Millis(p.now()),
				db.JSON(customer.Card{TiedAt: card.TiedAt}), db.JSON(sources), p.last4Hash(card.Card.Last4),
			})
			if !p.FromFile {
				trail = append(trail, card.holder.cardEntry(card.Card.ID, p.Actor, "card.added", ""))
			}
		}
		if err := errors.Join(err, p.takeConsent(ctx, card)); err != nil {
			return err
		}
	}
	if p.DryRun {
		return nil
	}
	return errors.Join(
		db.Insert(ctx, p.tx, `cards (id, token_hash, customer_id, sealed_details, added_at, record, sources, last4_hash)`, added, ""),
		p.audit(ctx, p.tx, trail...))
}

// findHolders enters the numbers that are new, and gives the other cards their stored customers.
func (p cardPut) findHolders(ctx context.Context, cards []newCard) error {
	rows := make([][]any, len(cards))
	for i, c := range cards {
		rows[i] = []any{c.row.id, c.phoneHash, c.row.wrappedKey, c.row.sealedPhone, db.Millis(p.now()), db.JSON(c.Consent)}
	}
	var (
		fresh []payment.CustomerID
		err   error
	)
	if !p.DryRun {
		if fresh, err = db.All(ctx, p.tx, db.Column[payment.CustomerID], `
			INSERT INTO customers (id, phone_hash, wrapped_key, sealed_phone, active_at, consent) VALUES `+db.Places(len(rows), len(rows[0]))+`
			ON CONFLICT (phone_hash) DO NOTHING RETURNING id`, slices.Concat(rows...)...); err != nil {
			return err
		}
	}
	var (
		known []string
		trail []AuditEntry
	)
	for _, c := range cards {
		if !slices.Contains(fresh, c.holder.ID) {
			known = append(known, c.phoneHash)
		} else if c.Consent != nil {
			trail = append(trail, c.holder.consented(*c.Consent))
		}
	}
	stored, err := db.In(ctx, p.tx, (*customerRow).fields, selectCustomer+`WHERE phone_hash IN`, known)
	for _, row := range stored {
		holder, err := p.openCustomer(row, nil)
		if err != nil {
			return err
		}
		for i := range cards {
			if cards[i].Phone == holder.Phone {
				cards[i].holder = holder
			}
		}
	}
	return errors.Join(err, p.audit(ctx, p.tx, trail...))
}

// replace lays an entry over the card that is stored under its token.
func (p cardPut) replace(ctx context.Context, card *newCard, stored storedCard) (err error) {
	before := card.holder
	if stored.Customer != before.ID {
		before, err = p.customer(ctx, p.tx, stored.Customer)
		if err != nil {
			return err
		}
	}
	old, err := stored.open(before)
	if err != nil {
		return err
	}
	moved, removed := before.ID != card.holder.ID, stored.removedAt != 0
	oldFields := cardFields(before.Phone, old.CardDetails, stored.record.TiedAt)
	if moved { // these belong to the number
		delete(oldFields, providerField)
		delete(oldFields, tiedAtField)
	}
	if removed {
		delete(oldFields, phoneField)
	}
	fields, sources, overruled := stored.sources.Apply(oldFields, p.change(string(old.ID), card.given(p.FromFile), p.FromFile))
	card.Card, card.Stored = old, Stored{Effect: Unchanged, Overruled: overruled}
	if slices.Contains(overruled, phoneField) {
		return nil // the whole row is about a tie that has ended
	}
	card.Card.Customer, card.Card.CardDetails = card.holder.ID, detailsOf(fields)
	card.Card.Token = card.Token
	switch {
	case moved:
		card.Effect = Moved
	case removed:
		card.Effect = Added
	case !maps.Equal(fields, oldFields):
		card.Effect = Updated
	}
	if p.DryRun {
		return nil
	}
	if card.Effect != Unchanged {
		if err := p.write(ctx, card, before, fields[tiedAtField] != oldFields[tiedAtField]); err != nil {
			return err
		}
	} else if old.Token == "" { // an earlier release stored the card, and gaining its token is no change that the issuer made
		if err := p.rehouse(ctx, p.tx, card.Card, before, card.holder); err != nil {
			return err
		}
	}
	if reflect.DeepEqual(sources, stored.sources) {
		return nil
	}
	return saveSources(ctx, p.tx, old.ID, sources)
}

// write stores a card that has changed.
func (p cardPut) write(ctx context.Context, card *newCard, before Customer, retied bool) error {
	if card.Effect == Moved {
		if err := p.moveRecords(ctx, p.tx, cardMove{from: before, to: card.holder, actor: p.Actor}, card.Card.ID); err != nil {
			return err
		}
	}
	if err := p.rehouse(ctx, p.tx, card.Card, before, card.holder); err != nil {
		return err
	}
	if retied {
		err := p.changeRecord(ctx, p.tx, card.holder.ID, func(r *customer.Record, _ time.Time) error {
			r.Card(card.Card.ID).TiedAt = card.TiedAt
			return nil
		})
		if err != nil {
			return err
		}
	}
	return p.audit(ctx, p.tx, card.holder.cardEntry(card.Card.ID, p.Actor, "card."+string(card.Effect), ""))
}

func (p cardPut) takeConsent(ctx context.Context, card *newCard) (err error) {
	if card.Consent == nil {
		return nil
	}
	stored := card.holder.Consent
	if !card.Consent.Replaces(stored) {
		card.StaysWithdrawn = card.Consent.Location && !stored.Location
		if !card.Consent.Location && stored.Location {
			card.Overruled = append(card.Overruled, "consent")
		}
		return nil
	}
	if card.Effect == Unchanged {
		card.Effect = Updated
	}
	if !p.DryRun {
		err = p.setConsent(ctx, p.tx, card.holder, *card.Consent)
	}
	return err
}
