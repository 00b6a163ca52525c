package dispatch

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"simshield/activities"
	"simshield/internal/ledger"
	"simshield/internal/wire"
	"simshield/workflows"
)

// relayEvery is how often the ledger is read for events whose announcement was missed, such as an import's.
const relayEvery = 500 * time.Millisecond

// Relay hands the ledger's pending events to Temporal, until the context ends. Any number of processes may run it.
func (d *Dispatcher) Relay(ctx context.Context, book *ledger.Ledger, log *slog.Logger) {
	var loops sync.WaitGroup
	defer loops.Wait()
	loops.Go(func() {
		keepRelaying(ctx, book, log, func() (bool, error) { return book.Events.SendToIssuer(ctx, d.sendToIssuer) })
	})
	loops.Go(func() {
		var pace backlogPace
		keepRelaying(ctx, book, log, func() (bool, error) { return d.workOffBacklog(ctx, book, &pace) })
	})
	keepRelaying(ctx, book, log, func() (bool, error) {
		return book.Events.Relay(ctx, func(ctx context.Context, event ledger.Event) error { return d.handle(ctx, book, event) })
	})
}

func (d *Dispatcher) sendToIssuer(ctx context.Context, event ledger.Event) error {
	in := activities.WebhookInput{Type: wire.EventType(event.Type), Subject: event.Subject, At: event.At, IssuerEvent: event.IssuerID()}
	return d.start(ctx, d.once(in.EventID(), workflows.WebhookSummary(in)), workflows.Webhook, in)
}

func keepRelaying(ctx context.Context, book *ledger.Ledger, log *slog.Logger, relayBatch func() (more bool, err error)) {
	announced, stop := book.Follow(ledger.EventsTopic)
	defer stop()
	for ctx.Err() == nil {
		more, err := relayBatch()
		if err != nil {
			log.Debug("An event has not reached Temporal yet", "error", err)
		}
		if more {
			continue
		}
		select {
		case <-ctx.Done():
		case <-announced:
		case <-time.After(relayEvery):
		}
	}
}

func (d *Dispatcher) handle(ctx context.Context, book *ledger.Ledger, event ledger.Event) error {
	switch event.Type {
	case ledger.AlertRaised:
		alert, err := book.Alerts.Get(ctx, event.Subject)
		if errors.Is(err, ledger.ErrNotFound) { // past its retention
			return nil
		}
		if err != nil {
			return err
		}
		return d.start(ctx, d.once(alert.ID, "Alert: `"+string(alert.Kind)+"`"), workflows.Alert, alert)
	case ledger.WatchEnded:
		return d.StopWatch(ctx, event.Subject)
	case ledger.PaymentResolved:
		in := activities.WebhookInput{Type: wire.PaymentResolved, Subject: event.Subject, At: event.At}
		return d.start(ctx, d.once(in.EventID(), workflows.WebhookSummary(in)), workflows.Webhook, in)
	default:
		return fmt.Errorf("this release cannot hand on an event of type %s", event.Type)
	}
}
