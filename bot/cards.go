package bot

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"
	"time"
	"unicode"

	"simshield/internal/chat"
	"simshield/internal/chat/assistant"
	"simshield/internal/customer"
	"simshield/internal/ledger"
	"simshield/internal/payment"
)

// cards lists the cards of every number that the sender answers for.
func (b *Bot) cards(ctx context.Context, in chat.Inbound) (all []payment.Card, _ error) {
	holders, err := b.holders(ctx, in)
	for _, holder := range holders {
		cards, err := b.Ledger.Cards.List(ctx, holder)
		if err != nil {
			return nil, err
		}
		all = append(all, cards...)
	}
	return all, err
}

// onLostCard takes a report of a lost card while payments are open, and returns those that it denied.
// If the report leaves no doubt which card is meant, that card is stopped.
func (b *Bot) onLostCard(ctx context.Context, in chat.Inbound, text customer.Text, routing customer.Routing) ([]payment.ID, error) {
	cards, err := b.cards(ctx, in)
	if err != nil {
		return nil, err
	}
	named := cardsNamedIn(in.Text, cards)
	several := assistant.MayMeanSeveralCards(in.Text)
	cardOf := map[payment.ID]payment.CardID{}
	for _, id := range routing.To {
		p, err := b.Ledger.Payments.Get(ctx, id)
		if err != nil {
			return nil, err
		}
		cardOf[id] = p.Purchase.Card
	}
	if len(named) > 0 && !several {
		// A payment by number alone may have been made with the lost card, so it is not spared.
		routing.To = slices.DeleteFunc(routing.To, func(id payment.ID) bool {
			return cardOf[id] != "" && !slices.ContainsFunc(named, func(card payment.Card) bool { return card.ID == cardOf[id] })
		})
	}
	if err := b.handOverText(ctx, in, text, routing); err != nil {
		return nil, err
	}

	meant := named
	if len(named) == 0 {
		about := routing.To
		if slices.Contains(about, text.Names) {
			about = []payment.ID{text.Names}
		}
		meant = slices.DeleteFunc(slices.Clone(cards), func(card payment.Card) bool {
			return !slices.ContainsFunc(about, func(id payment.ID) bool { return cardOf[id] == card.ID })
		})
	}
	anyCard := several || (len(named) == 0 && assistant.MayMeanOtherCards(in.Text))
	if err := b.stopOrAsk(ctx, in, cards, meant, anyCard); err != nil {
		return nil, err
	}
	if !text.Loss.Phone && assistant.MayMeanPhone(in.Text) {
		_ = b.send(ctx, replyTo(in).AboutBag(b.idOf(in)))
	}
	return routing.To, nil
}

// stopOrAsk stops the one card that is meant, or else asks which it is. A loss that may be of any card counts against them all.
func (b *Bot) stopOrAsk(ctx context.Context, in chat.Inbound, cards, meant []payment.Card, anyCard bool) error {
	switch {
	case len(cards) == 0:
		return nil
	case in.Secondhand:
	case anyCard:
		_, err := b.recordLoss(ctx, in, payment.Loss{Card: true}, b.idOf(in)+"/cards")
		if err != nil {
			return err
		}
	case len(meant) == 1:
		return b.stopCard(ctx, in, meant[0])
	}
	return b.send(ctx, whichCard(in, cards))
}

// cardsNamedIn finds the cards whose last digits end a number in a text.
func cardsNamedIn(text string, cards []payment.Card) []payment.Card {
	numbers := strings.FieldsFunc(payment.PlainDigits(text), func(r rune) bool { return !unicode.IsDigit(r) })
	return slices.DeleteFunc(slices.Clone(cards), func(card payment.Card) bool {
		return card.Last4 == "" || !slices.ContainsFunc(numbers, func(number string) bool { return strings.HasSuffix(number, card.Last4) })
	})
}

func whichCard(in chat.Inbound, cards []payment.Card) chat.Message {
	message := replyTo(in).Message(assistant.WhichCard)
	for _, card := range cards {
		stop := replyTo(in).OfCard(card).Button(assistant.StopCardButton, payment.TapStopCard, string(card.ID))
		message.Buttons = append(message.Buttons, stop)
	}
	return message
}

// onStopCard takes a tap that names one of the sender's cards, or the warning that one was moved away from them.
func (b *Bot) onStopCard(ctx context.Context, in chat.Inbound, subject string) error {
	warning, err := b.Ledger.Alerts.Get(ctx, subject)
	if err != nil && !errors.Is(err, ledger.ErrNotFound) {
		return err
	}
	card, _, err := b.Ledger.Cards.Get(ctx, cmp.Or(warning.Card, payment.CardID(subject)))
	if err != nil && !errors.Is(err, ledger.ErrNotFound) {
		return err
	}
	linked, err := b.Ledger.Chats.LinkedTo(ctx, in.From)
	switch {
	case err != nil:
		return err
	case card.ID == "" || !slices.Contains(linked, cmp.Or(warning.Customer, card.Customer)):
		return b.say(ctx, in, assistant.TooLate)
	default:
		return b.stopCard(ctx, in, card)
	}
}

// stopCard counts once for each message, so that a second tap cannot undo what staff have done since.
func (b *Bot) stopCard(ctx context.Context, in chat.Inbound, card payment.Card) error {
	alert := payment.Alert{
		ID:   "alr_" + b.Ledger.Hash("stop", string(card.ID), in.From.ID, in.MessageID),
		Kind: payment.CardLost, At: b.Ledger.Now(), Customer: card.Customer, Card: card.ID,
	}
	if err := b.Ledger.Alerts.RaiseWith(ctx, alert, func(r *customer.Record, now time.Time) string {
		r.StopCard(card.ID, now)
		return "card.stopped"
	}); err != nil {
		return err
	}
	record, err := b.Ledger.Customers.Record(ctx, card.Customer)
	if err != nil {
		return err
	}
	if !record.Stopped(card.ID) {
		return b.say(ctx, in, assistant.TooLate)
	}
	if err := b.denyWaiting(ctx, in, func(p payment.Purchase) bool { return p.Card == card.ID }); err != nil {
		return err
	}
	return b.send(ctx, replyTo(in).OfCard(card).Message(assistant.CardStopped))
}
