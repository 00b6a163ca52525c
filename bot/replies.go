package bot

import (
	"context"
	"errors"
	"slices"

	"simshield/internal/chat/assistant"
	"simshield/internal/chat/telegram"
	"simshield/internal/customer"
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
	switch loss := tap.Kind.Loss(); {
	case tap.Kind == payment.TapNotMySwap:
		return b.disownSwap(ctx, u, tap.Subject)
	case tap.Kind == payment.TapStopCard:
		return b.onStopCard(ctx, u, tap.Subject)
	case tap.Kind == payment.TapWithdraw:
		return b.withdraw(ctx, u)
	case loss.Any():
		return b.confirmLoss(ctx, u, loss, tap.Subject)
	}
	asked, err := b.Ledger.Questions.AskedIn(ctx, int64(u.Chat))
	if err != nil {
		return err
	}
	if !(customer.Chat{Asked: asked}).MayTap(payment.ID(tap.Subject)) {
		return b.say(ctx, u, assistant.TooLate)
	}
	intent, label := payment.SaysNo, assistant.NoButton
	if tap.Kind == payment.TapYes {
		intent, label = payment.SaysYes, assistant.YesButton
	}
	return b.handOver(ctx, u, payment.ID(tap.Subject), workflows.Reply{Intent: intent}, "["+sender(u).Text(label)+"]")
}

func (b *Bot) onText(ctx context.Context, u telegram.Update) error {
	text, err := b.read(ctx, u)
	if err != nil {
		return err
	}
	chat, warning, err := b.chat(ctx, u)
	if err != nil {
		return err
	}
	routing := chat.Route(text)
	if routing.Loss.Any() {
		if _, err := b.recordLoss(ctx, u, routing.Loss, b.idOf(u)); err != nil {
			return err
		}
	}
	for _, id := range routing.To {
		if err := b.handOver(ctx, u, id, workflows.Reply{Intent: routing.Intent, Typed: true, Named: id == text.Names}, u.Text); err != nil {
			return err
		}
	}
	if text.Loss.Card && len(routing.To) > 0 {
		about := routing.To
		if slices.Contains(about, text.Names) {
			about = []payment.ID{text.Names}
		}
		if err := b.settleLostCard(ctx, u, about); err != nil {
			return err
		}
		if !text.Loss.Phone && assistant.MayMeanPhone(u.Text) {
			_ = b.send(ctx, sender(u).AboutBag(b.idOf(u)))
		}
	}
	// Only the chat that a payment's question went to is told its outcome.
	if len(routing.To) > 0 && !slices.ContainsFunc(routing.To, chat.MayTap) {
		return b.say(ctx, u, assistant.LossNoted)
	}
	for _, prompt := range routing.Prompts {
		message, err := b.prompt(ctx, u, prompt, routing.About, text.Loss, warning)
		if err != nil {
			return err
		}
		_ = b.send(ctx, message)
	}
	return nil
}

// read understands a text, and finds the payment that it names by replying to a message.
func (b *Bot) read(ctx context.Context, u telegram.Update) (text customer.Text, err error) {
	text = customer.Text{At: u.At, Intent: assistant.Read(u.Language, u.Text), Secondhand: u.Secondhand, IsReply: u.ReplyTo != 0}
	text.Reports, text.Loss = assistant.ReadReport(u.Text)
	if text.Reached, err = b.Ledger.Questions.Reached(ctx, int64(u.Chat), u.MessageID); err != nil {
		return text, err
	}
	switch tap, _ := payment.ParseTap(u.ReplyToData); {
	case tap.Kind == payment.TapYes, tap.Kind == payment.TapNo:
		text.Names = payment.ID(tap.Subject)
	case text.IsReply:
		text.Names, err = b.Ledger.Questions.Named(ctx, int64(u.Chat), u.ReplyTo)
	}
	return text, err
}

// chat gathers the sender's part in things, and their last warning.
func (b *Bot) chat(ctx context.Context, u telegram.Update) (customer.Chat, payment.Alert, error) {
	asked, askedErr := b.Ledger.Questions.AskedIn(ctx, int64(u.Chat))
	waiting, waitingErr := b.Ledger.Questions.WaitingFor(ctx, int64(u.Chat))
	linked, linkedErr := b.Ledger.Chats.LinkedTo(ctx, int64(u.Chat))
	warning, warningErr := b.lastWarning(ctx, u, linked)
	return customer.Chat{Asked: asked, Linked: len(linked) > 0, Waiting: waiting, WarnedAt: warning.At, CardMoved: warning.Kind == payment.CardMoved}, warning,
		errors.Join(askedErr, waitingErr, linkedErr, warningErr)
}

var plainPrompts = map[customer.Prompt]assistant.Phrase{
	customer.NothingOpen: assistant.NothingOpen, customer.TooLate: assistant.TooLate,
	customer.WhichQuestion: assistant.WhichQuestion, customer.UseButtons: assistant.UseButtons,
}

func (b *Bot) prompt(ctx context.Context, u telegram.Update, prompt customer.Prompt, about payment.ID, loss payment.Loss, warning payment.Alert) (telegram.Message, error) {
	to := sender(u)
	switch prompt {
	case customer.ConfirmBlock:
		return b.warnAgain(ctx, u, warning)
	case customer.ConfirmLoss:
		return b.askToConfirm(ctx, u, loss)
	case customer.ConfirmYes, customer.ConfirmNo:
		p, holder, err := b.open(ctx, about)
		to.Facts = assistant.FactsOf(p.Purchase, holder.Phone)
		switch {
		case p.Disowned():
			return to.Message(assistant.Reported), err
		case prompt == customer.ConfirmNo:
			return to.Message(assistant.ConfirmReport, to.Button(assistant.NotMeButton, payment.TapNo, string(about))), err
		default:
			return to.Message(assistant.ConfirmByButton, to.YesAndNo(about)...), err
		}
	default:
		return to.Message(plainPrompts[prompt]), nil
	}
}

func (b *Bot) open(ctx context.Context, id payment.ID) (payment.Payment, ledger.Customer, error) {
	p, err := b.Ledger.Payments.Get(ctx, id)
	if err != nil {
		return p, ledger.Customer{}, err
	}
	holder, err := b.Ledger.Customers.Get(ctx, p.Purchase.Customer)
	return p, holder, err
}

// handOver seals what the customer said into the transcript, then gives its
// meaning to the payment's workflow.
func (b *Bot) handOver(ctx context.Context, u telegram.Update, id payment.ID, reply workflows.Reply, text string) error {
	p, holder, err := b.open(ctx, id)
	if err != nil {
		return err
	}
	reply.ID = b.idOf(u)
	kept := []rune(payment.RedactNumbers(text))
	line := ledger.Line{ID: reply.ID, Turn: payment.Turn{From: payment.Cardholder, Text: string(kept[:min(len(kept), maxText)])}}
	if reply.Typed {
		line.MessageID = u.MessageID
	}
	if err := b.Ledger.Questions.AddTurn(ctx, holder, id, line); err != nil {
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
