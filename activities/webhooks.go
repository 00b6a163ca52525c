package activities

import (
	"context"
	"errors"
	"strconv"
	"strings"
	"time"

	"simshield/internal/ledger"
	"simshield/internal/payment"
	"simshield/internal/wire"
)

// WebhookInput names an event. Its body is read from the ledger when it is sent.
type WebhookInput struct {
	Type wire.EventType `json:"type"`
	// Subject is an alert's id, or else a payment's.
	Subject string    `json:"subject"`
	At      time.Time `json:"at"`
	// Repeat counts the earlier events of this type about the subject.
	Repeat int `json:"repeat,omitempty"`
}

// EventID is the same for every attempt. The signing scheme allows it no dot.
func (in WebhookInput) EventID() string {
	return "evt_" + strings.ReplaceAll(string(in.Type), ".", "_") + "_" + in.Subject + RepeatSuffix(in.Repeat)
}

// RepeatSuffix sets the id of something that has happened again apart from the first time's.
func RepeatSuffix(repeat int) string {
	if repeat == 0 {
		return ""
	}
	return "_" + strconv.Itoa(repeat+1)
}

// DeliverWebhook makes one attempt at an event, if it has a receiver.
func (a *Activities) DeliverWebhook(ctx context.Context, in WebhookInput) error {
	if in.Type == wire.AlertRaised {
		return a.deliverAlert(ctx, in)
	}
	p, err := a.Ledger.Payment(ctx, payment.ID(in.Subject))
	if err != nil {
		return final(err)
	}
	event := wire.Event[wire.Payment]{Type: in.Type, Timestamp: in.At, Data: a.Presenter.Payment(p)}
	if in.Type == wire.AppealEnded {
		appeal, err := a.Ledger.Appeal(ctx, in.Subject)
		if err != nil {
			return final(err)
		}
		event.Appeal = new(a.Presenter.Appeal(appeal))
	}
	return a.Webhooks.Send(ctx, a.Webhooks.Merchants[p.Purchase.Merchant], in.EventID(), event)
}

func (a *Activities) deliverAlert(ctx context.Context, in WebhookInput) error {
	alert, err := a.Ledger.Alert(ctx, in.Subject)
	if err != nil {
		return final(err)
	}
	customer, err := a.Ledger.Customer(ctx, alert.Customer)
	if err != nil && !errors.Is(err, ledger.ErrErased) {
		return err
	}
	return a.Webhooks.Send(ctx, a.Webhooks.Operations, in.EventID(),
		wire.Event[wire.Alert]{Type: in.Type, Timestamp: in.At, Data: a.Presenter.Alert(alert, customer.Phone)})
}

// RaiseAlert stores an alert for the operations pages.
func (a *Activities) RaiseAlert(ctx context.Context, alert payment.Alert) error {
	return a.Ledger.RaiseAlert(ctx, alert)
}
