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
)

// Admission is a till's request as it was sent: before it has an id, before its
// card and terminal are looked up, and before it is sealed.
type Admission struct {
	Purchase payment.Purchase
	// It has a Phone or a Card.
	Phone payment.Phone
	Card  payment.CardToken
	// NoPosition means that the till left its position to its terminal.
	NoPosition bool
	KYC        payment.KYC
	// DefaultKYC, if set, stands in when neither the request nor its card has any.
	DefaultKYC     func(payment.Phone) payment.KYC
	IdempotencyKey string
	ExpiresAt      time.Time
}

// The reasons for which a request is not admitted, beside ErrConflict.
var (
	ErrUnknownCard     = errors.New("no card has this token")
	ErrUnknownTerminal = errors.New("the request gives no position, and no known terminal")
)

// Admit enters a payment, or finds the one that this request resends. A resend
// with other contents is ErrConflict. The purchase it returns carries the
// sealed KYC data, which goes to the workflow and is not kept in the ledger.
func (l *Ledger) Admit(ctx context.Context, a Admission) (payment.Payment, error) {
	if a.Purchase.ID = l.paymentID(a); a.Card == "" && len(a.KYC) == 0 && a.DefaultKYC != nil {
		a.KYC = a.DefaultKYC(a.Phone)
	}
	p, err := l.enterPayment(ctx, a)
	if errors.Is(err, errResent) || errors.Is(err, ErrUnknownCard) || errors.Is(err, ErrUnknownTerminal) {
		// A resend is known by what it says, whatever has become of its card or its terminal.
		switch first, resendErr := l.resent(ctx, a); {
		case !errors.Is(resendErr, ErrNotFound):
			p, err = first, resendErr
		case errors.Is(err, errResent): // the Idempotency-Key is another transaction's
			err = ErrConflict
		}
	}
	if err != nil {
		return payment.Payment{}, err
	}
	return l.unlessOverdue(ctx, p)
}

func (l *Ledger) enterPayment(ctx context.Context, a Admission) (p payment.Payment, err error) {
	p.Standing = payment.Standing{Status: payment.Checking, ExpiresAt: a.ExpiresAt}
	if p.Purchase, err = l.placed(ctx, a); err != nil {
		return p, err
	}
	card, holder, err := l.cardOf(ctx, a)
	if err != nil {
		return p, err
	}
	err = l.db.Transact(ctx, func(tx db.Querier) (err error) {
		if a.Card == "" {
			holder, err = l.ensureCustomer(ctx, tx, a.Phone)
		} else if _, err = db.One(ctx, tx, db.Column[string], `UPDATE customers SET active_at = $2 WHERE id = $1 RETURNING id`, holder.ID, db.Millis(l.now())); errors.Is(err, ErrNotFound) {
			err = ErrUnknownCard // erased this moment
		}
		if err != nil {
			return err
		}
		p.Purchase.Customer, p.Purchase.Holder = holder.ID, holder.identityHash(a.identity(card, holder))
		p.Purchase = p.Purchase.Localize(holder.Phone)
		p.Purchase.Card, p.Purchase.Last4, p.Purchase.Provider = card.ID, holder.Key.Seal(card.Last4), card.Provider
		fresh, err := db.Changed(ctx, tx, `
			INSERT INTO payments (id, merchant, transaction_id, resend_hash, fingerprint, customer_id, arrived_at, expires_at, status, purchase, by_card)
			VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11) ON CONFLICT DO NOTHING`,
			p.Purchase.ID, p.Purchase.Merchant, p.Purchase.TransactionID,
			sql.NullString{String: l.Hash("resend", p.Purchase.Merchant, a.IdempotencyKey), Valid: a.IdempotencyKey != ""},
			a.fingerprint(holder), holder.ID, db.Millis(p.Purchase.ArrivedAt), db.Millis(a.ExpiresAt), payment.Checking, db.JSON(p.Purchase), a.Card != "")
		if err == nil && !fresh {
			return errResent
		}
		return err
	})
	p.Purchase.KYC = holder.Key.Seal(encodeKYC(a.identity(card, holder)))
	return p, err
}

// placed is the purchase with what its terminal adds to it.
func (l *Ledger) placed(ctx context.Context, a Admission) (payment.Purchase, error) {
	t, err := payment.Terminal{}, ErrNotFound
	if a.Purchase.Terminal != "" {
		t, err = l.Terminal(ctx, a.Purchase.Merchant, a.Purchase.Terminal)
	}
	switch {
	case !errors.Is(err, ErrNotFound):
		return a.Purchase.On(t), err
	case a.NoPosition:
		return a.Purchase, ErrUnknownTerminal
	default:
		return a.Purchase, nil
	}
}

// cardOf gives nothing for a request by number.
func (l *Ledger) cardOf(ctx context.Context, a Admission) (card payment.Card, holder Customer, err error) {
	if a.Card != "" {
		card, holder, err = l.payingCard(ctx, a.Card)
	}
	if errors.Is(err, ErrNotFound) {
		err = ErrUnknownCard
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
func (l *Ledger) paymentID(a Admission) payment.ID {
	source, value := "transaction", a.Purchase.TransactionID
	if value == "" {
		source, value = "idempotency key", a.IdempotencyKey
	}
	if value == "" {
		value = rand.Text()
	}
	return payment.ID("pay_" + l.Hash("payment", a.Purchase.Merchant, source, value))
}
