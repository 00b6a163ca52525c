package activities

import (
	"context"
	"time"

	"simshield/internal/chat"
	"simshield/internal/chat/app"
	"simshield/internal/customer"
	"simshield/internal/ledger"
	"simshield/internal/payment"
	"simshield/internal/risk"
)

// RecordAccountCheck writes an account check's signals and, once the number's
// is in, the result that they make. A swap that the ledger remembers counts
// even when the operator's check is down.
func (a *Activities) RecordAccountCheck(ctx context.Context, check payment.AccountCheck) (payment.AccountCheck, error) {
	record, err := a.Ledger.Customers.Record(ctx, check.Customer)
	if err != nil {
		return check, err
	}
	check.Swap = record.SIMChanged(check.Swap, check.CreatedAt.Add(-check.Window))
	check, err = a.Ledger.AccountChecks.Record(ctx, risk.AssessAccount(check))
	return check, permanentIfGone(err)
}

// AskAboutAccount puts an account check's question to the customer, and reports false if they cannot be reached.
// It uses only the issuer's app, as the other channels follow the number.
func (a *Activities) AskAboutAccount(ctx context.Context, id string) (reached bool, err error) {
	check, err := a.Ledger.AccountChecks.Get(ctx, id)
	if err != nil {
		return false, permanentIfGone(err)
	}
	channel := a.Channels.Find(payment.App)
	if channel == nil || !check.WaitsForCustomer() {
		return false, nil
	}
	to := app.Address(check.Customer)
	_, err = channel.Send(ctx, chat.Message{To: to, Purpose: chat.AsksQuestion, AccountCheck: id})
	return err == nil, a.sendError(ctx, ledger.Chat{Address: to}, err)
}

// AccountReplyInput is the customer's answer to one account check.
type AccountReplyInput struct {
	Check string               `json:"check"`
	Reply payment.AccountReply `json:"reply"`
}

// RecordAccountReply weighs an answer against the customer's record as it is now, and returns the check as it stands.
func (a *Activities) RecordAccountReply(ctx context.Context, in AccountReplyInput) (payment.AccountCheck, error) {
	answer := func(c payment.AccountCheck, r *customer.Record, now time.Time) payment.AccountCheck {
		return r.AnswerAccount(c, in.Reply, now)
	}
	check, err := a.Ledger.AccountChecks.Change(ctx, in.Check, answer)
	return check, permanentIfGone(err)
}

// QuestionEndInput says why an account check waits no longer for its customer.
type QuestionEndInput struct {
	Check  string                 `json:"check"`
	Status payment.QuestionStatus `json:"status"`
}

// EndAccountQuestion ends a question, unless an answer has, and returns the check as it stands.
func (a *Activities) EndAccountQuestion(ctx context.Context, in QuestionEndInput) (payment.AccountCheck, error) {
	end := func(c payment.AccountCheck, _ *customer.Record, _ time.Time) payment.AccountCheck {
		return c.EndQuestion(in.Status)
	}
	check, err := a.Ledger.AccountChecks.Change(ctx, in.Check, end)
	return check, permanentIfGone(err)
}
