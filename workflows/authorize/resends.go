package authorize

import (
	"time"

	"github.com/maypok86/otter/v2"

	"simshield/internal/ledger"
)

// It takes a transaction in the ledger to learn that a sale needs a call. If every resend of a refused
// sale cost one too, the resends would keep the machine too busy to check any. So a refusal is remembered.

// requestName is the same for a request and its resends.
type requestName struct{ caller, transaction, idempotencyKey string }

func nameOf(in ledger.Admission) (_ requestName, resendable bool) {
	name := requestName{in.Purchase.Caller, in.Purchase.TransactionID, in.IdempotencyKey}
	return name, name.transaction != "" || name.idempotencyKey != ""
}

// newTurnedAway forgets soon, since the sale may have been answered by another process, or may no longer need a call.
func newTurnedAway() *otter.Cache[requestName, struct{}] {
	return otter.Must(&otter.Options[requestName, struct{}]{
		MaximumSize: 50_000, ExpiryCalculator: otter.ExpiryWriting[requestName, struct{}](15 * time.Second),
	})
}

func (a *Authorizer) takeOrRemember(in ledger.Admission, place *reservation) error {
	err := place.take()
	if name, resendable := nameOf(in); resendable && err != nil {
		a.turnedAway.Set(name, struct{}{})
	}
	return err
}

// refuseEarly has the resend of a refused sale find a place before it troubles the ledger.
func (a *Authorizer) refuseEarly(in ledger.Admission, place *reservation) error {
	name, _ := nameOf(in)
	if _, refused := a.turnedAway.GetIfPresent(name); refused {
		return place.take()
	}
	return nil
}
