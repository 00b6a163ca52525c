package customer

import (
	"fmt"
	"time"

	"simshield/internal/payment"
)

// StoodIn makes a payment agree with the stand-in answer that its processor was given.
// A decision that reached the ledger but never the processor gives way to that answer.
func (r *Record) StoodIn(p *payment.Payment, told payment.Decision, now time.Time) {
	if p.Status == payment.Checking {
		r.TimeOut(p, now)
	}
	if p.Decision() == told {
		return
	}
	answer := &payment.Outcome{Decision: told, By: payment.ByStandIn, At: now}
	if p.Told != nil {
		p.Told = answer
	} else {
		p.Outcome = answer
	}
	if sale := r.Card(p.Purchase.Card).remember(*p); told == payment.Deny {
		sale.ApprovedAt = time.Time{}
	}
}

// TakeNotices applies all that a processor has said of an authorisation's money to one of its payments.
// The first payment takes the captures and the partial reversals. The others are increments, which a capture includes.
// Neither the order of the notices nor a repeat of them changes the result.
func (r *Record) TakeNotices(p *payment.Payment, first bool, notices []payment.Notice, now time.Time) error {
	var (
		movements []payment.Movement
		paid      bool
		released  int64
	)
	for _, n := range notices {
		paid, released = paid || n.Approved || n.Movement == payment.Capture, max(released, n.ReleasedInAll)
		switch {
		case n.Movement == "":
		case first:
			movements = append(movements, payment.Movement{ID: n.ID, Type: n.Movement, Minor: n.Minor})
		case n.Movement == payment.Capture, n.Movement == payment.Release && n.Minor == nil:
			movements = append(movements, payment.Movement{ID: "closed", Type: payment.Release})
		}
	}
	if more := released - partlyReleased(*p); first && more > 0 {
		movements = append(movements, payment.Movement{ID: fmt.Sprint("released-", released), Type: payment.Release, Minor: &more})
	}
	for _, m := range movements {
		if err := r.AddMovement(p, m); err != nil {
			return err
		}
	}
	// A processor that gave up waiting may have approved what was denied here. The money is spent all the same.
	if sale := r.Card(p.Purchase.Card).sale(p.Purchase.ID); first && paid && sale != nil && sale.ApprovedAt.IsZero() {
		sale.ApprovedAt = now
	}
	return nil
}

func partlyReleased(p payment.Payment) (minor int64) {
	for _, m := range p.Movements {
		if m.Type == payment.Release && m.Minor != nil {
			minor += *m.Minor
		}
	}
	return minor
}

// Inherit gives a new card what speaks against another card of the same holder.
// Otherwise whoever moved a card to their own phone could order a clean one.
func (r *Record) Inherit(id, from payment.CardID) {
	card, other := r.Card(id), r.Card(from)
	card.MovedAt, card.MovedFrom, card.AdverseAt, card.Block = other.MovedAt, other.MovedFrom, other.AdverseAt, other.Block
}
