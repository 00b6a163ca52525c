package bot

import (
	"context"
	"errors"
	"slices"
	"time"

	"simshield/activities"
	"simshield/internal/chat"
	"simshield/internal/chat/assistant"
	"simshield/internal/customer"
	"simshield/internal/ledger"
	"simshield/internal/payment"
)

// watchForSwaps starts the watch that comes with an enrolment, where the provider has them.
func (b *Bot) watchForSwaps(ctx context.Context, id payment.CustomerID) error {
	watch, err := (&activities.Activities{Ledger: b.Ledger, Operator: b.Operator}).AddSwapWatch(ctx, id)
	if err != nil || watch == "" {
		return err
	}
	return b.Workflows.StartWatch(ctx, payment.Watch{ID: watch, Kind: payment.SwapWatch})
}

// stopWatching leaves the watches that staff asked for: whoever holds the chat may be the thief.
func (b *Bot) stopWatching(ctx context.Context, id payment.CustomerID) error {
	watches, err := b.Ledger.Watches.List(ctx, id)
	for _, watch := range slices.DeleteFunc(watches, func(w payment.Watch) bool { return w.ByStaff }) {
		if err := b.Workflows.StopWatch(ctx, watch.ID); err != nil {
			return err
		}
		if err := b.Ledger.Watches.Remove(ctx, watch.ID); err != nil {
			return err
		}
	}
	return err
}

// lastWarning returns the chat's newest SIM change or moved card in the day before a message, or the zero Alert.
func (b *Bot) lastWarning(ctx context.Context, in chat.Inbound, linked []payment.CustomerID) (last payment.Alert, _ error) {
	for _, id := range linked {
		alert, err := b.Ledger.Alerts.LatestWarning(ctx, id)
		if err != nil && !errors.Is(err, ledger.ErrNotFound) {
			return last, err
		}
		// Messages are dated in whole seconds.
		if age := in.At.Sub(alert.At); age > -time.Second && age < payment.QuestionLifetime && alert.At.After(last.At) {
			last = alert
		}
	}
	return last, nil
}

// warnAgain offers a warning's button once more.
func (b *Bot) warnAgain(ctx context.Context, in chat.Inbound, warning payment.Alert) (chat.Message, error) {
	if warning.Kind != payment.CardMoved {
		return replyTo(in).AboutSwap(assistant.ConfirmBlock, warning), nil
	}
	card, _, err := b.Ledger.Cards.Get(ctx, warning.Card)
	return replyTo(in).AboutMove(card, warning), err
}

// disownSwap blocks a number whose owner did not change its SIM, until staff lift the block.
func (b *Bot) disownSwap(ctx context.Context, in chat.Inbound, alertID string) error {
	swap, err := b.Ledger.Alerts.Get(ctx, alertID)
	if err != nil && !errors.Is(err, ledger.ErrNotFound) {
		return err
	}
	linked, err := b.Ledger.Chats.LinkedTo(ctx, in.From)
	if err != nil {
		return err
	}
	if swap.Kind != payment.SIMChanged || !slices.Contains(linked, swap.Customer) {
		return b.say(ctx, in, assistant.TooLate)
	}

	// A warning blocks once: pressing it again must not undo what staff have done since.
	alert := payment.Alert{
		ID: swap.ID + "_disowned", Kind: payment.SwapDisowned, At: time.Now().UTC(), Customer: swap.Customer, Watch: swap.Watch,
	}
	if err := b.Ledger.Alerts.RaiseWith(ctx, alert, func(r *customer.Record, now time.Time) string {
		r.DisownSwap(now)
		return "number.blocked"
	}); err != nil {
		return err
	}
	record, err := b.Ledger.Customers.Record(ctx, swap.Customer)
	if err != nil {
		return err
	}
	if !record.Blocked(alert.At) {
		return b.say(ctx, in, assistant.TooLate)
	}
	return b.say(ctx, in, assistant.NumberBlocked)
}
