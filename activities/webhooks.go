package activities

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"time"

	"go.temporal.io/sdk/activity"
	"go.temporal.io/sdk/temporal"

	"simshield/internal/ledger"
	"simshield/internal/payment"
	"simshield/internal/wire"
	"simshield/internal/wire/feed"
	"simshield/internal/wire/webhook"
)

// WebhookInput names an event. Its body is read from the ledger when it is sent.
type WebhookInput struct {
	Type wire.EventType `json:"type"`
	// Subject is an alert's id, an account check's, or else a payment's.
	Subject string    `json:"subject"`
	At      time.Time `json:"at"`
	// Repeat counts the earlier events of this type about the subject.
	Repeat int `json:"repeat,omitempty"`
	// IssuerEvent is set for the issuer's webhook, and is the event's id there.
	IssuerEvent string `json:"issuerEvent,omitempty"`
	// Resent means that staff are sending again an event that had failed.
	Resent bool `json:"resent,omitempty"`
}

// EventID is the same for every attempt. The signing scheme allows it no dot.
func (in WebhookInput) EventID() string {
	if in.IssuerEvent != "" {
		return in.IssuerEvent
	}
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
	if in.IssuerEvent != "" {
		return a.deliverToIssuer(ctx, in)
	}
	if in.Type == wire.AlertRaised {
		return a.deliverAlert(ctx, in)
	}
	if in.Type == wire.AccountCheckEnded {
		return a.deliverAccountCheck(ctx, in)
	}
	p, err := a.Ledger.Payments.Get(ctx, payment.ID(in.Subject))
	if err != nil {
		return permanentIfGone(err)
	}
	event := wire.Event[wire.Payment]{Type: in.Type, Timestamp: in.At, Data: a.Presenter.Payment(p)}
	if in.Type == wire.AppealEnded {
		appeal, err := a.Ledger.Appeals.Get(ctx, in.Subject)
		if err != nil {
			return permanentIfGone(err)
		}
		event.Appeal = new(a.Presenter.Appeal(appeal))
	}
	return a.deliver(ctx, in, p.Purchase.Caller, event)
}

func (a *Activities) deliverAccountCheck(ctx context.Context, in WebhookInput) error {
	check, err := a.Ledger.AccountChecks.Get(ctx, in.Subject)
	if err != nil {
		return permanentIfGone(err)
	}
	event := wire.Event[wire.AccountCheck]{Type: in.Type, Timestamp: in.At, Data: a.Presenter.AccountCheck(check)}
	return a.deliver(ctx, in, check.Caller, event)
}

func (a *Activities) deliverAlert(ctx context.Context, in WebhookInput) error {
	alert, err := a.Ledger.Alerts.Get(ctx, in.Subject)
	if err != nil {
		return permanentIfGone(err)
	}
	customer, err := a.Ledger.Customers.Get(ctx, alert.Customer)
	if err != nil && !errors.Is(err, ledger.ErrErased) {
		return err
	}
	return a.deliver(ctx, in, "", wire.Event[wire.Alert]{Type: in.Type, Timestamp: in.At, Data: a.Presenter.Alert(alert, customer.Phone)})
}

func (a *Activities) deliverToIssuer(ctx context.Context, in WebhookInput) error {
	stored, err := a.Ledger.Events.Get(ctx, in.IssuerEvent)
	if err != nil {
		return permanentIfGone(err)
	}
	event, err := feed.Feed{Ledger: a.Ledger, Presenter: a.Presenter}.Present(ctx, stored)
	if err != nil {
		return err
	}
	return a.deliver(ctx, in, "", event)
}

// Receiver picks the endpoint that the event goes to. The merchant is empty for one that no merchant gets.
func (in WebhookInput) Receiver(endpoints webhook.Endpoints, merchant string) webhook.Endpoint {
	if in.IssuerEvent != "" {
		return endpoints.Issuer
	}
	return endpoints.Of(merchant)
}

// deliver sends an event, and keeps the staff's list of failed ones up to date.
func (a *Activities) deliver(ctx context.Context, in WebhookInput, merchant string, event any) error {
	to, run := in.Receiver(a.Webhooks.Endpoints(), merchant), activity.GetInfo(ctx)
	if to.URL == "" {
		return nil
	}
	failure := a.Webhooks.Send(ctx, to, in.EventID(), event)
	// A receiver that hangs has used up the attempt's own time.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 3*time.Second)
	defer cancel()
	if failure == nil {
		if run.Attempt == 1 && !in.Resent {
			return nil
		}
		return a.Ledger.Deliveries.NoteDelivered(ctx, in.EventID())
	}

	var next temporal.ApplicationErrorOptions
	failed := ledger.FailedDelivery{
		ID: in.EventID(), Type: string(in.Type), Subject: in.Subject, Repeat: in.Repeat, At: in.At, Caller: merchant,
		Failure: fmt.Sprintf("%.300s", failure), RetryUntil: run.ScheduledTime.Add(run.ScheduleToCloseTimeout),
	}
	if errors.Is(failure, webhook.ErrBusy) {
		next.NextRetryDelay = waitForTurn(run.Attempt)
	}
	if refusal, refused := errors.AsType[*webhook.Refusal](failure); refused {
		if refusal.Final() || refusal.Wait > time.Until(failed.RetryUntil) {
			next.NonRetryable, failed.RetryUntil = true, time.Time{}
		} else {
			next.NextRetryDelay = refusal.Wait
		}
	}
	if err := a.Ledger.Deliveries.NoteFailure(ctx, failed); err != nil {
		activity.GetLogger(ctx).Warn("A failed webhook was not recorded", "error", err)
		if next.NonRetryable {
			return err // to stop now would leave staff no way to send it again
		}
	}
	return temporal.NewApplicationErrorWithOptions(failed.Failure, "undelivered", next)
}

// waitForTurn spreads out the events of a receiver that is behind, so that their retries do not load Temporal all at once.
func waitForTurn(attempt int32) time.Duration {
	least := min(time.Duration(attempt*attempt)*2*time.Second, 10*time.Minute)
	return least + rand.N(least)
}

// RaiseAlert stores an alert for the operations pages.
func (a *Activities) RaiseAlert(ctx context.Context, alert payment.Alert) error {
	return a.Ledger.Alerts.Keep(ctx, alert)
}
