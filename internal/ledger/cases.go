package ledger

import (
	"context"
	"errors"

	"simshield/internal/payment"
)

// Case is what is sealed about a payment, opened for staff. Of an erased
// customer's case, only the appeal is left.
type Case struct {
	// InDoubt is as of now while there is something to decide, since a swap may
	// have come after the score. Otherwise it is as scored.
	InDoubt                bool
	MaskedPhone            string
	Transcript             []Line
	Appeal                 *payment.Appeal
	ReviewNote, AppealNote string
}

// OpenCase opens a payment's case, and writes to the audit trail who did.
func (s Payments) OpenCase(ctx context.Context, p payment.Payment, actor string) (c Case, err error) {
	id := p.Purchase.ID
	switch appeal, err := s.ledger.Appeals.Get(ctx, string(id)); {
	case err == nil:
		c.Appeal = &appeal
	case !errors.Is(err, ErrNotFound):
		return Case{}, err
	}
	c.InDoubt = p.Assessment.InDoubt
	if p.Open() || (c.Appeal != nil && c.Appeal.Open()) {
		trust, err := s.ledger.Customers.Trust(ctx, p)
		if err != nil {
			return Case{}, err
		}
		c.InDoubt = !trust.Phone
	}
	customer, err := s.ledger.Customers.Get(ctx, p.Purchase.Customer)
	if errors.Is(err, ErrErased) {
		return c, nil
	}
	if err != nil {
		return Case{}, err
	}
	if err := s.ledger.Audit.Add(ctx, paymentEntry(p, actor, "case.opened", "")); err != nil {
		return Case{}, err
	}

	c.MaskedPhone = customer.Phone.String()
	var reviewErr, appealErr error
	if p.Outcome != nil && p.Outcome.Review != nil {
		c.ReviewNote, reviewErr = customer.Key.Open(p.Outcome.Review.Note)
	}
	if c.Appeal != nil && c.Appeal.Review != nil {
		c.AppealNote, appealErr = customer.Key.Open(c.Appeal.Review.Note)
	}
	c.Transcript, err = s.ledger.Questions.Transcript(ctx, customer, id)
	return c, errors.Join(err, reviewErr, appealErr)
}
