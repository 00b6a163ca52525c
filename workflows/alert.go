package workflows

import (
	"time"

	"go.temporal.io/sdk/workflow"

	"simshield/internal/payment"
	"simshield/internal/wire"
)

// Alert tells operations of a network event, and warns the customer of a SIM change or a moved card.
func Alert(ctx workflow.Context, a payment.Alert) error {
	if err := alert(ctx, a); err != nil {
		return err
	}
	if a.Kind == payment.SIMChanged || a.Kind == payment.CardMoved {
		sendBestEffort(ctx, 24*time.Hour, act.WarnOfSwap, a)
	}
	return nil
}

// alert tells operations: on their pages, and by webhook.
func alert(ctx workflow.Context, a payment.Alert) error {
	if err := startInLedger(ctx, act.RaiseAlert, a).Get(ctx, nil); err != nil {
		return err
	}
	notify(ctx, wire.AlertRaised, a.ID)
	return nil
}
