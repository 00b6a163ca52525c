package bot

import (
	"context"
	"errors"

	"simshield/activities"
	"simshield/internal/chat/assistant"
	"simshield/internal/chat/telegram"
	"simshield/internal/ledger"
	"simshield/internal/payment"
)

func (b *Bot) enrolByLink(ctx context.Context, u telegram.Update) error {
	customer, err := b.Ledger.Chats.AcceptInvitation(ctx, u.Argument, chatOf(u), b.idOf(u))
	if errors.Is(err, ledger.ErrNotFound) {
		return b.say(ctx, u, assistant.LinkInvalid)
	}
	if err != nil {
		return err
	}
	if err := b.watchForSwaps(ctx, customer); err != nil {
		return err
	}
	if u, err = b.inChosenLanguage(ctx, u); err != nil { // the invitation may have chosen one
		return err
	}
	return b.say(ctx, u, assistant.Enrolled)
}

// enrolByContact takes only the sender's own contact, and only for a number
// with no link. The workflow then asks the operator about its SIM.
func (b *Bot) enrolByContact(ctx context.Context, u telegram.Update) error {
	phone, err := payment.ParsePhone(u.Phone, "")
	if err != nil || !u.OwnContact {
		return b.say(ctx, u, assistant.NotOwnContact)
	}
	customer, err := b.Ledger.Customers.Ensure(ctx, phone)
	if err != nil {
		return err
	}
	switch link, err := b.Ledger.Chats.Link(ctx, customer); {
	case errors.Is(err, ledger.ErrNotFound):
		applicant := activities.Applicant{Customer: customer.ID, Chat: customer.SealChat(int64(u.Chat)), Language: u.Language}
		return b.Workflows.EnrolByContact(ctx, b.idOf(u), applicant)
	case err != nil:
		return err
	case link.Chat.ID == int64(u.Chat):
		return b.say(ctx, u, assistant.Enrolled)
	default:
		return b.say(ctx, u, assistant.ContactRefused)
	}
}

func (b *Bot) welcome(ctx context.Context, u telegram.Update) error {
	linked, err := b.Ledger.Chats.LinkedTo(ctx, int64(u.Chat))
	if err != nil {
		return err
	}
	if len(linked) > 0 {
		return b.say(ctx, u, assistant.Enrolled)
	}
	return b.send(ctx, telegram.Message{Chat: u.Chat, Text: sender(u).Text(assistant.Welcome), AskContact: sender(u).Text(assistant.ContactButton)})
}

func (b *Bot) unlink(ctx context.Context, u telegram.Update) error {
	linked, err := b.Ledger.Chats.LinkedTo(ctx, int64(u.Chat))
	if err != nil {
		return err
	}
	for _, customer := range linked {
		if err := b.stopWatching(ctx, customer); err != nil {
			return err
		}
		if err := b.Ledger.Chats.Unlink(ctx, customer, "customer"); err != nil {
			return err
		}
	}
	return b.say(ctx, u, assistant.Stopped)
}
