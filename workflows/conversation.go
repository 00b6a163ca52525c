package workflows

import (
	"time"

	"go.temporal.io/sdk/workflow"

	"simshield/activities"
	"simshield/internal/chat/assistant"
	"simshield/internal/payment"
)

// A conversation's bounds.
const (
	maxUnclear    = 3
	maxModelCalls = 6
	maxTyped      = 10
	// maxReplies bounds the history. A "no" is taken even past it.
	maxReplies = 25

	modelTime = assistant.ModelTime
	// A reply is stale after a minute, but an outcome is worth telling late.
	replyRetryTime   = time.Minute
	outcomeRetryTime = 10 * time.Minute
)

// Reply is a customer's button press or message. Its text stays in the ledger.
type Reply struct {
	// ID is the same for each delivery of one message.
	ID string `json:"id"`
	// From is empty in a history from before there were other channels than Telegram.
	From payment.Origin `json:"from,omitzero"`
	// Intent is the button's or the built-in reader's, and empty if neither could tell.
	Intent payment.Intent `json:"intent,omitempty"`
	Typed  bool           `json:"typed,omitempty"`
	// Named means that the text was a reply to a message about this payment, and so as exact as a button.
	Named bool `json:"named,omitempty"`
}

// chatState is where the conversation has got to.
type chatState struct {
	asked   bool
	replies int
	typed   int
	unclear int
	read    int
	spoken  bool // something has been said since the question
	// heardOn is the channel of the latest reply, where the conversation goes on.
	heardOn payment.Channel
	// tried lists the channels that have had their turn, and reached those that accepted the question.
	tried, reached []payment.Channel
	// undelivered lists the channels that reported a failure after accepting it.
	undelivered []payment.Channel
}

func (r Reply) apply(ctx workflow.Context, p *paymentRun) error {
	p.chat.heardOn = r.From.Channel
	if r.Typed {
		p.chat.typed++
	}
	switch {
	case r.Intent == payment.SaysNo:
		return p.takeNo(ctx, r)
	case r.Intent == payment.SaysYes:
		return p.takeYes(ctx, r)
	case r.Intent == payment.AsksForHelp:
		return p.sendToReview(ctx, "The customer asked for a person")
	case p.chat.typed > maxTyped:
		return p.sendToReview(ctx, "The conversation ran long")
	default:
		p.messages.add(ctx, func(ctx workflow.Context) { p.read(ctx, r) })
		return nil
	}
}

// takeNo denies, whether or not the phone is trusted.
func (p *paymentRun) takeNo(ctx workflow.Context, r Reply) error {
	return p.settleByCustomer(ctx, r, payment.Outcome{Decision: payment.Deny, By: payment.ByCustomer, SuggestBlock: true})
}

// takeYes approves only if a yes from that channel can be trusted: whoever swapped a SIM may hold its chat too.
func (p *paymentRun) takeYes(ctx workflow.Context, r Reply) error {
	trust, err := inLedger(ctx, act.CheckTrust, activities.PaymentRef{Payment: p.Purchase.ID})
	switch {
	case err != nil:
		return err
	case trust.Accepts(r.From):
		return p.settleByCustomer(ctx, r, payment.Outcome{Decision: payment.Approve, By: payment.ByCustomer})
	case !trust.Phone:
		return p.sendToReview(ctx, "The customer said yes, but the phone is in doubt")
	default:
		return p.sendToReview(ctx, "The customer said yes, but the chat's link has changed since the payment began")
	}
}

func (p *paymentRun) settleByCustomer(ctx workflow.Context, r Reply, outcome payment.Outcome) error {
	outcome.From = r.From
	err := p.resolve(ctx, outcome, &payment.Label{Fraud: outcome.Decision == payment.Deny, Source: payment.FromCustomer})
	if err == nil && !p.Open() && p.Outcome.By != payment.ByCustomer {
		p.inbox = append(p.inbox, r) // the ledger had closed already: it is a late answer
	}
	return err
}

func (p *paymentRun) read(ctx workflow.Context, r Reply) {
	p.chat.read++
	in := activities.ReadInput{Payment: p.Purchase.ID, Turn: r.ID, Channel: r.From.Channel, UseModel: p.chat.read <= maxModelCalls}
	var next reading
	if err := callService(ctx, modelTime, act.ReadReply, in).Get(ctx, &next.Reading); err != nil {
		next.Intent = payment.SaysUnsure
	}
	if next.Intent == payment.SaysNo {
		r.Intent = payment.SaysNo
		p.inbox = append(p.inbox, r)
		return
	}
	p.inbox = append(p.inbox, next)
}

// reading is the model's view of a message. It never approves.
type reading struct {
	activities.Reading
}

func (r reading) apply(ctx workflow.Context, p *paymentRun) error {
	switch r.Intent {
	case payment.SaysYes:
		p.say(ctx, assistant.ConfirmByButton, "")
	case payment.AsksForHelp:
		return p.sendToReview(ctx, "The customer asked for a person")
	case payment.AsksAbout:
		p.say(ctx, assistant.Explain, r.Reply)
	default:
		p.chat.unclear++
		if p.chat.unclear >= maxUnclear {
			return p.sendToReview(ctx, "The customer's answers were unclear")
		}
		phrase := assistant.UseButtons
		if r.Asks {
			phrase = assistant.Explain
		}
		p.say(ctx, phrase, r.Reply)
	}
	return nil
}

// say sends the model's reply if there is one, and otherwise the phrase.
func (p *paymentRun) say(ctx workflow.Context, phrase assistant.Phrase, reply payment.Sealed) {
	p.messages.add(ctx, func(ctx workflow.Context) {
		if p.chat.asked && p.Open() {
			p.chat.spoken = true
			in := activities.MessageInput{Payment: p.Purchase.ID, Channel: p.chat.heardOn, Phrase: phrase, Reply: reply}
			sendBestEffort(ctx, replyRetryTime, act.ReplyToCustomer, in)
		}
	})
}

func (p *paymentRun) showOutcome(ctx workflow.Context) {
	if p.chat.asked {
		in := activities.OutcomeMessageInput{Payment: p.Purchase.ID, Aloud: p.chat.spoken || p.chat.typed > 0}
		sendBestEffort(ctx, outcomeRetryTime, act.ShowOutcome, in)
	}
}
