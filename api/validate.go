package api

import (
	"context"
	"errors"
	"time"

	"simshield/api/request"
	"simshield/internal/ledger"
	"simshield/internal/payment"
	"simshield/internal/risk"
	"simshield/internal/risk/policy"
	"simshield/internal/wire"
	"simshield/workflows"
)

// lateRunTime is how long past the deadline a run is still counted as under way.
const lateRunTime = 10 * time.Second

const policyHeader = "SimShield-Policy"

func (s *Server) validatePayment(c request.Call, in paymentRequest) (wire.Payment, error) {
	settings := s.Config.Payments
	c, cancel := c.Within(settings.Deadline - request.AnswerMargin)
	defer cancel()

	admission, err := s.admission(c, in)
	if err != nil {
		return wire.Payment{}, err
	}
	policies, err := s.policies(c)
	if err != nil {
		return wire.Payment{}, err
	}
	done, err := s.Guard.Admit(c)
	if err != nil {
		return wire.Payment{}, err
	}
	type result struct {
		payment.Payment
		err error
	}
	decided := make(chan result, 1)
	go func() {
		// A run that is late for its till is still work for the machine, so it keeps its place under the limit.
		ctx, cancel := context.WithTimeout(context.WithoutCancel(c.Context), settings.Deadline+lateRunTime)
		defer cancel()
		var r result
		defer func() {
			if cause := recover(); cause != nil { // gin's recovery does not reach this goroutine
				r.err = s.OwnFault(ctx, "deciding a payment", cause)
			}
			done(r.Evidence.Answers...)
			decided <- r
		}()
		r.Payment, r.err = s.decide(c.Context, ctx, admission, policies)
	}()
	select {
	case r := <-decided:
		return s.Presenter.Payment(r.Payment), r.err
	case <-c.Done():
		return wire.Payment{}, c.Err()
	}
}

// decide enters a payment while its till waits, and sees its run through to the first answer.
func (s *Server) decide(till, run context.Context, admission ledger.Admission, policies risk.Policies) (payment.Payment, error) {
	p, err := s.Ledger.Admit(till, admission)
	if err != nil || p.Status != payment.Checking {
		return p, notAdmitted(err)
	}
	return s.firstAnswer(run, p.Purchase, policies)
}

// firstAnswer runs the workflow as far as the score, and reads the result from
// the ledger: a repeated update would return the first answer, not the current one.
func (s *Server) firstAnswer(ctx context.Context, purchase payment.Purchase, policies risk.Policies) (payment.Payment, error) {
	startErr := s.Workflows.StartPayment(ctx, workflows.PaymentInput{
		Purchase: purchase, Policies: policies.Abridge(), Terms: s.terms(),
	})
	if startErr == nil {
		return ledger.Await(ctx, s.Ledger, string(purchase.ID), nil, func() (payment.Payment, bool, error) {
			p, err := s.Ledger.Payment(ctx, purchase.ID)
			return p, p.Status != payment.Checking, err
		})
	}
	p, err := s.Ledger.Payment(ctx, purchase.ID)
	if err != nil || p.Status == payment.Checking {
		return p, startErr
	}
	return p, nil
}

// policies gives those in force. In the sandbox, a header may pick a built-in one for a single sale.
func (s *Server) policies(c request.Call) (risk.Policies, error) {
	chosen, err := s.Policies.InForce(c)
	name := c.Gin.GetHeader(policyHeader)
	builtIn, known := policy.Named(name)
	switch {
	case name == "":
	case s.Sandbox == nil:
		return chosen, request.Invalid(policyHeader, errors.New("is only for the sandbox"))
	case !known:
		return chosen, request.Invalid(policyHeader, errors.New("must be default or retail"))
	default:
		chosen.Live = builtIn
	}
	return chosen, err
}

func (s *Server) terms() workflows.Terms {
	settings := s.Config.Payments
	return workflows.Terms{Deadline: settings.Deadline, Clarify: settings.ClarifyTimeout, Review: settings.ReviewTimeout, Queued: settings.Queued}
}
