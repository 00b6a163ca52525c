package bot

import (
	"context"
	"slices"

	"simshield/internal/chat"
	"simshield/internal/chat/assistant"
	"simshield/internal/ledger"
	"simshield/internal/payment"
)

// privacy says what is held about the sender, and offers to stop locating their phone.
func (b *Bot) privacy(ctx context.Context, in chat.Inbound) error {
	holders, err := b.holders(ctx, in)
	if err != nil {
		return err
	}
	to := replyTo(in)
	message := to.Message(assistant.Privacy)
	switch {
	case slices.ContainsFunc(holders, func(holder ledger.Customer) bool { return holder.Locatable }):
		message.Text += "\n\n" + to.Text(assistant.LocationOn)
		message.Buttons = append(message.Buttons, to.Button(assistant.WithdrawButton, payment.TapWithdraw, "location"))
	case len(holders) > 0:
		message.Text += "\n\n" + to.Text(assistant.LocationOff)
	default:
		message = to.Message(assistant.Welcome)
	}
	return b.send(ctx, message)
}

// withdraw stops the locating of every number that the chat answers for.
func (b *Bot) withdraw(ctx context.Context, in chat.Inbound) error {
	holders, err := b.holders(ctx, in)
	if err != nil {
		return err
	}
	if len(holders) == 0 {
		return b.say(ctx, in, assistant.TooLate)
	}
	for _, holder := range holders {
		if err := b.Ledger.Customers.SetConsent(ctx, holder.ID, payment.Consent{By: payment.CustomerActor}); err != nil {
			return err
		}
	}
	return b.say(ctx, in, assistant.LocationOff)
}

// holders lists the customers whose numbers the sender answers for.
func (b *Bot) holders(ctx context.Context, in chat.Inbound) ([]ledger.Customer, error) {
	linked, err := b.Ledger.Chats.LinkedTo(ctx, in.From)
	holders := make([]ledger.Customer, len(linked))
	for i, id := range linked {
		holders[i], err = b.Ledger.Customers.Get(ctx, id)
		if err != nil {
			return nil, err
		}
	}
	return holders, err
}
