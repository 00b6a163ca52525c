package hooks

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"simshield/internal/ledger"
	"simshield/internal/payment"
)

const (
	// afterwardsTime is how long the ledger is tried for what must be recorded after an answer.
	afterwardsTime = 5 * time.Minute
	// mostRecording keeps the thousands that wait after an outage from taking the connections that new requests need.
	mostRecording = 3
)

// afterwards makes the ledger agree with the answer, and applies the events that came before their request.
func (d *deciding) afterwards(ctx context.Context, ours verdict, theyDeclined bool) {
	ctx, cancel := context.WithTimeout(ctx, afterwardsTime)
	defer cancel()
	for pause := 100 * time.Millisecond; ; pause = min(2*pause, 10*time.Second) {
		err := d.record(ctx, ours, theyDeclined)
		if err == nil {
			return
		}
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			d.Log.Error("What followed a processor's answer was not recorded", "processor", d.Name, "error", err)
			return
		}
	}
}

func (d *deciding) record(ctx context.Context, ours verdict, theyDeclined bool) error {
	if err := d.recording.Acquire(ctx, 1); err != nil {
		return err
	}
	defer d.recording.Release(1)
	if ours.unrecorded {
		if err := d.recordStandIn(ctx, ours.decision); err != nil {
			return fmt.Errorf("record the stand-in answer: %w", err)
		}
	}
	if theyDeclined && ours.decision == payment.Approve {
		if err := d.release(ctx); err != nil {
			return fmt.Errorf("free a sale that the issuer declined: %w", err)
		}
	}
	return d.ledger.Processors.Reconcile(ctx, d.Name, d.id)
}

// release frees the amount of this request alone, which may be an increment to a sale that stands.
func (d *deciding) release(ctx context.Context) error {
	purchase, _ := d.purchase()
	requests, err := d.ledger.Processors.Requests(ctx, d.Name, d.id)
	for _, p := range requests {
		if isResent(purchase, p.Purchase) {
			_, err = d.ledger.Payments.AddMovement(ctx, p.Purchase.ID, payment.Movement{ID: "declined", Type: payment.Release})
		}
	}
	return err
}

// recordStandIn enters the payment too, if the ledger was out of reach while the processor waited.
func (d *deciding) recordStandIn(ctx context.Context, told payment.Decision) error {
	purchase, readable := d.purchase()
	if !readable || d.free || d.report.Token == "" {
		return nil
	}
	earlier, err := d.ledger.Processors.Requests(ctx, d.Name, d.id)
	if err != nil {
		return err
	}
	n := slices.IndexFunc(earlier, func(p payment.Payment) bool { return isResent(purchase, p.Purchase) })
	switch {
	case n >= 0 && d.submitted.Load():
		_, err = d.ledger.Processors.StandIn(ctx, earlier[n].Purchase, told)
		return err
	case n >= 0 || len(earlier) >= maxRequests: // a resend that never reached its first answer leaves that as it is
		return nil
	}
	purchase.TransactionID = ledger.RequestID(d.id, len(earlier))
	d.submitted.Store(true)
	p, err := d.authorizer.EnterStandIn(ctx, d.admission(purchase, told))
	if errors.Is(err, ledger.ErrUnknownCard) {
		return nil
	}
	if err == nil && p.Decision() != told { // its first admission was still on its way
		_, err = d.ledger.Processors.StandIn(ctx, p.Purchase, told)
	}
	return err
}
