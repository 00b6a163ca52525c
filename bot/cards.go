package bot

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strconv"
	"strings"
	"time"

	"simshield/internal/chat/assistant"
	"simshield/internal/chat/telegram"
	"simshield/internal/customer"
	"simshield/internal/ledger"
	"simshield/internal/payment"
)

// cards lists the cards of every number that the sender answers for.
func (b *Bot) cards(ctx context.Context, u telegram.Update) (all []payment.Card, _ error) {
	holders, err := b.holders(ctx, u)
	for _, holder := range holders {
		cards, err := b.Ledger.Cards.List(ctx, holder)
		if all = append(all, cards...); err != nil {
			return nil, err
		}
	}
	return all, err
}

// settleLostCard follows a report of a lost card that has reached some open
// payments. If they leave no doubt which card is meant, it is stopped. A lost wallet counts against them all.
func (b *Bot) settleLostCard(ctx context.Context, u telegram.Update, about []payment.ID) error {
	cards, err := b.cards(ctx, u)
	if err != nil || len(cards) == 0 {
		return err
	}
	if assistant.MayMeanOtherCards(u.Text) && !u.Secondhand {
		if _, err := b.recordLoss(ctx, u, payment.Loss{Card: true}, b.idOf(u)+"/cards"); err != nil {
			return err
		}
		return b.send(ctx, whichCard(u, cards))
	}
	meant := slices.DeleteFunc(slices.Clone(cards), func(card payment.Card) bool { return card.Last4 == "" || !strings.Contains(u.Text, card.Last4) })
	if len(meant) == 0 {
		for _, id := range about {
			p, err := b.Ledger.Payments.Get(ctx, id)
			if err != nil {
				return err
			}
			i := slices.IndexFunc(cards, func(card payment.Card) bool { return card.ID == p.Purchase.Card })
			if i >= 0 && !slices.ContainsFunc(meant, func(card payment.Card) bool { return card.ID == p.Purchase.Card }) {
				meant = append(meant, cards[i])
			}
		}
	}
	if len(meant) != 1 || u.Secondhand {
		return b.send(ctx, whichCard(u, cards))
	}
	return b.stopCard(ctx, u, meant[0])
}

func whichCard(u telegram.Update, cards []payment.Card) telegram.Message {
	message := sender(u).Message(assistant.WhichCard)
	for _, card := range cards {
		message.Buttons = append(message.Buttons, sender(u).OfCard(card).Button(assistant.StopCardButton, payment.TapStopCard, string(card.ID)))
	}
	return message
}

// onStopCard takes a tap that names one of the sender's cards, or the warning that one was moved away from them.
func (b *Bot) onStopCard(ctx context.Context, u telegram.Update, subject string) error {
	warning, err := b.Ledger.Alerts.Get(ctx, subject)
	if err != nil && !errors.Is(err, ledger.ErrNotFound) {
		return err
	}
	card, _, err := b.Ledger.Cards.Get(ctx, cmp.Or(warning.Card, payment.CardID(subject)))
	if err != nil && !errors.Is(err, ledger.ErrNotFound) {
		return err
	}
	linked, err := b.Ledger.Chats.LinkedTo(ctx, int64(u.Chat))
	switch {
	case err != nil:
		return err
	case card.ID == "" || !slices.Contains(linked, cmp.Or(warning.Customer, card.Customer)):
		return b.say(ctx, u, assistant.TooLate)
	default:
		return b.stopCard(ctx, u, card)
	}
}

// stopCard counts once for each message, so that a second tap cannot undo what staff have done since.
func (b *Bot) stopCard(ctx context.Context, u telegram.Update, card payment.Card) error {
	alert := payment.Alert{
		ID:   "alr_" + b.Ledger.Hash("stop", string(card.ID), strconv.FormatInt(int64(u.Chat), 10), strconv.Itoa(u.MessageID)),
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
		return b.say(ctx, u, assistant.TooLate)
	}
	if err := b.denyWaiting(ctx, u, card.ID); err != nil {
		return err
	}
	return b.send(ctx, sender(u).OfCard(card).Message(assistant.CardStopped))
}
