package api

import (
	"context"
	"errors"
	"net/http"
	"time"

	"simshield/api/request"
	"simshield/internal/ledger"
	"simshield/internal/payment"
	"simshield/internal/wire"
	"simshield/workflows/dispatch"
)

// queryTimeout is how long a read waits for a worker before the ledger answers instead.
const queryTimeout = 500 * time.Millisecond

func (s *Server) getPayment(c request.Call, in request.Wait) (wire.Payment, error) {
	wait, err := in.Duration()
	if err != nil {
		return wire.Payment{}, err
	}
	var first payment.Status
	p, err := await(s, c, wait, func() (payment.Payment, bool, error) {
		p, err := s.Find.Payment(c, c.ID())
		if first == "" {
			first = p.Status
		}
		return p, p.Final() != nil || p.Status != first, err
	})
	if err != nil {
		return wire.Payment{}, err
	}
	if p.Final() == nil && wait == 0 {
		p.State = s.queryState(c, p)
	}
	return s.Presenter.Payment(p), nil
}

// queryState asks the run, which also lets it finish a step that it is in.
// Closed payments are never queried: that would replay them, and Temporal
// drops them in time.
func (s *Server) queryState(c request.Call, p payment.Payment) payment.State {
	ctx, cancel := context.WithTimeout(c, queryTimeout)
	defer cancel()
	state, err := s.Workflows.State(ctx, p.Purchase.ID)
	if err != nil || state.Status == payment.Checking {
		return p.State
	}
	return state
}

func (s *Server) cancelPayment(c request.Call, _ request.None) (wire.Payment, error) {
	p, err := s.Find.Payment(c, c.ID())
	if err == nil && p.Final() == nil {
		p, err = s.settled(c, s.Workflows.Cancel(c, p.Purchase.ID), payment.Outcome{Decision: payment.Deny, By: payment.ByCancel}, nil)
	}
	if err == nil && p.Final().By != payment.ByCancel {
		err = alreadyResolved(p)
	}
	return s.Presenter.Payment(p), err
}

// settled reads a payment after a decisive message was sent to its run, which has recorded whatever won.
// A run that was terminated records nothing, so then the message's outcome goes straight to the ledger.
func (s *Server) settled(c request.Call, sent error, outcome payment.Outcome, label *payment.Label) (payment.Payment, error) {
	id := payment.ID(c.ID())
	switch {
	case errors.Is(sent, dispatch.ErrClosed):
		return s.Ledger.Payments.ResolveWithoutRun(c, id, outcome, label)
	case sent != nil:
		return payment.Payment{}, sent
	default:
		return s.Ledger.Payments.Get(c, id)
	}
}

func alreadyResolved(p payment.Payment) error {
	return request.Problemf(http.StatusConflict, "The payment is already resolved: %s, by %s.", p.Decision(), p.Final().By)
}

// await holds an answer until the record of a call's id is done, or the wait is over.
func await[T any](s *Server, c request.Call, wait time.Duration, read func() (value T, done bool, err error)) (T, error) {
	allowed, release := s.Guard.Hold(c.Caller)
	defer release()
	if !allowed {
		wait = 0
	}
	held, cancel := context.WithTimeout(c, wait)
	defer cancel()
	defer context.AfterFunc(s.Draining, cancel)()
	return ledger.Await(c, s.Ledger, c.ID(), held.Done(), read)
}
