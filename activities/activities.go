// Package activities holds the workflows' outside effects, one thin method
// each. They take sealed or pseudonymous input, open it here, and return
// nothing personal: their results and errors are stored in clear.
package activities

import (
	"context"
	"errors"
	"time"

	"go.temporal.io/sdk/temporal"

	"simshield/internal/chat"
	"simshield/internal/chat/assistant"
	"simshield/internal/ledger"
	"simshield/internal/network/camara"
	"simshield/internal/payment"
	"simshield/internal/risk/catalogue"
	"simshield/internal/wire"
	"simshield/internal/wire/webhook"
)

// Activities is what the activities depend on. Each exported method is one activity.
type Activities struct {
	Ledger   *ledger.Ledger
	Operator *camara.Client
	Policies *catalogue.Catalogue
	// Channels is empty when customers cannot be asked. Each has HandOnAfter to bring an answer before the next is tried.
	Channels    chat.Channels
	HandOnAfter time.Duration
	// Model is nil when there is none.
	Model *assistant.Model
	// IDCheck lets a cashier settle a payment by looking at an identity document.
	IDCheck   bool
	Webhooks  *webhook.Sender
	Presenter wire.Presenter
}

// open reads a payment and the key to its customer.
func (a *Activities) open(ctx context.Context, id payment.ID) (payment.Payment, ledger.Customer, error) {
	p, err := a.Ledger.Payments.Get(ctx, id)
	if err != nil {
		return p, ledger.Customer{}, permanentIfGone(err)
	}
	customer, err := a.Ledger.Customers.Get(ctx, p.Purchase.Customer)
	return p, customer, permanentIfGone(err)
}

// permanentIfGone stops Temporal from retrying what cannot change.
func permanentIfGone(err error) error {
	if errors.Is(err, ledger.ErrErased) || errors.Is(err, ledger.ErrNotFound) {
		return temporal.NewNonRetryableApplicationError(err.Error(), "gone", nil)
	}
	return err
}
