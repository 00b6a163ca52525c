package ledger

import (
	"cmp"
	"context"
	"errors"
	"time"

	"simshield/internal/customer"
	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

// CardReport is what a processor's message says of a card. With no Token, it is about every card of the Holder.
type CardReport struct {
	Token payment.CardToken
	// Holder is the processor's id for the cardholder.
	Holder string
	Phone  payment.Phone
	Last4  string
	// Replaces is the card in whose place this one was issued.
	Replaces payment.CardToken
	// Lost means that the card is gone for good.
	Lost bool
	// Registers lets a card that is not known be entered under Phone. A late event must not, or it would undo an erasure.
	Registers bool
	// At is the processor's time for the message. An older message never undoes a newer one's number.
	At time.Time
}

// Standing is what is known of a card before its authorisation is decided.
type Standing struct {
	Known bool
	// Barred means that a stop or a block denies it.
	Barred bool
	// Outdated means that a report has news for the ledger.
	Outdated bool
}

type reportedCard struct {
	cardRow
	holderHash string
	phoneAt    time.Time
}

func reportedCards(ctx context.Context, q db.Querier, where string, value any) ([]reportedCard, error) {
	fields := func(c *reportedCard) []any { return append(c.fields(), &c.holderHash, db.Time(&c.phoneAt)) }
	return db.All(ctx, q, fields, `SELECT `+cardColumns+`, holder_hash, phone_at FROM cards WHERE `+where+` ORDER BY id`, value)
}

func (s Processors) holderHash(processor, holder string) string {
	if holder == "" {
		return ""
	}
	return s.Hash("holder", processor, holder)
}

// Standing only reads, so it answers while the ledger takes no writes.
func (s Processors) Standing(ctx context.Context, processor string, report CardReport) (Standing, error) {
	card, err := db.First(reportedCards(ctx, s.db.Reader, `token_hash = $1`, s.tokenHash(report.Token)))
	if errors.Is(err, ErrNotFound) {
		stops, err := s.notices(ctx, s.db.Reader, s.tokenHash(report.Token))
		return Standing{Barred: len(stops) > 0, Outdated: report.Phone != "" || report.Replaces != ""}, err
	}
	if err != nil {
		return Standing{}, err
	}
	record, err := loadRecord(ctx, s.db.Reader, card.Customer, "", "")
	if err != nil || record.erased {
		return Standing{}, err
	}
	now := s.Now()
	standing := Standing{Known: card.removedAt == 0, Barred: record.Blocked(now) || record.Card(card.ID).Barred(now)}
	holder, err := s.openCustomer(record.holder, nil)
	newHolder := report.Holder != "" && card.holderHash != s.holderHash(processor, report.Holder)
	standing.Outdated = standing.Known && (newHolder || (report.Phone != "" && report.Phone != holder.Phone))
	return standing, err
}

// ReportCard registers, moves or stops the cards that a report is about.
func (s Processors) ReportCard(ctx context.Context, processor string, report CardReport) error {
	defer s.db.Announce(ctx, EventsTopic)
	return s.db.Transact(ctx, func(tx db.Querier) error {
		// A processor's copy of a number is like a file's: it does not undo what staff have set since.
		put := cardPut{store: s.store, tx: tx, PutOptions: PutOptions{Actor: processor, FromFile: true}}
		r := cardReporting{Processors: s, CardReport: report, put: put, holder: s.holderHash(processor, report.Holder)}
		if report.Token != "" {
			return r.oneCard(ctx)
		}
		cards, err := r.holdersCards(ctx)
		for _, card := range cards {
			err = errors.Join(err, r.update(ctx, card))
		}
		return err
	})
}

// cardReporting is one transaction of ReportCard.
type cardReporting struct {
	Processors
	CardReport
	put    cardPut
	holder string
}

func (r cardReporting) find(ctx context.Context, token payment.CardToken) ([]reportedCard, error) {
	return reportedCards(ctx, r.put.tx, `token_hash = $1`, r.tokenHash(token))
}

func (r cardReporting) holdersCards(ctx context.Context) ([]reportedCard, error) {
	return reportedCards(ctx, r.put.tx, `holder_hash = $1 AND holder_hash <> '' AND removed_at = 0`, r.holder)
}

func (r cardReporting) oneCard(ctx context.Context) error {
	tx, hash := r.put.tx, r.tokenHash(r.Token)
	var (
		stop bool
		err  error
	)
	if r.Lost { // a repeat must not stop a card that staff have cleared since
		stop, err = r.keepNotice(ctx, tx, hash, payment.Notice{ID: "lost"})
		if err != nil {
			return err
		}
	}
	card, err := db.First(r.find(ctx, r.Token))
	if errors.Is(err, ErrNotFound) {
		if err := r.register(ctx); err != nil {
			return err
		}
		stops, readErr := r.notices(ctx, tx, hash)
		if readErr != nil {
			return readErr
		}
		stop = len(stops) > 0
		card, err = db.First(r.find(ctx, r.Token))
	}
	if errors.Is(err, ErrNotFound) {
		return nil
	}
	if err == nil && stop {
		err = r.stop(ctx, card)
	}
	if err != nil || card.removedAt != 0 {
		return err
	}
	return r.update(ctx, card)
}

func (r cardReporting) stop(ctx context.Context, card reportedCard) error {
	return r.changeRecord(ctx, r.put.tx, card.Customer, func(record *customer.Record, now time.Time) error {
		record.StopCardAs(card.ID, r.put.Actor, now)
		return r.audit(ctx, r.put.tx, Customer{ID: card.Customer}.auditEntry(r.put.Actor, "card.stopped", "Reported lost or closed"))
	})
}

// register enters a new card. One whose holder has another card starts at that card's number, so that a different number is a move.
func (r cardReporting) register(ctx context.Context) error {
	model, err := db.First(r.find(ctx, r.Replaces))
	if errors.Is(err, ErrNotFound) {
		model, err = db.First(r.holdersCards(ctx))
	}
	switch {
	case errors.Is(err, ErrNotFound) && r.Registers && r.Phone != "":
		_, err := r.tie(ctx, r.tokenHash(r.Token), r.Phone, true)
		return err
	case errors.Is(err, ErrNotFound):
		return nil
	case err != nil:
		return err
	}
	holder, err := r.customer(ctx, r.put.tx, model.Customer)
	if err != nil {
		return err
	}
	card, err := r.tie(ctx, r.tokenHash(r.Token), holder.Phone, r.Registers && r.Replaces == "")
	if err != nil {
		return err
	}
	if err := r.stamp(ctx, card.ID, cmp.Or(r.holder, model.holderHash), model.phoneAt); err != nil {
		return err
	}
	return r.changeRecord(ctx, r.put.tx, holder.ID, func(record *customer.Record, _ time.Time) error {
		record.Inherit(card.ID, model.ID)
		return nil
	})
}

// update gives a stored card the report's holder and number, unless it has them from a newer message.
func (r cardReporting) update(ctx context.Context, card reportedCard) error {
	holder := cmp.Or(r.holder, card.holderHash)
	if r.Phone == "" || r.At.Before(card.phoneAt) {
		return r.stamp(ctx, card.ID, holder, card.phoneAt)
	}
	if _, err := r.tie(ctx, card.tokenHash, r.Phone, true); err != nil {
		return err
	}
	return r.stamp(ctx, card.ID, holder, r.At)
}

func (r cardReporting) stamp(ctx context.Context, id payment.CardID, holderHash string, phoneAt time.Time) error {
	return db.Exec(ctx, r.put.tx, `UPDATE cards SET holder_hash = $2, phone_at = $3 WHERE id = $1`, id, holderHash, db.Millis(phoneAt))
}

// tie puts a card under a number. A number that only the processor vouches for may not be located until consent is on record.
func (r cardReporting) tie(ctx context.Context, tokenHash string, phone payment.Phone, fromProcessor bool) (payment.Card, error) {
	cards := []newCard{r.prepareCard(CardEntry{Token: r.Token, Phone: phone, CardDetails: payment.CardDetails{Last4: r.Last4}})}
	cards[0].tokenHash = tokenHash
	if err := r.put.group(ctx, cards); err != nil {
		return payment.Card{}, err
	}
	card := cards[0]
	if card.Effect == Added {
		if err := r.audit(ctx, r.put.tx, card.holder.auditEntry(r.put.Actor, "card.added", "")); err != nil {
			return card.Card, err
		}
	}
	if !fromProcessor || (card.Effect != Added && card.Effect != Moved) {
		return card.Card, nil
	}
	none := payment.Consent{By: r.put.Actor, At: r.Now(), Reference: "none has been recorded yet", FromFile: true}
	return card.Card, db.Exec(ctx, r.put.tx, `UPDATE customers SET consent = $2 WHERE id = $1 AND consent = 'null'`,
		card.holder.ID, db.JSON(none))
}
