package bot

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"simshield/internal/chat"
	"simshield/internal/chat/assistant"
	"simshield/internal/customer"
	"simshield/internal/ledger"
	"simshield/internal/payment"
	"simshield/workflows"
	"simshield/workflows/dispatch"
)

// maxText is how much of a message, in characters, is kept and shown to the model.
const maxText = 500

func (b *Bot) onPress(ctx context.Context, in chat.Inbound) error {
	tap, ok := payment.ParseTap(in.Data)
	if !ok {
		return nil
	}
	switch loss := tap.Kind.Loss(); {
	case tap.Kind == payment.TapNotMySwap:
		return b.disownSwap(ctx, in, tap.Subject)
	case tap.Kind == payment.TapStopCard:
		return b.onStopCard(ctx, in, tap.Subject)
	case tap.Kind == payment.TapWithdraw:
		return b.withdraw(ctx, in)
	case loss.Any():
		return b.confirmLoss(ctx, in, loss, tap.Subject)
	}
	asked, err := b.Ledger.Questions.AskedIn(ctx, in.From)
	if err != nil {
		return err
	}
	if !(customer.Chat{Asked: asked}).MayTap(payment.ID(tap.Subject)) {
		return b.say(ctx, in, assistant.TooLate)
	}
	intent, label := payment.SaysNo, assistant.NoButton
	if tap.Kind == payment.TapYes {
		intent, label = payment.SaysYes, assistant.YesButton
	}
	return b.handOver(ctx, in, payment.ID(tap.Subject), workflows.Reply{Intent: intent}, "["+replyTo(in).Text(label)+"]")
}

func (b *Bot) onText(ctx context.Context, in chat.Inbound) error {
	text, err := b.read(ctx, in)
	if err != nil {
		return fmt.Errorf("read the message: %w", err)
	}
	state, warning, err := b.chatState(ctx, in)
	if err != nil {
		return fmt.Errorf("read the chat's questions: %w", err)
	}
	routing := state.Route(text)
	if routing.Loss.Any() {
		_, err := b.recordLoss(ctx, in, routing.Loss, b.idOf(in))
		if err != nil {
			return err
		}
	}
	if text.Loss.Card && len(routing.To) > 0 {
		routing.To, err = b.onLostCard(ctx, in, text, routing)
	} else {
		err = b.handOverText(ctx, in, text, routing)
	}
	if err != nil {
		return err
	}
	// Only the chat that a payment's question went to is told its outcome.
	if len(routing.To) > 0 && !slices.ContainsFunc(routing.To, state.MayTap) {
		return b.say(ctx, in, assistant.LossNoted)
	}
	for _, prompt := range routing.Prompts {
		message, err := b.prompt(ctx, in, prompt, routing.About, text.Loss, warning)
		if err != nil {
			return err
		}
		_ = b.send(ctx, message)
	}
	return nil
}

func (b *Bot) handOverText(ctx context.Context, in chat.Inbound, text customer.Text, routing customer.Routing) error {
	for _, id := range routing.To {
		reply := workflows.Reply{Intent: routing.Intent, Typed: true, Named: id == text.Names}
		if err := b.handOver(ctx, in, id, reply, in.Text); err != nil {
			return err
		}
	}
	return nil
}

// read understands a text, and finds the payment that it names by replying to a message.
func (b *Bot) read(ctx context.Context, in chat.Inbound) (text customer.Text, err error) {
	text = customer.Text{At: in.At, Intent: assistant.Read(in.Language, in.Text), Secondhand: in.Secondhand, IsReply: in.ReplyTo != ""}
	text.Reports, text.Loss = assistant.ReadReport(in.Text)
	text.Reached, err = b.Ledger.Questions.Reached(ctx, in.From, in.MessageID)
	if err != nil {
		return text, err
	}
	switch tap, _ := payment.ParseTap(in.ReplyToData); {
	case tap.Kind == payment.TapYes, tap.Kind == payment.TapNo:
		text.Names = payment.ID(tap.Subject)
	case text.IsReply:
		text.Names, err = b.Ledger.Questions.Named(ctx, in.From, in.ReplyTo)
	}
	return text, err
}

// chatState gathers what the sender has been asked and answers for, and their last warning.
func (b *Bot) chatState(ctx context.Context, in chat.Inbound) (customer.Chat, payment.Alert, error) {
	asked, askedErr := b.Ledger.Questions.AskedIn(ctx, in.From)
	waiting, waitingErr := b.Ledger.Questions.WaitingFor(ctx, in.From)
	linked, linkedErr := b.Ledger.Chats.LinkedTo(ctx, in.From)
	warning, warningErr := b.lastWarning(ctx, in, linked)
	state := customer.Chat{
		Asked: asked, Linked: len(linked) > 0, Waiting: waiting, WarnedAt: warning.At, CardMoved: warning.Kind == payment.CardMoved,
	}
	return state, warning, errors.Join(askedErr, waitingErr, linkedErr, warningErr)
}

var plainPrompts = map[customer.Prompt]assistant.Phrase{
	customer.NothingOpen: assistant.NothingOpen, customer.TooLate: assistant.TooLate,
	customer.WhichQuestion: assistant.WhichQuestion, customer.UseButtons: assistant.UseButtons,
}

func (b *Bot) prompt(
	ctx context.Context, in chat.Inbound, prompt customer.Prompt, about payment.ID, loss payment.Loss, warning payment.Alert,
) (chat.Message, error) {
	to := replyTo(in)
	switch prompt {
	case customer.ConfirmBlock:
		return b.warnAgain(ctx, in, warning)
	case customer.ConfirmLoss:
		return b.askToConfirm(ctx, in, loss)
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
func (b *Bot) handOver(ctx context.Context, in chat.Inbound, id payment.ID, reply workflows.Reply, text string) error {
	p, holder, err := b.open(ctx, id)
	if err != nil {
		return err
	}
	reply.ID, reply.From = b.idOf(in), in.Origin()
	kept := []rune(payment.RedactNumbers(text))
	line := ledger.Line{ID: reply.ID, Turn: payment.Turn{From: payment.Cardholder, Text: string(kept[:min(len(kept), maxText)])}}
	if reply.Typed {
		line.MessageID = in.MessageID
	}
	if err := b.Ledger.Questions.AddTurn(ctx, holder, id, line); err != nil {
		return fmt.Errorf("add to the transcript: %w", err)
	}
	_, err = b.Ledger.Questions.NoteAnswer(ctx, id, in.From.Channel, reply.Intent)
	if err != nil && !errors.Is(err, ledger.ErrNotFound) { // a report also reaches payments that this chat was not asked about
		return fmt.Errorf("note the answer: %w", err)
	}

	// The ledger says whether the reply is late, because a run that is stuck would refuse it for ever.
	err = dispatch.ErrClosed
	if p.Open() {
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
