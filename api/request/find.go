package request

import (
	"context"
	"errors"
	"net/http"
	"time"

	"simshield/internal/ledger"
	"simshield/internal/payment"
)

// Finder looks up the records that a request names.
type Finder struct {
	Ledger *ledger.Ledger
	// Region places a national number. It may be empty.
	Region string
	// Deadline bounds the reading of a payment.
	Deadline time.Duration
}

// Phone reads a request's phoneNumber.
func (f Finder) Phone(text string) (payment.Phone, error) {
	phone, err := payment.ParsePhone(text, f.Region)
	return phone, Invalid("phoneNumber", err)
}

// Payment reads a payment that the caller may see. Another merchant's does not exist.
func (f Finder) Payment(c Call, id string) (payment.Payment, error) {
	ctx, cancel := context.WithTimeout(c, f.Deadline)
	defer cancel()
	p, err := f.Ledger.Payments.Get(ctx, payment.ID(id))
	if errors.Is(err, ledger.ErrNotFound) || (err == nil && !c.Caller.Sees(p.Purchase.Caller)) {
		return payment.Payment{}, Problemf(http.StatusNotFound, "There is no payment with this id.")
	}
	if err == nil && p.Status == payment.Checking {
		err = Problemf(http.StatusServiceUnavailable, "The payment has no first answer yet. Ask again.")
	}
	return p, err
}

// Customer looks up a request's number, or returns ledger.ErrNotFound.
func (f Finder) Customer(c Call, number string) (ledger.Customer, error) {
	phone, err := f.Phone(number)
	if err != nil {
		return ledger.Customer{}, err
	}
	return f.Ledger.Customers.Find(c, phone)
}

// EnsureCustomer looks up a request's number, and enters it if it is new.
func (f Finder) EnsureCustomer(c Call, number string) (ledger.Customer, error) {
	phone, err := f.Phone(number)
	if err != nil {
		return ledger.Customer{}, err
	}
	return f.Ledger.Customers.Ensure(c, phone)
}
