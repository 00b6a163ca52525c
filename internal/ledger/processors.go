package ledger

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

// Processors holds what card processors say of their authorisations and their cards.
type Processors struct{ *store }

// noticesKept outlasts the time in which a cardholder can dispute a sale.
const noticesKept = 200 * 24 * time.Hour

// RequestID is the transaction id of an authorisation's request, counted from 0. Those after the first are increments.
func RequestID(authorisation string, n int) string {
	if n == 0 {
		return authorisation
	}
	return fmt.Sprintf("%s/%d", authorisation, n+1)
}

func (s Processors) idOf(processor, transaction string) payment.ID {
	return s.paymentID(Admission{Purchase: payment.Purchase{Caller: processor, TransactionID: transaction}})
}

// Requests lists the payments of one authorisation, in the order of their requests.
func (s Processors) Requests(ctx context.Context, processor, authorisation string) (found []payment.Payment, _ error) {
	for {
		next, err := payments(ctx, s.db.Reader, `WHERE id = $1`, s.idOf(processor, RequestID(authorisation, len(found))))
		if err != nil || len(next) == 0 {
			return found, err
		}
		found = append(found, next[0])
	}
}

// StandIn ends a payment that has no score with its stand-in decision, and returns the payment as it then stands.
// If the processor has been told a decision already, the payment takes that one. A request that was never admitted is ErrNotFound.
func (s Processors) StandIn(ctx context.Context, request payment.Purchase, told payment.Decision) (payment.Payment, error) {
	defer s.db.Announce(ctx, EventsTopic)
	id := s.idOf(request.Caller, request.TransactionID)
	return s.amend(ctx, id, func(tx db.Querier, c Change) error {
		if !maps.Equal(c.Payment.Purchase.Metadata, request.Metadata) {
			return ErrNotFound // another request of the same authorisation took the id
		}
		before := c.Payment.Decision()
		switch {
		case told != "":
			c.Record.StoodIn(c.Payment, told, c.Now)
		case c.Payment.Status == payment.Checking:
			c.Record.TimeOut(c.Payment, c.Now)
		}
		if c.Payment.Decision() == before {
			return nil
		}
		return s.addEvent(ctx, tx, Event{Type: PaymentResolved, Subject: string(id), Pending: true})
	})
}

// Note keeps some notices, and applies them to the payments that are known so far.
func (s Processors) Note(ctx context.Context, processor string, notices ...payment.Notice) error {
	var subjects []string
	for _, n := range notices {
		if _, err := s.keepNotice(ctx, s.db.Writer, s.Hash("notice", processor, n.Subject), n); err != nil {
			return err
		}
		if !slices.Contains(subjects, n.Subject) {
			subjects = append(subjects, n.Subject)
		}
	}
	for _, subject := range subjects {
		if err := s.Reconcile(ctx, processor, subject); err != nil {
			return err
		}
	}
	return nil
}

func (s Processors) keepNotice(ctx context.Context, q db.Querier, subjectHash string, n payment.Notice) (fresh bool, err error) {
	return db.Changed(ctx, q, `INSERT INTO notices (subject_hash, id, notice, at) VALUES ($1, $2, $3, $4) ON CONFLICT DO NOTHING`,
		subjectHash, n.ID, db.JSON(n), db.Millis(s.now()))
}

func (s Processors) notices(ctx context.Context, q db.Querier, subjectHash string) ([]payment.Notice, error) {
	return db.All(ctx, q, func(n *payment.Notice) []any { return []any{db.JSON(n)} },
		`SELECT notice FROM notices WHERE subject_hash = $1 ORDER BY at, id`, subjectHash)
}

// Reconcile applies all the notices about an authorisation or a transaction. It is safe to repeat.
func (s Processors) Reconcile(ctx context.Context, processor, subject string) error {
	notices, err := s.notices(ctx, s.db.Reader, s.Hash("notice", processor, subject))
	if err != nil || len(notices) == 0 {
		return err
	}
	fraud := slices.ContainsFunc(notices, func(n payment.Notice) bool { return n.Fraud })
	for _, n := range notices {
		if fraud && n.Settles != "" {
			subject = n.Settles
			if _, err := s.keepNotice(ctx, s.db.Writer, s.Hash("notice", processor, subject), payment.Notice{ID: "fraud", Fraud: true}); err != nil {
				return err
			}
		}
	}
	requests, err := s.Requests(ctx, processor, subject)
	if err != nil {
		return err
	}
	for i, p := range requests {
		_, err := s.amend(ctx, p.Purchase.ID, func(_ db.Querier, c Change) error {
			err := c.Record.TakeNotices(c.Payment, i == 0, notices, c.Now)
			if errors.Is(err, payment.ErrTooManyMovements) || errors.Is(err, payment.ErrOtherMovement) {
				return nil // no resend would cure these, and they must not hold up a dispute
			}
			return err
		})
		if err == nil && fraud {
			label := payment.Label{Fraud: true, Source: payment.FromChargeback}
			_, err = s.ledger.Payments.Label(ctx, p.Purchase.ID, label, Labeller{Name: processor})
		}
		if err != nil {
			return fmt.Errorf("apply notices to %s: %w", p.Purchase.ID, err)
		}
	}
	return nil
}
