package customer

import (
	"slices"
	"time"

	"simshield/internal/payment"
)

// askingTime is the least time that a customer has to answer when no caller is waiting.
const askingTime = 15 * time.Minute

// ApplyScore takes a payment's first answer, and settles it unless its customer must be asked.
func (r *Record) ApplyScore(p *payment.Payment, now time.Time) {
	a, card := p.Assessment, r.Card(p.Purchase.Card)
	if a.Troubled() {
		card.AdverseAt = now
	}
	card.remember(*p)
	switch {
	case a.ByPass:
		r.Settle(p, payment.Outcome{Decision: a.Decision, By: payment.ByRetryPass}, nil, now)
	case a.Decision != payment.Clarify || p.Purchase.Monitored:
		r.Settle(p, payment.Outcome{Decision: a.Decision, By: payment.ByScore, SuggestBlock: a.SuggestBlock}, nil, now)
	case !p.Purchase.OnClarify.Waits():
		card.answerWithoutWaiting(p, now)
	}
}

// answerWithoutWaiting gives its final answer to a caller that cannot wait. The payment stays open for its customer's.
func (c *Card) answerWithoutWaiting(p *payment.Payment, now time.Time) {
	p.Told = &payment.Outcome{Decision: payment.Deny, By: payment.ByAsking, At: now}
	p.ExpiresAt = later(p.ExpiresAt, now.Add(askingTime))
	switch {
	case p.Assessment.MayApproveFirst && !c.Elsewhere:
		p.Told.Decision, c.UnansweredAt = payment.Approve, now
	case c.isAskingAbout(p.Purchase, now):
		p.Resolve(*p.Told)
	}
	c.remember(*p)
}

// WaitFor is the payment's own WaitFor, and notes whether a question is then open.
func (r *Record) WaitFor(p *payment.Payment, actions []payment.Action, reviewTime time.Duration, now time.Time) {
	p.WaitFor(actions, reviewTime, now)
	r.Card(p.Purchase.Card).remember(*p)
}

// isAskingAbout reports whether a question is open whose yes would let this purchase through.
func (c *Card) isAskingAbout(purchase payment.Purchase, now time.Time) bool {
	return slices.ContainsFunc(c.Sales, func(s Sale) bool {
		return now.Before(s.AskingUntil) && s.Shop == purchase.Shop() && isWithin(purchase.Amount, s.price())
	})
}

// Settle gives an open payment its outcome, with the label that follows from it. The first
// outcome wins. An answer from a phone that is no longer trusted changes nothing, and leaves the payment open.
func (r *Record) Settle(p *payment.Payment, outcome payment.Outcome, label *payment.Label, now time.Time) {
	card := r.Card(p.Purchase.Card)
	switch {
	case !p.Open():
		return
	case p.Purchase.Monitored:
		outcome, label = payment.Outcome{Decision: payment.Approve, By: payment.ByMonitor}, nil
	case outcome.Decision != payment.Approve:
	case r.denies(card, now):
		outcome, label = payment.Outcome{Decision: payment.Deny, By: payment.ByScore, SuggestBlock: true}, nil
	case card.Elsewhere: // its evidence is about a phone that no longer answers for it
		outcome, label = payment.Outcome{Decision: payment.Deny, By: payment.ByScore}, nil
	case outcome.By == payment.ByCustomer && !r.Trust(*p, now).Accepts(outcome.From):
		return
	case outcome.By == payment.ByNumberCheck && !r.Trust(*p, now).NumberCheck():
		return
	}
	outcome.At = now
	p.Resolve(outcome)
	if p.Scored() || outcome.Decision == payment.Approve {
		card.remember(*p)
	}
	if label != nil {
		implied := *label
		implied.ByStaff = outcome.Review != nil && !outcome.Review.AtTill
		r.Label(p, implied, now)
	}
	if outcome.Decision == payment.Approve {
		r.accept(*p, now)
	}
}

// TimeOut ends a payment that nobody settled in time.
func (r *Record) TimeOut(p *payment.Payment, now time.Time) {
	outcome := payment.Outcome{Decision: payment.Deny, By: payment.ByTimeout}
	if standIn := p.Purchase.StandIn.Decision; standIn != "" && p.Status == payment.Checking {
		outcome = payment.Outcome{Decision: standIn, By: payment.ByStandIn}
	}
	r.Settle(p, outcome, nil, now)
}

// accept gives a payment whose outcome is "approve" all that it earns.
func (r *Record) accept(p payment.Payment, now time.Time) {
	card, outcome := r.Card(p.Purchase.Card), p.Outcome
	byPhone := outcome.By == payment.ByCustomer || outcome.By == payment.ByNumberCheck
	byStaff := outcome.Review != nil && !outcome.Review.AtTill

	switch {
	case p.Decision() == payment.Deny: // the caller could not wait, so the customer pays again
		terms := payment.Pass{ID: string(p.Purchase.ID) + yesPass, FromStaff: byStaff, FromDevice: r.Trust(p, now).acceptsDevice(outcome.From)}
		card.grant(p, terms, now.Add(yesPassLifetime))
	case outcome.By == payment.ByRetryPass:
		card.spendPass(p, now)
	case byPhone && p.Told == nil:
		card.addUnchecked(p.Assessment.UncheckedShare, now)
	}
	if p.Decision() == payment.Approve {
		shop, amount := p.Purchase.Shop(), p.Purchase.Amount
		card.endPasses(func(pass Pass) bool {
			return pass.isFor(shop, amount) || (outcome.By != payment.ByRetryPass && pass.lets(shop, amount))
		})
	}
	if p.Fraud() || outcome.By == payment.ByStandIn {
		return
	}
	if byPhone || byStaff {
		card.answered(p)
	}
	if outcome.Review != nil {
		r.clearShown(p, *outcome.Review, now)
	}
	// A remote charge must itself have been approved before its shop may charge again unchecked.
	wouldBeStopped := outcome.By == payment.ByMonitor && p.Assessment.Decision != payment.Approve
	if !wouldBeStopped && (p.Decision() == payment.Approve || !p.Purchase.Entry.Remote()) {
		card.LearnHabit(p.Purchase, Confirms(p), p.Evidence.Scope)
	}
}

// answered takes a yes about a payment. One about an earlier sale says nothing of a later one.
func (c *Card) answered(p payment.Payment) {
	if !p.Evidence.At.Before(c.UnansweredAt) {
		c.UnansweredAt = time.Time{}
	}
}
