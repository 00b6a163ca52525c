package activities

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"go.temporal.io/sdk/activity"
	"go.temporal.io/sdk/temporal"

	"simshield/internal/chat"
	"simshield/internal/chat/assistant"
	"simshield/internal/ledger"
	"simshield/internal/payment"
)

// conversation is the talk about one payment on one channel.
type conversation struct {
	payment  payment.Payment
	customer ledger.Customer
	channel  chat.Channel
	question ledger.SentQuestion
}

// conversations lists a payment's conversations, oldest first. It is an error if there is none.
func (a *Activities) conversations(ctx context.Context, id payment.ID) ([]conversation, error) {
	p, holder, err := a.open(ctx, id)
	if err != nil {
		return nil, err
	}
	sent, err := a.Ledger.Questions.Sent(ctx, holder, id)
	if err != nil {
		return nil, fmt.Errorf("read where the question went: %w", err)
	}
	var all []conversation
	for _, question := range sent {
		if channel := a.Channels.Find(question.Chat.Address.Channel); channel != nil {
			all = append(all, conversation{payment: p, customer: holder, channel: channel, question: question})
		}
	}
	if len(all) == 0 {
		return nil, temporal.NewNonRetryableApplicationError("the question went out on no channel that this worker has", "no_chat", nil)
	}
	return all, nil
}

// conversation finds the one on a channel, or else the latest.
func (a *Activities) conversation(ctx context.Context, id payment.ID, channel payment.Channel) (conversation, error) {
	all, err := a.conversations(ctx, id)
	if err != nil {
		return conversation{}, err
	}
	for _, c := range all {
		if c.channel.Name() == channel {
			return c, nil
		}
	}
	return all[len(all)-1], nil
}

// lineID is the same for each attempt of the running activity.
func (c conversation) lineID(ctx context.Context) string {
	info := activity.GetInfo(ctx)
	return info.WorkflowExecution.RunID + "/" + info.ActivityID + "/" + string(c.channel.Name())
}

func (c conversation) facts() assistant.Facts {
	facts := assistant.FactsOf(c.payment.Purchase, c.customer.Phone)
	facts.OnCall = c.payment.Assessment.OnCall()
	facts.Card = c.customer.Open(c.payment.Purchase.Last4)
	return facts
}

func (c conversation) phrase(phrase assistant.Phrase) string {
	language, phrase := c.question.Chat.Language, assistant.ForPayment(c.payment, phrase)
	if worder, ok := c.channel.(chat.Worder); ok {
		return worder.Word(language, phrase, c.facts(), c.payment.Purchase.ID)
	}
	return assistant.Say(language, phrase, c.facts())
}

// message carries the buttons that can still do something.
func (c conversation) message(text string) chat.Message {
	to := writeTo(c.question.Chat)
	message := chat.Message{To: to.Address, Text: text, Payment: c.payment.Purchase.ID}
	switch p := c.payment; {
	case p.Disowned():
	case p.Open() || p.Outcome.By == payment.ByTimeout:
		message.Buttons = to.YesAndNo(p.Purchase.ID)
	default:
		message.Buttons = []chat.Button{to.Button(assistant.NotMeButton, payment.TapNo, string(p.Purchase.ID))}
	}
	return message
}

// ReadInput names a typed message that the built-in reader could not settle.
type ReadInput struct {
	Payment payment.ID      `json:"payment"`
	Turn    string          `json:"turn"`
	Channel payment.Channel `json:"channel,omitempty"`
	// UseModel is false once the payment has had its share of model calls.
	UseModel bool `json:"useModel"`
}

// Reading is what a message means, and what might be said back.
type Reading struct {
	Intent payment.Intent `json:"intent"`
	Reply  payment.Sealed `json:"reply,omitempty"`
	// Asks is true when an unread message looks like a question.
	Asks bool `json:"asks,omitempty"`
}

// readUnaided is the reading that needs no model. Like the model's, its yes only leads to a button.
func readUnaided(text string) Reading {
	if assistant.LeansToYes(text) {
		return Reading{Intent: payment.SaysYes}
	}
	return Reading{Intent: payment.SaysUnsure, Asks: strings.ContainsAny(text, "?¿")}
}

// ReadReply asks the model about a message. With no model, or one that fails,
// it reads the message unaided: the buttons are quicker than a retry.
func (a *Activities) ReadReply(ctx context.Context, in ReadInput) (Reading, error) {
	c, err := a.conversation(ctx, in.Payment, in.Channel)
	if err != nil {
		return Reading{}, err
	}
	lines, err := a.Ledger.Questions.Transcript(ctx, c.customer, in.Payment)
	if err != nil {
		return Reading{}, err
	}
	last := slices.IndexFunc(lines, func(line ledger.Line) bool { return line.ID == in.Turn })
	if last < 0 {
		return Reading{Intent: payment.SaysUnsure}, nil
	}
	unaided := readUnaided(lines[last].Text)
	if a.Model == nil || !in.UseModel {
		return unaided, nil
	}

	turns := make([]payment.Turn, last+1)
	for i := range turns {
		turns[i] = lines[i].Turn
	}
	ctx, cancel := context.WithDeadline(ctx, activity.GetInfo(ctx).Deadline.Add(-handBack))
	defer cancel()
	reading, err := a.Model.Read(ctx, c.question.Chat.Language, c.facts(), turns)
	if err != nil {
		activity.GetLogger(ctx).Warn("The model gave no reading, so the message is read without it", "error", err)
		return unaided, nil
	}
	if reading.Intent == payment.SaysUnsure && unaided.Intent == payment.SaysYes {
		return unaided, nil
	}
	return Reading{Intent: reading.Intent, Reply: c.customer.Key.Seal(reading.Reply)}, nil
}
