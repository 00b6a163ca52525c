package customer

import (
	"time"

	"simshield/internal/payment"
)

// SettleAccount takes the result that an account check's calls gave. The phone proves nothing
// while its number is blocked or has changed hands, or while it is reported lost.
func (r *Record) SettleAccount(c payment.AccountCheck, now time.Time) payment.AccountCheck {
	if c.Result == payment.Proceed && r.barsAccounts(now) {
		c.Result = payment.StepUp
	}
	return c.AskIfStepUp(now)
}

func (r *Record) barsAccounts(now time.Time) bool {
	return !r.PhoneLostAt.IsZero() || r.denies(&r.Implicit, now) || r.recycled(&r.Implicit)
}

// AnswerAccount ends an account check's question with the customer's reply, unless that comes too late.
func (r *Record) AnswerAccount(c payment.AccountCheck, reply payment.AccountReply, now time.Time) payment.AccountCheck {
	if !c.WaitsForCustomer() || !now.Before(c.ExpiresAt) {
		return c.EndQuestion(payment.QuestionUnanswered)
	}
	c.Reply = reply
	switch {
	case reply.Intent == payment.SaysNo:
		return c.EndQuestion(payment.QuestionDenied)
	case reply.Intent == payment.SaysYes && r.accountTrust(c, now).Accepts(reply.From):
		return c.EndQuestion(payment.QuestionConfirmed)
	default:
		return c.EndQuestion(payment.QuestionUntrusted)
	}
}

// accountTrust never trusts the phone, since a step_up means that the phone was not proof enough. That leaves a
// device which was signed in to the app before the check and before any swap. A customer on a call may be being coached.
func (r *Record) accountTrust(c payment.AccountCheck, now time.Time) Trust {
	if r.barsAccounts(now) || c.SamePerson == payment.No || c.Call.Result == payment.Yes {
		return Trust{}
	}
	windowStart := c.CreatedAt.Add(-c.Window)
	// A change with no date is not always remembered, so a yes is known only if the record can date it.
	simKnown := c.Swap.Result == payment.No || (c.Swap.Result == payment.Yes && r.Swaps[payment.SIMSwap].ChangedAt.After(windowStart))
	before := c.CreatedAt
	for _, card := range r.AllCards() { // the check names no card, so the move of any counts
		before = r.firstSwap(card, before, windowStart, c.Window, simKnown)
	}
	return Trust{DeviceBefore: before}
}
