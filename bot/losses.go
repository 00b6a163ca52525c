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
	linked, err := b.Ledger.LinkedTo(ctx, int64(u.Chat))
	for _, id := range linked {
		alert := payment.Alert{ID: "alr_" + b.Ledger.Hash("loss", report, string(id)), Kind: payment.CardLost, At: b.Ledger.Now(), Customer: id}
		if loss.Phone {
			alert.Kind = payment.PhoneLost
		}
		first, err := b.Ledger.Alarm(ctx, alert, func(r *customer.Record, now time.Time) string {
			r.ReportLoss(loss, now)
			return "customer." + string(alert.Kind)
		})
		if fresh = fresh || first; err != nil {
			return fresh, err
		}
		if err := b.Workflows.Alert(ctx, alert); err != nil {
			return fresh, err
		}
	}
	return fresh, err
}

// confirmLoss takes the tap that confirms a loss. A sale may have begun since the button was sent.
func (b *Bot) confirmLoss(ctx context.Context, u telegram.Update, loss payment.Loss, report string) error {
	if fresh, err := b.recordLoss(ctx, u, loss, report); err != nil || !fresh || !loss.Card {
		return err
	}
	waiting, err := b.Ledger.WaitingFor(ctx, int64(u.Chat))
	for _, id := range waiting {
		if err := b.handOver(ctx, u, id, workflows.Reply{Intent: payment.SaysNo}, "["+sender(u).Text(assistant.CardLostButton)+"]"); err != nil {
			return err
		}
	}
	return err
}
