package ledger

import (
	"context"
	"crypto/rand"
	"database/sql"
	"encoding/json"
	"errors"
	"strings"
	"time"

	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

// Admission is a till's request, before it has an id and before it is sealed.
type Admission struct {
	Purchase       payment.Purchase
	Phone          payment.Phone
	KYC            payment.KYC
	IdempotencyKey string
	ExpiresAt      time.Time
}

// Admit enters a payment, or finds the one that this request resends. A resend
// with other contents is ErrConflict. The purchase it returns carries the
// sealed KYC data, which goes to the workflow and is not kept in the ledger.
func (l *Ledger) Admit(ctx context.Context, a Admission) (payment.Payment, error) {
	a.Purchase.ID = l.paymentID(a)
	contents, identity, err := a.encode()
	if err != nil {
		return payment.Payment{}, err
	}
	p := payment.Payment{Purchase: a.Purchase, Standing: payment.Standing{Status: payment.Checking, ExpiresAt: a.ExpiresAt}}
	var holder Customer
	err = l.db.Transact(ctx, func(tx db.Querier) error {
		if holder, err = l.ensureCustomer(ctx, tx, a.Phone); err != nil {
			return err
		}
		p.Purchase.Customer, p.Purchase.Holder = holder.ID, holder.identityHash(a.KYC)
		fresh, err := db.Changed(ctx, tx, `
			INSERT INTO payments (id, merchant, transaction_id, resend_hash, fingerprint, customer_id, arrived_at, expires_at, status, purchase)
			VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10) ON CONFLICT DO NOTHING`,
			p.Purchase.ID, p.Purchase.Merchant, p.Purchase.TransactionID,
			sql.NullString{String: l.Hash("resend", p.Purchase.Merchant, a.IdempotencyKey), Valid: a.IdempotencyKey != ""},
			holder.Key.Hash("fingerprint", contents, identity), holder.ID,
			db.Millis(p.Purchase.ArrivedAt), db.Millis(a.ExpiresAt), payment.Checking, db.JSON(p.Purchase))
		if err == nil && !fresh {
			return errResent
		}
		return err
	})
	if errors.Is(err, errResent) {
		p, err = l.resent(ctx, a.Purchase, holder.Key.Hash("fingerprint", contents, identity))
	}
	if err != nil {
		return payment.Payment{}, err
	}
	if p.Purchase.Customer == holder.ID {
		p.Purchase.KYC = holder.Key.Seal(identity)
	}
	return l.unlessOverdue(ctx, p)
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

// resent finds the payment that a request repeats. Once its customer has been
// erased, only what is kept in clear is left to compare.
func (l *Ledger) resent(ctx context.Context, again payment.Purchase, fingerprint string) (payment.Payment, error) {
	p, err := db.First(payments(ctx, l.db.Reader,
		`WHERE id = $1 AND (fingerprint = $2 OR NOT EXISTS (SELECT 1 FROM customers c WHERE c.id = customer_id))`, again.ID, fingerprint))
	first := p.Purchase
	again.Customer, again.Holder, again.ArrivedAt, again.Monitored = first.Customer, first.Holder, first.ArrivedAt, first.Monitored
	if errors.Is(err, ErrNotFound) || (err == nil && again != first) {
		return payment.Payment{}, ErrConflict
	}
	return p, err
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

// encode writes what a resend must repeat. Fingerprints are stored, so the
// list may only grow by values that are left out when empty.
func (a Admission) encode() (contents, identity string, err error) {
	p := a.Purchase
	text, err := json.Marshal([]any{p.TransactionID, p.ShopName, p.Shop.Latitude, p.Shop.Longitude,
		p.Country, p.Terminal, p.Amount.Minor, p.Amount.Currency})
	if err != nil || len(a.KYC) == 0 {
		return string(text), "", err
	}
	kyc, err := json.Marshal(a.KYC)
	return string(text), string(kyc), err
}
