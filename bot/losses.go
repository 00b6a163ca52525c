package bot

import (
	"context"
	"time"

	"simshield/internal/chat/assistant"
	"simshield/internal/chat/telegram"
	"simshield/internal/customer"
	"simshield/internal/payment"
	"simshield/workflows"
)

// recordLoss holds a lost card or phone against each number that the chat
// answers for, and alerts. It reports whether this report had not been made before.
func (b *Bot) recordLoss(ctx context.Context, u telegram.Update, loss payment.Loss, report string) (fresh bool, _ error) {
	linked, err := b.Ledger.Chats.LinkedTo(ctx, int64(u.Chat))
	for _, id := range linked {
		alert := payment.Alert{ID: "alr_" + b.Ledger.Hash("loss", report, string(id)), Kind: payment.CardLost, At: b.Ledger.Now(), Customer: id}
		if loss.Phone {
			alert.Kind = payment.PhoneLost
		}
		err := b.Ledger.Alerts.RaiseWith(ctx, alert, func(r *customer.Record, now time.Time) string {
			fresh = true
			r.ReportLoss(loss, now)
			return "customer." + string(alert.Kind)
		})
		if err != nil {
			return fresh, err
		}
	}
	return fresh, err
}

// confirmLoss takes the tap that confirms a loss, and then offers to stop each card.
func (b *Bot) confirmLoss(ctx context.Context, u telegram.Update, loss payment.Loss, report string) error {
	// Each of a message's buttons counts once, so a tap on the wrong one can be followed by the right one.
	if loss.Phone {
		report += "/phone"
	}
	fresh, err := b.recordLoss(ctx, u, loss, report)
	if err == nil && fresh && loss.Card {
		err = b.denyWaiting(ctx, u, "")
	}
	if err != nil {
		return err
	}
	_ = b.say(ctx, u, assistant.LossNoted)
	cards, err := b.cards(ctx, u)
	if !loss.Card || len(cards) == 0 {
		return err
	}
	return b.send(ctx, whichCard(u, cards))
}

// denyWaiting ends the sales, on one card or on any, that have begun since a button was sent.
func (b *Bot) denyWaiting(ctx context.Context, u telegram.Update, card payment.CardID) error {
	waiting, err := b.Ledger.Questions.WaitingFor(ctx, int64(u.Chat))
	for _, id := range waiting {
		p, err := b.Ledger.Payments.Get(ctx, id)
		if err == nil && (card == "" || p.Purchase.Card == card) {
			err = b.handOver(ctx, u, id, workflows.Reply{Intent: payment.SaysNo}, "["+sender(u).Text(assistant.CardLostButton)+"]")
		}
		if err != nil {
			return err
		}
	}
	return err
}

// askToConfirm offers a button for each card that may be the lost one. If more is lost, or no card is on record, one button reports it all.
func (b *Bot) askToConfirm(ctx context.Context, u telegram.Update, loss payment.Loss) (telegram.Message, error) {
	if loss.Card && !loss.Phone && assistant.MayMeanPhone(u.Text) {
		return sender(u).AboutBag(b.idOf(u)), nil
	}
	cards, err := b.cards(ctx, u)
	if loss.Phone || len(cards) == 0 || assistant.MayMeanOtherCards(u.Text) {
		return sender(u).AboutLoss(loss, b.idOf(u)), err
	}
	return whichCard(u, cards), err
}
