package ledger

import (
	"context"
	"crypto/rand"
	"database/sql"
	"errors"
	"strings"
	"time"

	"simshield/internal/ledger/db"
	"simshield/internal/payment"
	"simshield/internal/places"
)

// Admission is a till's request as it was sent: before it has an id, before its
// card and terminal are looked up, and before it is sealed.
type Admission struct {
	Purchase payment.Purchase
	// It has a Phone or a Card.
	Phone payment.Phone
	Card  payment.CardToken
	// NeedsTerminal refuses the request unless its terminal is known.
	NeedsTerminal bool
	KYC           payment.KYC
	// DefaultKYC, if set, stands in when neither the request nor its card has any.
	DefaultKYC     func(payment.Phone) payment.KYC
	IdempotencyKey string
	ExpiresAt      time.Time
	// Decide, if set, sees a new payment in the transaction that enters it, under its customer's lock.
	// A payment that it resolves joins the backlog. If it fails, nothing is stored.
	Decide func(Change) error
}

// The reasons for which a request is not admitted, beside ErrConflict.
var (
	ErrUnknownCard     = errors.New("no card has this token")
	ErrUnknownTerminal = errors.New("the request gives no position, and no known terminal")
)

// Admit enters a payment, or finds the one that this request resends. A resend
// with other contents is ErrConflict. The purchase it returns carries the
// sealed KYC data, which goes to the workflow and is not kept in the ledger.
func (s Payments) Admit(ctx context.Context, a Admission) (payment.Payment, error) {
	a.Purchase.ID = s.paymentID(a)
	if a.Card == "" && len(a.KYC) == 0 && a.DefaultKYC != nil {
		a.KYC = a.DefaultKYC(a.Phone)
	}
	p, err := s.enterPayment(ctx, a)
	if errors.Is(err, errResent) || errors.Is(err, ErrUnknownCard) || errors.Is(err, ErrUnknownTerminal) {
		// A resend is known by what it says, whatever has become of its card or its terminal.
		first, resendErr := s.resent(ctx, a)
		switch {
		case !errors.Is(resendErr, ErrNotFound):
			p, err = first, resendErr
		case errors.Is(err, errResent): // the Idempotency-Key is another transaction's
			err = ErrConflict
		}
	}
	if err != nil {
		return payment.Payment{}, err
	}
	return s.unlessOverdue(ctx, p)
}

func (s *store) enterPayment(ctx context.Context, a Admission) (p payment.Payment, err error) {
	purchase, err := s.placed(ctx, a)
	if err != nil {
		return p, err
	}
	card, holder, err := s.cardOf(ctx, a)
	if err != nil {
		return p, err
	}
	var atShop payment.ShopActivity
	if a.Decide != nil {
		defer s.foldIfDue(ctx)
		atShop, err = s.ledger.Shops.Activity(ctx, purchase.Shop().Name())
		if err != nil {
			return p, err
		}
	}
	err = s.db.Transact(ctx, func(tx db.Querier) (err error) {
		holder, err = s.markActive(ctx, tx, a, holder)
		if err != nil {
			return err
		}
		p = payment.Payment{State: payment.Admitted(a.ExpiresAt), Purchase: holder.complete(purchase, card, a.identity(card, holder))}
		if err := s.insertPayment(ctx, tx, a, holder, p); err != nil || a.Decide == nil {
			return err
		}
		p, err = s.amendLocked(ctx, tx, p, s.now(), func(_ db.Querier, c Change) error {
			c.Record.AtShop = atShop
			return a.Decide(c)
		})
		return err
	})
	if err == nil && p.Status != payment.Checking && s.onMove != nil {
		s.onMove(payment.Checking, p)
	}
	return p, err
}

// markActive restarts the retention period of the payment's customer, and enters a number that is new.
func (s *store) markActive(ctx context.Context, tx db.Querier, a Admission, holder Customer) (Customer, error) {
	if a.Card == "" {
		return s.ensureCustomer(ctx, tx, a.Phone)
	}
	found, err := db.Changed(ctx, tx, `UPDATE customers SET active_at = $2 WHERE id = $1`, holder.ID, db.Millis(s.now()))
	if err == nil && !found {
		err = ErrUnknownCard // erased this moment
	}
	return holder, err
}

