package api

import (
	"context"
	"errors"
	"net/http"
	"strconv"
	"time"

	"simshield/internal/payment"
	"simshield/internal/store"
	"simshield/internal/typed"
	"simshield/internal/wire"
	"simshield/workflows/dispatch"
)

// queryTimeout is how long a read waits for a worker before the ledger answers instead.
const queryTimeout = 500 * time.Millisecond

// payment reads a payment that the caller may see. Another merchant's does not exist.
func (s *Server) payment(c call, id string) (payment.Payment, error) {
	ctx, cancel := context.WithTimeout(c, s.Config.Payments.Deadline)
	defer cancel()
	p, err := s.Ledger.Payment(ctx, payment.ID(id))
	if errors.Is(err, store.ErrNotFound) || (err == nil && !c.caller.sees(p.Purchase.Merchant)) {
		return payment.Payment{}, problemf(http.StatusNotFound, "There is no payment with this id.")
	}
	if err == nil && p.Status == payment.Checking {
		err = problemf(http.StatusServiceUnavailable, "The payment has no first answer yet. Ask again.")
	}
	return p, err
}

func (s *Server) getPayment(c call, in waitRequest) (wire.Payment, error) {
	wait, err := in.duration()
	if err != nil {
		return wire.Payment{}, err
	}
	var first payment.Status
	p, err := await(s, c, wait, func() (payment.Payment, bool, error) {
		p, err := s.payment(c, c.id())
		if first == "" {
			first = p.Status
		}
		return p, !p.Open() || p.Status != first, err
	})
	if err != nil {
		return wire.Payment{}, err
	}
	if p.Open() && wait == 0 {
		p.Standing = s.queryStanding(c, p)
	}
	return s.Presenter.Payment(p), nil
}

// queryStanding asks the run, which also lets it finish a step that it is in.
// Closed payments are never queried: that would replay them, and Temporal
// drops them in time.
func (s *Server) queryStanding(c call, p payment.Payment) payment.Standing {
	ctx, cancel := context.WithTimeout(c, queryTimeout)
	defer cancel()
	standing, err := s.Workflows.Standing(ctx, p.Purchase.ID)
	if err != nil || standing.Status == payment.Checking {
		return p.Standing
	}
	return standing
}

func (s *Server) cancelPayment(c call, _ none) (wire.Payment, error) {
	p, err := s.payment(c, c.id())
	if err == nil && p.Open() {
		p, err = s.settled(c, s.Workflows.Cancel(c, p.Purchase.ID), payment.Outcome{Decision: payment.Deny, By: payment.ByCancel}, nil)
	}
	if err == nil && p.Outcome.By != payment.ByCancel {
		err = alreadyResolved(p)
	}
	return s.Presenter.Payment(p), err
}

// settled returns a payment resolved, whoever won, after a decisive message
// was sent to its run. Where the run was terminated nothing else would ever
// record a decision, so the message's outcome goes straight to the ledger.
func (s *Server) settled(c call, sent error, outcome payment.Outcome, label *payment.Label) (payment.Payment, error) {
	if sent != nil && !errors.Is(sent, dispatch.ErrClosed) {
		return payment.Payment{}, sent
	}
	p, err := s.Ledger.Resolve(c, payment.ID(c.id()), outcome, label)
	if err == nil && sent != nil {
		err = s.Workflows.NotifyResolved(c, p.Purchase.ID)
	}
	return p, err
}

func alreadyResolved(p payment.Payment) error {
	return problemf(http.StatusConflict, "The payment is already resolved: %s, by %s.", p.Outcome.Decision, p.Outcome.By)
}

type waitRequest struct {
	Wait string `json:"wait,omitempty" example:"30s" doc:"How long to hold the answer for a change; a minute at most"`
}

// duration reads a bare number as seconds, and cuts a long wait short.
func (in waitRequest) duration() (time.Duration, error) {
	if in.Wait == "" {
		return 0, nil
	}
	if _, err := strconv.ParseFloat(in.Wait, 64); err == nil {
		in.Wait += "s"
	}
	wait, err := typed.Duration(in.Wait)
	return min(wait, MaxWait), invalid("wait", err)
}

// MaxWait is the longest that an answer is held.
const MaxWait = time.Minute

// await reads the record of a call's id until it is done or the wait is over.
func await[T any](s *Server, c call, wait time.Duration, read func() (value T, done bool, err error)) (T, error) {
	changed, stop := s.Ledger.Follow(c.id())
	defer stop()
	allowed, release := s.limits.hold(c.caller)
	defer release()
	if !allowed {
		wait = 0
	}
	over := time.After(wait)
	for {
		value, done, err := read()
		if done || err != nil || wait == 0 {
			return value, err
		}
		select {
		case <-changed:
		case <-time.After(time.Second): // a hint can be lost
		case <-over:
			wait = 0
		case <-s.Draining:
			wait = 0
		case <-c.Done():
			return value, c.Err()
		}
	}
}
