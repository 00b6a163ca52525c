package workflows

import (
	"slices"

	"go.temporal.io/sdk/workflow"

	"simshield/activities"
	"simshield/internal/payment"
)

// UndeliveredSignal takes the payment.Channel that accepted a question, and then failed to deliver it.
const UndeliveredSignal = "undelivered"

// askCustomer sends the question on the next channel that can reach the customer.
func (p *paymentRun) askCustomer(ctx workflow.Context) {
	var delivery activities.Delivery
	in := activities.AskInput{Payment: p.Purchase.ID, Tried: p.chat.tried}
	err := callService(ctx, p.Options.ClarifyTimeout, act.AskCustomer, in).Get(ctx, &delivery)
	// An attempt that failed may have arrived all the same, and then its outcome is owed.
	p.chat.asked = p.chat.asked || delivery.Delivered || err != nil
	if delivery.Delivered {
		p.chat.tried, p.chat.reached = delivery.Tried, append(p.chat.reached, delivery.Channel)
		workflow.Go(ctx, func(ctx workflow.Context) { p.handOn(ctx, delivery) })
		return
	}
	stillDelivered := func(channel payment.Channel) bool { return !slices.Contains(p.chat.undelivered, channel) }
	if !slices.ContainsFunc(p.chat.reached, stillDelivered) {
		p.inbox = append(p.inbox, unreachable{})
	}
}

// handOn gives the next channel its turn, if this one fails or the customer stays silent.
func (p *paymentRun) handOn(ctx workflow.Context, delivery activities.Delivery) {
	over := func() bool {
		return p.Status != payment.WaitingCustomer || slices.Contains(p.chat.undelivered, delivery.Channel)
	}
	silent := false
	if delivery.HandOnAfter > 0 {
		inTime, err := awaitUntil(ctx, workflow.Now(ctx).Add(delivery.HandOnAfter), "Waiting for an answer before the next channel", over)
		silent = err == nil && !inTime && p.chat.replies == 0
	}
	if !silent {
		if err := workflow.Await(ctx, over); err != nil {
			return
		}
	}
	if p.Status == payment.WaitingCustomer {
		p.messages.add(ctx, p.askCustomer)
	}
}

func (p *paymentRun) listenForUndelivered(ctx workflow.Context) {
	ctx, _ = workflow.NewDisconnectedContext(ctx)
	workflow.Go(ctx, func(ctx workflow.Context) {
		for {
			var channel payment.Channel
			workflow.GetSignalChannel(ctx, UndeliveredSignal).Receive(ctx, &channel)
			p.chat.undelivered = append(p.chat.undelivered, channel)
		}
	})
}

// unreachable means that no channel has delivered the question.
type unreachable struct{}

func (unreachable) apply(ctx workflow.Context, p *paymentRun) error {
	return p.withdraw(ctx, payment.CustomerChat)
}
