package ledger

import (
	"context"
	"crypto/rand"
	"database/sql"
	"encoding/json"
	"errors"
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
	purchase := a.Purchase
	purchase.ID = l.paymentID(a)
	resend := sql.NullString{String: l.Hash("resend", purchase.Merchant, a.IdempotencyKey), Valid: a.IdempotencyKey != ""}
	contents, identity, err := a.encode()
	if err != nil {
		return payment.Payment{}, err
	}

	var admitted payment.Payment
	err = l.db.Transact(ctx, func(tx db.Querier) error {
		customer, err := l.ensureCustomer(ctx, tx, a.Phone)
		if err != nil {
			return err
		}
		fingerprint := customer.Key.Hash("fingerprint", contents, identity)
		fresh, err := db.Changed(ctx, tx, `
			INSERT INTO payments (id, merchant, transaction_id, resend_hash, fingerprint, customer_id, arrived_at, expires_at, status, purchase)
			VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10) ON CONFLICT DO NOTHING`,
			purchase.ID, purchase.Merchant, purchase.TransactionID, resend, fingerprint, customer.ID,
			db.Millis(purchase.ArrivedAt), db.Millis(a.ExpiresAt), payment.Checking, db.JSON(purchase))
		if err != nil {
			return err
		}
		admitted = payment.Payment{Purchase: purchase, Standing: payment.Standing{Status: payment.Checking, ExpiresAt: a.ExpiresAt}}
		if !fresh {
			if admitted, err = resent(ctx, tx, purchase, fingerprint); err != nil || admitted.Purchase.Customer != customer.ID {
				return err
			}
		}
		admitted.Purchase.Customer, admitted.Purchase.KYC = customer.ID, customer.Key.Seal(identity)
		return nil
	})
	if err != nil {
		return payment.Payment{}, err
	}
	return l.unlessOverdue(ctx, admitted)
}

// resent finds the payment that a request repeats. Once its customer has been
// erased, only what is kept in clear is left to compare.
func resent(ctx context.Context, tx db.Querier, again payment.Purchase, fingerprint string) (payment.Payment, error) {
	p, err := db.First(payments(ctx, tx, `WHERE id = $1 AND (fingerprint = $2 OR NOT EXISTS (SELECT 1 FROM customers c WHERE c.id = customer_id))`,
		again.ID, fingerprint))
	again.Customer, again.ArrivedAt = p.Purchase.Customer, p.Purchase.ArrivedAt
	if errors.Is(err, ErrNotFound) || (err == nil && again != p.Purchase) {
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
