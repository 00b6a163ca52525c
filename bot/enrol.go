package bot

import (
	"context"
	"errors"

	"simshield/activities"
	"simshield/internal/chat"
	"simshield/internal/chat/assistant"
	"simshield/internal/ledger"
	"simshield/internal/payment"
)

func (b *Bot) enrolByLink(ctx context.Context, in chat.Inbound) error {
	customer, err := b.Ledger.Chats.AcceptInvitation(ctx, in.Argument, chatOf(in), b.idOf(in))
	if errors.Is(err, ledger.ErrNotFound) {
		return b.say(ctx, in, assistant.LinkInvalid)
	}
	if err != nil {
		return err
	}
	if err := b.watchForSwaps(ctx, customer); err != nil {
		return err
	}
	in, err = b.inChosenLanguage(ctx, in) // the invitation may have chosen one
	if err != nil {
		return err
	}
	return b.say(ctx, in, assistant.Enrolled)
}

// enrolByContact takes only the sender's own contact, and only for a number
// with no link. The workflow then asks the operator about its SIM.
func (b *Bot) enrolByContact(ctx context.Context, in chat.Inbound) error {
	phone, err := payment.ParsePhone(in.Phone, "")
	if err != nil || !in.OwnContact {
		return b.say(ctx, in, assistant.NotOwnContact)
	}
	customer, err := b.Ledger.Customers.Ensure(ctx, phone)
	if err != nil {
		return err
	}
	enrolment, err := b.Ledger.Chats.Enrolment(ctx, customer)
	switch {
	case errors.Is(err, ledger.ErrNotFound):
		applicant := activities.Applicant{
			Customer: customer.ID, Channel: in.From.Channel, Chat: customer.Key.Seal(in.From.ID), Language: in.Language,
		}
		return b.Workflows.EnrolByContact(ctx, b.idOf(in), applicant)
	case err != nil:
		return err
	case enrolment.Chat.Address == in.From:
		return b.say(ctx, in, assistant.Enrolled)
	default:
		return b.say(ctx, in, assistant.ContactRefused)
	}
}

func (b *Bot) welcome(ctx context.Context, in chat.Inbound) error {
	linked, err := b.Ledger.Chats.LinkedTo(ctx, in.From)
	if err != nil {
		return err
	}
	if len(linked) > 0 {
		return b.say(ctx, in, assistant.Enrolled)
	}
	welcome := replyTo(in).Message(assistant.Welcome)
	welcome.AskContact = replyTo(in).Text(assistant.ContactButton)
	return b.send(ctx, welcome)
}

func (b *Bot) unlink(ctx context.Context, in chat.Inbound) error {
	linked, err := b.Ledger.Chats.LinkedTo(ctx, in.From)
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
	return b.say(ctx, in, assistant.Stopped)
}
