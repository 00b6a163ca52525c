package activities

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"time"

	"go.temporal.io/sdk/temporal"

	"simshield/internal/chat/assistant"
	"simshield/internal/ledger"
	"simshield/internal/network/camara"
	"simshield/internal/payment"
)

// subscriptionLifetime is what is asked of the operator, who may grant less.
const subscriptionLifetime = 30 * 24 * time.Hour

// WatchInput names a watch.
type WatchInput struct {
	Watch string `json:"watch"`
}

// SubscribeInput asks for one kind of event, for a watch.
type SubscribeInput struct {
	Watch string           `json:"watch"`
	Kind  camara.EventKind `json:"kind"`
}

// Subscribed is a subscription, or why there is none.
type Subscribed struct {
	Subscription camara.Subscription `json:"subscription,omitzero"`
	Failure      payment.Reason      `json:"failure,omitempty"`
	RetryAfter   time.Duration       `json:"retryAfter,omitempty"`
	// Duplicate means that the operator allows no second subscription beside the old.
	Duplicate bool `json:"duplicate,omitempty"`
	// Unwanted means that the watch, or the enrolment it came with, is gone.
	Unwanted bool `json:"unwanted,omitempty"`
}

// Subscribe makes one subscription at the operator.
func (a *Activities) Subscribe(ctx context.Context, in SubscribeInput) (Subscribed, error) {
	request, err := a.subscriptionRequest(ctx, in)
	if errors.Is(err, ledger.ErrNotFound) || errors.Is(err, ledger.ErrErased) {
		return Subscribed{Unwanted: true}, nil
	}
	if err != nil {
		return Subscribed{}, err
	}
	made, err := a.Operator.Subscribe(ctx, request)
	// The workflow, which waits longer each time, makes the retries: a call that
	// failed on the way back has still left a subscription.
	if failure, failed := errors.AsType[*camara.Failure](err); failed {
		return Subscribed{Failure: failure.Reason, RetryAfter: failure.RetryAfter, Duplicate: failure.Status == http.StatusConflict}, nil
	}
	return Subscribed{Subscription: made}, err
}

func (a *Activities) subscriptionRequest(ctx context.Context, in SubscribeInput) (request camara.SubscriptionRequest, err error) {
	watch, err := a.Ledger.Watches.Get(ctx, in.Watch)
	if err != nil {
		return request, err
	}
	customer, err := a.Ledger.Customers.Get(ctx, watch.Customer)
	if err == nil && !watch.ByStaff {
		_, err = a.Ledger.Chats.Enrolment(ctx, customer)
	}
	if err != nil {
		return request, err
	}
	if watch.Kind == payment.GeofenceWatch && !customer.Locatable {
		return request, ledger.ErrNotFound
	}
	var fence payment.Geofence
	if watch.Area != "" {
		area, err := customer.Key.Open(watch.Area)
		if err := errors.Join(err, json.Unmarshal([]byte(area), &fence)); err != nil {
			return request, err
		}
	}
	return camara.SubscriptionRequest{
		Kind: in.Kind, Phone: customer.Phone, Centre: fence.Centre, RadiusM: fence.RadiusM,
		Sink: a.Presenter.EventsURL(watch.ID), Token: a.Ledger.Watches.Token(watch.ID), ExpiresAt: time.Now().Add(subscriptionLifetime),
	}, nil
}

// Unsubscribe removes a subscription at the operator. It needs no number, so it works after an erasure.
func (a *Activities) Unsubscribe(ctx context.Context, subscription camara.Subscription) error {
	err := a.Operator.Unsubscribe(ctx, subscription)
	if failure, failed := errors.AsType[*camara.Failure](err); failed && !failure.Retryable {
		return temporal.NewNonRetryableApplicationError(failure.Error(), string(failure.Reason), nil)
	}
	return err
}

// CoverInput is how an attempt to subscribe went.
type CoverInput struct {
	Watch   string         `json:"watch"`
	Until   time.Time      `json:"until,omitzero"`
	Failure payment.Reason `json:"failure,omitempty"`
}

// RecordCover notes until when a watch is subscribed.
func (a *Activities) RecordCover(ctx context.Context, in CoverInput) error {
	return a.Ledger.Watches.NoteSubscription(ctx, in.Watch, in.Until, in.Failure)
}

// RemoveWatch forgets a watch.
func (a *Activities) RemoveWatch(ctx context.Context, in WatchInput) error {
	return a.Ledger.Watches.Remove(ctx, in.Watch)
}

// AddSwapWatch enters the watch that comes with an enrolment, and returns its
// id: empty where the number's provider has no SIM-swap events.
func (a *Activities) AddSwapWatch(ctx context.Context, id payment.CustomerID) (string, error) {
	customer, err := a.Ledger.Customers.Get(ctx, id)
	if err != nil || !a.Operator.CanSubscribe(customer.Phone, camara.EventSIMSwapped) {
		return "", permanentIfGone(err)
	}
	watch, err := a.Ledger.Watches.Add(ctx, payment.Watch{Customer: id, Kind: payment.SwapWatch})
	return watch.ID, err
}

// WarnOfSwap tells a customer that their SIM has changed or their card has moved, with a button to say that it was not them.
func (a *Activities) WarnOfSwap(ctx context.Context, alert payment.Alert) error {
	customer, err := a.Ledger.Customers.Get(ctx, alert.Customer)
	if err != nil {
		return permanentIfGone(err)
	}
	enrolment, err := a.Ledger.Chats.Enrolment(ctx, customer)
	if errors.Is(err, ledger.ErrNotFound) || enrolment.Blocked {
		return nil
	}
	if err != nil {
		return err
	}
	to := writeTo(enrolment.Chat)
	message := to.AboutSwap(assistant.SIMChanged, alert)
	if alert.Kind == payment.CardMoved {
		card, _, err := a.Ledger.Cards.Get(ctx, alert.Card)
		if err != nil {
			return permanentIfGone(err)
		}
		message = to.AboutMove(card, alert)
	}
	return a.sendToChat(ctx, enrolment.Chat, message)
}
