package ledger

import (
	"context"
	"crypto/rand"
	"encoding/base32"
	"encoding/binary"
	"errors"
	"time"

	"simshield/internal/ledger/db"
	"simshield/internal/ledger/seal"
	"simshield/internal/payment"
)

// Customers holds each number, its key, its consent and its record.
type Customers struct{ *store }

// Customer is a number and the key to everything sealed about it. It is read
// afresh for each use, never cached, so that an erasure holds at once in every
// process.
type Customer struct {
	ID    payment.CustomerID
	Phone payment.Phone
	Key   seal.Key
	// Consent is nil when there is no word on it. Locatable is what follows from it.
	Consent   *payment.Consent
	Locatable bool
}

type customerRow struct {
	id                      payment.CustomerID
	wrappedKey, sealedPhone payment.Sealed
	consent                 *payment.Consent
}

func (r *customerRow) fields() []any {
	return []any{&r.id, &r.wrappedKey, &r.sealedPhone, db.JSON(&r.consent)}
}

const (
	customerColumns = `id, wrapped_key, sealed_phone, consent`
	selectCustomer  = `SELECT ` + customerColumns + ` FROM customers `
)

// Get opens a customer's record, or returns ErrErased.
func (s Customers) Get(ctx context.Context, id payment.CustomerID) (Customer, error) {
	return s.customer(ctx, s.db.Reader, id)
}

func (s *store) customer(ctx context.Context, q db.Querier, id payment.CustomerID) (Customer, error) {
	customer, err := s.openCustomer(db.One(ctx, q, (*customerRow).fields, selectCustomer+`WHERE id = $1`, id))
	if errors.Is(err, ErrNotFound) {
		return Customer{}, ErrErased
	}
	return customer, err
}

// Find looks a number up, or returns ErrNotFound.
func (s Customers) Find(ctx context.Context, phone payment.Phone) (Customer, error) {
	return s.openCustomer(db.One(ctx, s.db.Reader, (*customerRow).fields, selectCustomer+`WHERE phone_hash = $1`, s.phoneHash(phone)))
}

// Ensure looks a number up, and gives it a key if it is new.
func (s Customers) Ensure(ctx context.Context, phone payment.Phone) (Customer, error) {
	return s.ensureCustomer(ctx, s.db.Writer, phone)
}

func (s *store) ensureCustomer(ctx context.Context, q db.Querier, phone payment.Phone) (Customer, error) {
	key := seal.NewKey()
	return s.openCustomer(db.One(ctx, q, (*customerRow).fields, `
		INSERT INTO customers (id, phone_hash, wrapped_key, sealed_phone, active_at) VALUES ($1, $2, $3, $4, $5)
		ON CONFLICT (phone_hash) DO UPDATE SET active_at = excluded.active_at
		RETURNING `+customerColumns,
		NewID("cus"), s.phoneHash(phone), s.masters[0].Wrap(key), key.Seal(string(phone)), db.Millis(s.now())))
}

func (s *store) openCustomer(row customerRow, err error) (Customer, error) {
	if err != nil {
		return Customer{}, err
	}
	key, err := s.unwrap(row.wrappedKey)
	if err != nil {
		return Customer{}, err
	}
	phone, err := key.Open(row.sealedPhone)
	return Customer{
		ID:        row.id,
		Phone:     payment.Phone(phone),
		Key:       key,
		Consent:   row.consent,
		Locatable: row.consent.Allows(s.requireConsent),
	}, err
}

func (s *store) phoneHash(phone payment.Phone) string { return s.Hash("phone", string(phone)) }

// NewID makes an identifier that cannot be guessed, such as cus_06f3…. It begins
// with the time, so that new rows share pages of an index.
func NewID(kind string) string {
	var id [16]byte
	binary.BigEndian.PutUint64(id[:], uint64(time.Now().UnixMilli())<<16)
	_, _ = rand.Read(id[6:]) // documented never to fail
	return kind + "_" + idDigits.EncodeToString(id[:])
}

var idDigits = base32.NewEncoding("0123456789abcdefghijklmnopqrstuv").WithPadding(base32.NoPadding)

// Open is for what is only shown: it gives the empty text if the customer has been erased.
func (c Customer) Open(sealed payment.Sealed) string {
	text, _ := c.Key.Open(sealed)
	return text
}

// everySpelling selects the customer $1, and any that was merged into them.
const everySpelling = `(SELECT id FROM customers WHERE id = $1 UNION SELECT id FROM customers WHERE merged_into = $1)`

// SealKYC makes identity data fit for a workflow's history.
func (c Customer) SealKYC(identity payment.KYC) payment.Sealed {
	return c.Key.Seal(encodeKYC(identity))
}
