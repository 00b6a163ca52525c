package ledger

import (
	"context"
	"crypto/rand"
	"errors"
	"strings"

	"simshield/internal/ledger/db"
	"simshield/internal/ledger/seal"
	"simshield/internal/payment"
)

// Customer is a number and the key to everything sealed about it. It is read
// afresh for each use, never cached, so that an erasure holds at once in every
// process.
type Customer struct {
	ID    payment.CustomerID
	Phone payment.Phone
	Key   seal.Key
}

type customerRow struct {
	id                      payment.CustomerID
	wrappedKey, sealedPhone payment.Sealed
}

func (r *customerRow) fields() []any { return []any{&r.id, &r.wrappedKey, &r.sealedPhone} }

const selectCustomer = `SELECT id, wrapped_key, sealed_phone FROM customers `

// Customer opens a customer's record, or returns ErrErased.
func (l *Ledger) Customer(ctx context.Context, id payment.CustomerID) (Customer, error) {
	customer, err := l.openCustomer(db.One(ctx, l.db.Reader, (*customerRow).fields, selectCustomer+`WHERE id = $1`, id))
	if errors.Is(err, ErrNotFound) {
		return Customer{}, ErrErased
	}
	return customer, err
}

// FindCustomer looks a number up, or returns ErrNotFound.
func (l *Ledger) FindCustomer(ctx context.Context, phone payment.Phone) (Customer, error) {
	return l.openCustomer(db.One(ctx, l.db.Reader, (*customerRow).fields, selectCustomer+`WHERE phone_hash = $1`, l.phoneHash(phone)))
}

// EnsureCustomer looks a number up, and gives it a key if it is new.
func (l *Ledger) EnsureCustomer(ctx context.Context, phone payment.Phone) (Customer, error) {
	return l.ensureCustomer(ctx, l.db.Writer, phone)
}

func (l *Ledger) ensureCustomer(ctx context.Context, q db.Querier, phone payment.Phone) (Customer, error) {
	key := seal.NewKey()
	return l.openCustomer(db.One(ctx, q, (*customerRow).fields, `
		INSERT INTO customers (id, phone_hash, wrapped_key, sealed_phone, active_at) VALUES ($1, $2, $3, $4, $5)
		ON CONFLICT (phone_hash) DO UPDATE SET active_at = excluded.active_at
		RETURNING id, wrapped_key, sealed_phone`,
		NewID("cus"), l.phoneHash(phone), l.masters[0].Wrap(key), key.Seal(string(phone)), db.Millis(l.now())))
}

func (l *Ledger) openCustomer(row customerRow, err error) (Customer, error) {
	if err != nil {
		return Customer{}, err
	}
	key, err := l.unwrap(row.wrappedKey)
	if err != nil {
		return Customer{}, err
	}
	phone, err := key.Open(row.sealedPhone)
	return Customer{ID: row.id, Phone: payment.Phone(phone), Key: key}, err
}

func (l *Ledger) phoneHash(phone payment.Phone) string { return l.Hash("phone", string(phone)) }

// NewID makes a random identifier, such as cus_4k2….
func NewID(kind string) string { return kind + "_" + strings.ToLower(rand.Text()) }
