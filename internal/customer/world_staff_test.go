package customer_test

import (
	"time"

	"pgregory.net/rapid"

	"simshield/internal/customer"
	"simshield/internal/payment"
)

func (w *world) review() {
	s := w.any(func(s *sale) bool { return s.Open() })
	review := payment.Review{Approved: !w.rarely("denied"), AtTill: w.rarely("at the till")}
	if w.settle(s, review.Outcome(), review.Label()); s.Decision() == payment.Approve {
		w.noteClearing(s, review.AtTill)
	}
}

func (w *world) noteClearing(s *sale, atTill bool) {
	if !s.Fraud() {
		s.everFraud = false // staff have looked again
	}
	for _, known := range w.swaps {
		if !known.at.After(s.shown) {
			known.clearedBy = append(known.clearedBy, clearing{s, atTill})
		}
	}
}

func (w *world) appeal() {
	s := w.any(func(s *sale) bool { return s.Decision() == payment.Deny && s.passUntil.Sub(s.passFrom) != day })
	w.record.Uphold(&s.Payment, payment.Review{Approved: true}, w.now)
	s.staffSaidFraud = false
	s.disownedAt, s.passFrom, s.passUntil = time.Time{}, w.now, w.now.Add(day)
	w.noteLabel(s)
	w.noteClearing(s, false)
}

func (w *world) label() {
	s, label := w.any(func(*sale) bool { return true }), payment.Label{Fraud: rapid.Bool().Draw(w.T, "fraud"), Source: payment.FromReport}
	switch pick(w, "source", "staff", "caller", "caller", "file") {
	case "staff":
		label.ByStaff, s.staffSaidFraud = true, label.Fraud
		if !label.Fraud {
			s.disownedAt = time.Time{}
		}
	case "file":
		label.Source = payment.FromChargeback
		s.staffSaidFraud = false // the issuer's own file, when it says something new
	}
	again := label.Source == payment.FromChargeback && s.Disputed != nil && *s.Disputed == label.Fraud
	before := s.Label
	w.record.Label(&s.Payment, label, w.now)
	w.holds(7, !again || s.Label == before, "a file that was imported again changed a label")
	w.holds(7, !s.staffSaidFraud || s.Fraud(), "a caller took back staff's label")
	w.noteLabel(s)
}

func (w *world) block() {
	if w.blockedUntil = (time.Time{}); !w.rarely("blocks") {
		w.record.LiftBlock(w.now)
		return
	}
	w.blockedUntil = w.now.Add(time.Hour)
	w.record.SetBlock(customer.Block{Until: w.blockedUntil}, w.now)
}

func (w *world) enrol() {
	switch pick(w, "how", "invite", "open", "open", "contact") {
	case "invite":
		w.invitedAt = w.now
		return
	case "open":
		if w.invitedAt.IsZero() {
			w.invitedAt = w.now
		}
		w.record.Enrolled(w.invitedAt, w.now)
		if w.invitedAt.After(w.lostAt) {
			w.lostAt = time.Time{}
		}
		if w.invitedAt.After(w.record.RecycledAt) {
			w.cards[""].recycled = false
		}
		w.invitedAt = time.Time{}
	default:
		if !w.record.MayEnrolByContact(w.now.Add(-30 * day)) {
			return
		}
		w.holds(1, w.lostAt.IsZero() && !w.cards[""].recycled, "a lost or recycled number enrolled by contact")
	}
	w.chat, w.linkedAt = len(w.sales)*100+int(w.now.Unix()%97)+2, w.now
}

// clear has staff clear all that the customer's page shows.
func (w *world) clear() {
	if !w.rarely("clears") {
		return
	}
	scope := w.policy.Scope()
	for range w.record.Marks(scope, w.now) {
		left := w.record.Marks(scope, w.now)
		if len(left) == 0 { // accepting another name on one card does so for the others
			break
		}
		mark := left[0]
		_, stood := w.record.Clear(mark.ID, scope, w.now)
		w.holds(7, stood, "a mark could not be cleared")
		for _, known := range w.swaps {
			if mark.Kind == customer.MarkKind(payment.SIMSwap) && !known.at.After(mark.Since) {
				known.clearedBy = append(known.clearedBy, clearing{})
			}
		}
	}
	w.holds(7, len(w.record.Marks(scope, w.now)) == 0, "a mark outlived its clearing")
	w.blockedUntil, w.lostAt, w.cardLostAt = time.Time{}, time.Time{}, time.Time{}
	for id, c := range w.cards {
		*c = card{tiedAt: w.record.Card(id).TiedAt, lastReport: c.lastReport}
	}
	for _, s := range w.sales {
		s.labelledAt, s.disownedAt = time.Time{}, time.Time{}
	}
}

// erase starts the number afresh. The operator remembers its swaps, which are news again.
func (w *world) erase() {
	if !w.rarely("erases") || !w.rarely("really") {
		return
	}
	for _, known := range w.swaps {
		*known = swap{at: known.at}
	}
	fresh := newWorld(w.T, w.policy, w.now, w.reached)
	fresh.swaps, fresh.undated = w.swaps, w.undated
	*w = *fresh
}
