package bot

import (
	"context"
	"fmt"
	"time"

	"simshield/internal/chat"
	"simshield/internal/chat/assistant"
	"simshield/internal/customer"
	"simshield/internal/payment"
	"simshield/workflows"
)

// recordLoss holds a lost card or phone against each number that the chat answers for, and alerts.
// A report counts once. It returns when that was, so that a repeat can finish what a crash cut short.
func (b *Bot) recordLoss(ctx context.Context, in chat.Inbound, loss payment.Loss, report string) (reportedAt time.Time, _ error) {
	linked, err := b.Ledger.Chats.LinkedTo(ctx, in.From)
	if err != nil {
		return reportedAt, err
	}
	for _, id := range linked {
		alert := payment.Alert{ID: "alr_" + b.Ledger.Hash("loss", report, string(id)), Kind: payment.CardLost, At: b.Ledger.Now(), Customer: id}
		if loss.Phone {
			alert.Kind = payment.PhoneLost
		}
		err := b.Ledger.Alerts.RaiseWith(ctx, alert, func(r *customer.Record, now time.Time) string {
			r.ReportLoss(loss, now)
			return "customer." + string(alert.Kind)
		})
		if err != nil {
			return reportedAt, fmt.Errorf("record the loss: %w", err)
		}
		first, err := b.Ledger.Alerts.Get(ctx, alert.ID)
		if err != nil {
			return reportedAt, fmt.Errorf("read the loss: %w", err)
		}
		if first.At.After(reportedAt) {
			reportedAt = first.At
		}
	}
	return reportedAt, nil
}

// confirmLoss takes the tap that confirms a loss, and then offers to stop each card.
func (b *Bot) confirmLoss(ctx context.Context, in chat.Inbound, loss payment.Loss, report string) error {
	// Each of a message's buttons counts once, so a tap on the wrong one can be followed by the right one.
	if loss.Phone {
		report += "/phone"
	}
	reportedAt, err := b.recordLoss(ctx, in, loss, report)
	if err == nil && loss.Card {
		// A later sale is spared, as staff may have cleared the report since.
		err = b.denyWaiting(ctx, in, func(p payment.Purchase) bool { return !p.ArrivedAt.Truncate(time.Millisecond).After(reportedAt) })
	}
	if err != nil {
		return err
	}
	_ = b.say(ctx, in, assistant.LossNoted)
	cards, err := b.cards(ctx, in)
	if !loss.Card || len(cards) == 0 {
		return err
	}
	return b.send(ctx, whichCard(in, cards))
}

// denyWaiting denies those of the sender's open payments that a loss affects.
func (b *Bot) denyWaiting(ctx context.Context, in chat.Inbound, affected func(payment.Purchase) bool) error {
	waiting, err := b.Ledger.Questions.WaitingFor(ctx, in.From)
	for _, id := range waiting {
		p, err := b.Ledger.Payments.Get(ctx, id)
		if err == nil && affected(p.Purchase) {
			err = b.handOver(ctx, in, id, workflows.Reply{Intent: payment.SaysNo}, "["+replyTo(in).Text(assistant.CardLostButton)+"]")
		}
		if err != nil {
			return err
		}
	}
	return err
}

// askToConfirm offers a button for each card that may be the lost one.
// If more is lost, or no card is on record, one button reports it all.
func (b *Bot) askToConfirm(ctx context.Context, in chat.Inbound, loss payment.Loss) (chat.Message, error) {
	if loss.Card && !loss.Phone && assistant.MayMeanPhone(in.Text) {
		return replyTo(in).AboutBag(b.idOf(in)), nil
	}
	cards, err := b.cards(ctx, in)
	if loss.Phone || len(cards) == 0 || assistant.MayMeanOtherCards(in.Text) {
		return replyTo(in).AboutLoss(loss, b.idOf(in)), err
	}
	return whichCard(in, cards), err
}