// complete adds to a purchase all that comes from its customer and its card.
func (c Customer) complete(purchase payment.Purchase, card payment.Card, identity payment.KYC) payment.Purchase {
	purchase.Customer, purchase.Holder, purchase.KYC = c.ID, c.identityHash(identity), c.SealKYC(identity)
	purchase.Card, purchase.Last4, purchase.Provider = card.ID, c.Key.Seal(card.Last4), card.Provider
	purchase.LineType = c.Phone.LineType()
	if purchase.UTCOffset == nil {
		return purchase.InZone(c.Phone.Zone())
	}
	return purchase
}

func (s *store) insertPayment(ctx context.Context, tx db.Querier, a Admission, holder Customer, p payment.Payment) error {
	kept := p.Purchase
	kept.KYC = ""
	resendHash := sql.NullString{String: s.Hash("resend", kept.Caller, a.IdempotencyKey), Valid: a.IdempotencyKey != ""}
	fresh, err := db.Changed(ctx, tx, `
		INSERT INTO payments (
			id, merchant, transaction_id, resend_hash, fingerprint, customer_id, arrived_at, expires_at, status, purchase, by_card)
		VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11) ON CONFLICT DO NOTHING`,
		kept.ID, kept.Caller, kept.TransactionID, resendHash, a.fingerprint(holder), holder.ID,
		db.Millis(kept.ArrivedAt), db.Millis(p.ExpiresAt), p.Status, db.JSON(kept), a.Card != "")
	if err == nil && !fresh {
		return errResent
	}
	return err
}

// placed gives a purchase the best place that is known: its own position, its terminal's, or its town.
func (s *store) placed(ctx context.Context, a Admission) (payment.Purchase, error) {
	purchase := a.Purchase
	t, err := payment.Terminal{}, ErrNotFound
	if purchase.Terminal != "" {
		t, err = s.ledger.Terminals.Get(ctx, purchase.Shop(), purchase.Terminal)
	}
	switch {
	case err == nil:
		purchase = purchase.On(t)
	case !errors.Is(err, ErrNotFound):
		return purchase, err
	case a.NeedsTerminal:
		return purchase, ErrUnknownTerminal
	}
	return places.Locate(purchase), nil
}

// cardOf gives nothing for a request by number.
func (s *store) cardOf(ctx context.Context, a Admission) (card payment.Card, holder Customer, err error) {
	if a.Card != "" {
		card, holder, err = s.payingCard(ctx, a.Card)
	}
	if errors.Is(err, ErrNotFound) {
		err = ErrUnknownCard
	}
	if err == nil && a.Card != "" && card.Token == "" {
		err = s.keepToken(ctx, a.Card, holder)
	}
	return card, holder, err
}

func (a Admission) identity(card payment.Card, holder Customer) payment.KYC {
	switch {
	case len(a.KYC) > 0:
		return a.KYC
	case len(card.KYC) > 0 || a.DefaultKYC == nil:
		return card.KYC
	default:
		return a.DefaultKYC(holder.Phone)
	}
}

// errResent undoes an admission, so that a resend never stores a number that has been erased.
var errResent = errors.New("the payment exists")

// identityHash is the same for two sales whose KYC data name the same person.
func (c Customer) identityHash(kyc payment.KYC) string {
	if len(kyc) == 0 {
		return ""
	}
	var values []string
	for _, field := range payment.IdentityFields() {
		values = append(values, strings.ToLower(kyc[field]))
	}
	return c.Key.Hash("identity", values...)
}

// paymentID is the same for every resend, and tells nothing of the transaction.
func (s *store) paymentID(a Admission) payment.ID {
	source, value := "transaction", a.Purchase.TransactionID
	if value == "" {
		source, value = "idempotency key", a.IdempotencyKey
	}
	if value == "" {
		value = rand.Text()
	}
	return payment.ID("pay_" + s.Hash("payment", a.Purchase.Caller, source, value))
}
