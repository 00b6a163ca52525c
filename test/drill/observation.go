// Package drill judges what was observed while the program ran under faults.
// The drill itself is this package's tests under the build tag drill: see docs/drill.md.
package drill

import (
	"slices"
	"time"

	"simshield/internal/payment"
	"simshield/internal/wire"
	"simshield/workflows"
)

// Observation is all that one act left behind.
type Observation struct {
	Sales []Sale
	// Faults counts the faults that were made, by name.
	Faults map[string]int
	// Unfinished names the workflows that should have completed, and have not.
	Unfinished []string
	// Strays are the ledger's payments that belong to no sale.
	Strays []payment.ID
	// RuledFrom is when every process must obey the rule that asks about gift cards, if one was published.
	RuledFrom time.Time
	// Promoted is when a standby took over from a lost site, if one did.
	Promoted time.Time
	// Issuer is true if the cards' sales were decided under the issuer policy, and not under retail.
	Issuer bool
}

// Sale is one transaction, as each party to it saw it.
type Sale struct {
	Transaction string
	Scenario    Scenario
	// Card is empty for a sale by number. The sales of one card share a number.
	Card     string
	GiftCard bool
	// Door is the way in, and Channel where the customer answers. Both may be empty: a till, and Telegram.
	Door    string
	Channel payment.Channel
	// Subscribed is true if the merchant takes webhooks.
	Subscribed bool

	// Answers are the payments that the API returned, from any route.
	Answers []Answer
	// Verdicts are what a processor was told.
	Verdicts []Verdict
	// Retries counts the requests that met a 503 or a broken connection.
	Retries int
	// Surprises are the responses that no fault excuses, such as a 500.
	Surprises []string

	// What was sent, whether or not it was acknowledged.
	Replies   []Reply
	Reviews   []payment.Decision
	Cancelled bool

	// Ledger holds the payments with this transaction id at the end.
	Ledger []wire.Payment
	// SwapUnseen is true if the operator never answered the SIM-swap check.
	SwapUnseen bool
	// Run is nil if the payment's workflow never started.
	Run *Run
	// LateReplies are the ids of the replies that were handled as late answers.
	LateReplies []string
	// Webhooks are the deliveries of payment.resolved.
	Webhooks []Webhook
	// Asked is true if the question reached the customer's chat.
	Asked bool
	// Told is each decision that the bot's messages state.
	Told []payment.Decision
	// AppShows is how the question ended in the issuer's app: Clarify while it is open there, and empty if it never came.
	AppShows payment.Decision
}

// Scenario is what the simulated operator knows of a sale's phone.
type Scenario string

// The sandbox scenarios that the drill uses.
const (
	Clean       Scenario = "clean"
	Away        Scenario = "away"
	Swapped     Scenario = "sim_swap"
	SwappedAway Scenario = "sim_swap_away"
)

// Answer is a payment as one response gave it.
type Answer struct {
	wire.Payment
	Requested, Received time.Time
}

// Verdict is one answer to a processor.
type Verdict struct {
	Decision payment.Decision
	// StandIn is the cause of a stand-in answer, and empty for a decision.
	StandIn string
	// Killable is true if the drill kills the process that gave it, which may then fail to record a stand-in answer.
	Killable bool
}

// Reply is something that a customer pressed or typed.
type Reply struct {
	// Intent is empty for a message that only the model can read.
	Intent payment.Intent
	Typed  bool
	// Confirmed is when the bot had confirmed it to Telegram, and zero if it never did.
	Confirmed time.Time
}

// Run is what a payment's workflow history holds.
type Run struct {
	// Result is nil unless the run completed.
	Result  *workflows.Result
	Replies []workflows.Reply
	// ModelReadNo is true if the model's reading of a reply was a no.
	ModelReadNo  bool
	WentToReview bool
	// AskedAtOnce is true if the first attempt at the question is known to have arrived.
	AskedAtOnce bool
}

// Webhook is one delivery whose signature was verified.
type Webhook struct {
	EventID string
	wire.Payment
}

// final returns the sale's payment, if it has just one and that is decided.
func (s Sale) final() (wire.Payment, bool) {
	if len(s.Ledger) != 1 {
		return wire.Payment{}, false
	}
	p := s.Ledger[0]
	return p, p.Status == payment.Resolved && p.Decision != payment.Clarify
}

// asked gives the end of the conversation in place of the caller's answer, if the caller could not wait for it.
func asked(p wire.Payment) wire.Payment {
	if q := p.Question; q != nil {
		p.Decision, p.ResolvedBy = payment.Deny, q.ResolvedBy
		if q.Confirmed {
			p.Decision = payment.Approve
		}
	}
	return p
}

// stoodIn reports whether the first answer that a processor got was a stand-in.
func (s Sale) stoodIn() bool { return len(s.Verdicts) > 0 && s.Verdicts[0].StandIn != "" }

func (s Sale) said(intent payment.Intent) bool {
	return slices.ContainsFunc(s.Replies, func(r Reply) bool { return r.Intent == intent })
}

// saidNo counts the model's no only once the workflow has it: the model may have been cut.
func (s Sale) saidNo() bool { return s.said(payment.SaysNo) || (s.Run != nil && s.Run.ModelReadNo) }

// inDoubt follows the operator, not the product's own verdict. The drill's
// amounts are too small for an unanswered check to put a phone in doubt.
func (s Sale) inDoubt() bool {
	return (s.Scenario == Swapped || s.Scenario == SwappedAway) && !s.SwapUnseen
}
