package bot

import (
	"context"
	"errors"
	"slices"
	"time"

	"simshield/internal/chat/assistant"
	"simshield/internal/chat/telegram"
	"simshield/internal/ledger"
	"simshield/internal/payment"
	"simshield/workflows"
	"simshield/workflows/dispatch"
)

// maxText is how much of a message, in characters, is kept and shown to the model.
const maxText = 500

func (b *Bot) onPress(ctx context.Context, u telegram.Update) error {
	// This only stops the button's spinner. It fails when late, and the press still counts.
	defer func() {
		ctx, cancel := context.WithTimeout(ctx, courtesyTime)
		defer cancel()
		_ = b.Telegram.Acknowledge(ctx, u.PressID)
	}()

	tap, ok := payment.ParseTap(u.Data)
	if !ok {
		return nil
	}
	if tap.Kind == payment.TapNotMySwap {
		return b.disownSwap(ctx, u, tap.Subject)
	}
	// The data can be forged, so it must name a question that this chat was asked.
	asked, err := b.Ledger.AskedIn(ctx, int64(u.Chat))
	if err != nil {
		return err
	}
	if !slices.ContainsFunc(asked, func(q ledger.Asked) bool { return string(q.Payment) == tap.Subject }) {
		return b.say(ctx, u, assistant.TooLate)
	}
	intent, label := payment.SaysNo, assistant.NoButton
	if tap.Kind == payment.TapYes {
		intent, label = payment.SaysYes, assistant.YesButton
	}
	return b.handOver(ctx, u, payment.ID(tap.Subject), intent, "["+sender(u).Text(label)+"]")
}

func (b *Bot) onText(ctx context.Context, u telegram.Update) error {
	asked, err := b.Ledger.AskedIn(ctx, int64(u.Chat))
	if err != nil {
		return err
	}
	// Text dated before a question is no answer to it. Telegram dates in whole seconds.
	before := func(t time.Time) bool { return t.IsZero() || u.At.Before(t.Truncate(time.Second)) }
	asked = slices.DeleteFunc(asked, func(q ledger.Asked) bool { return before(q.AskedAt) })
	// An update can be held up, so what counts is what was open when it was typed.
	open := slices.DeleteFunc(slices.Clone(asked), func(q ledger.Asked) bool { return !q.Open && q.Until.Before(u.At.Add(time.Second)) })
	intent := assistant.Read(u.Text)

	switch {
	case len(open) == 0 && !u.Secondhand && (intent == payment.SaysNo || intent == payment.SaysYes):
		return b.onLateText(ctx, u, asked, intent)
	case len(open) == 0:
		return b.say(ctx, u, assistant.NothingOpen)
	case len(open) > 1 && intent != payment.SaysNo && intent != payment.AsksForHelp:
		return b.say(ctx, u, assistant.WhichQuestion)
	case (u.Secondhand || before(open[0].ShownAt)) && intent != payment.SaysNo:
		return b.say(ctx, u, assistant.UseButtons)
	}
	// A refusal or a call for help goes to every open question: it is the safe reading.
	for _, question := range open {
		if err := b.handOver(ctx, u, question.Payment, intent, u.Text); err != nil {
			return err
		}
	}
	return nil
}

// onLateText takes a yes or a no that was typed with no question open. It is
// about the last payment, unless a SIM change has come since that ended.
func (b *Bot) onLateText(ctx context.Context, u telegram.Update, asked []ledger.Asked, intent payment.Intent) error {
	warning, err := b.lastWarning(ctx, u)
	if err != nil {
		return err
	}
	// Operators date their events in whole seconds.
	aboutPayment := len(asked) > 0 && warning.At.Before(asked[0].Until.Truncate(time.Second))
	if aboutPayment {
		if err := b.handOver(ctx, u, asked[0].Payment, intent, u.Text); err != nil {
			return err
		}
	}
	switch {
	case warning.ID != "" && intent == payment.SaysNo:
		// It takes a tap, since "I lost my phone" reads as a no, and is also the usual reason for an honest new SIM.
		return b.send(ctx, sender(u).AboutSwap(assistant.ConfirmBlock, warning))
	case aboutPayment:
		return nil
	default:
		return b.say(ctx, u, assistant.NothingOpen)
	}
}

// handOver seals what the customer said into the transcript, then gives its
// meaning to the payment's workflow.
func (b *Bot) handOver(ctx context.Context, u telegram.Update, id payment.ID, intent payment.Intent, text string) error {
	p, err := b.Ledger.Payment(ctx, id)
	if err != nil {
		return err
	}
	customer, err := b.Ledger.Customer(ctx, p.Purchase.Customer)
	if err != nil {
		return err
	}
	reply := workflows.Reply{ID: b.idOf(u), Intent: intent, Typed: u.Kind == telegram.Text}
	kept := []rune(payment.RedactNumbers(text))
	turn := payment.Turn{From: payment.Cardholder, Text: string(kept[:min(len(kept), maxText)])}
	if err := b.Ledger.AddTurn(ctx, customer, id, reply.ID, turn); err != nil {
		return err
	}

	// The ledger has the last word on whether it is late: a run that is stuck would refuse it for ever.
	if err = dispatch.ErrClosed; p.Open() {
		err = b.Workflows.Reply(ctx, id, reply)
	}
	switch {
	case errors.Is(err, dispatch.ErrClosed):
		return b.Workflows.AnswerLate(ctx, workflows.LateInput{Payment: id, Reply: reply})
	case errors.Is(err, dispatch.ErrTooMany):
		return nil
	default:
		return err
	}
}
