package api

import (
	"errors"

	"simshield/api/request"
	"simshield/internal/risk"
	"simshield/internal/risk/policy"
	"simshield/internal/wire"
	"simshield/workflows/authorize"
)

const policyHeader = "SimShield-Policy"

// validatePayment is the door for tills and for an issuer's own host.
func (s *Server) validatePayment(c request.Call, in paymentRequest) (wire.Payment, error) {
	c, cancel := c.Within(s.Config.Payments.Deadline - request.AnswerMargin)
	defer cancel()

	admission, err := s.admission(c, in)
	if err != nil {
		return wire.Payment{}, err
	}
	chosen, err := s.chosenPolicy(c)
	if err != nil {
		return wire.Payment{}, err
	}
	p, err := s.Authorizer.Authorize(c, authorize.Request{Admission: admission, Policy: chosen})
	if err != nil {
		return wire.Payment{}, notAdmitted(err)
	}
	return s.Presenter.Payment(p), nil
}

// chosenPolicy is nil unless, in the sandbox, a header picks a built-in policy for a single sale.
func (s *Server) chosenPolicy(c request.Call) (*risk.Policy, error) {
	name := c.Gin.GetHeader(policyHeader)
	if name == "" {
		return nil, nil
	}
	if s.Sandbox == nil {
		return nil, request.Invalid(policyHeader, errors.New("is only for the sandbox"))
	}
	builtIn, known := policy.Named(name)
	if !known {
		return nil, request.Invalid(policyHeader, errors.New("must be default, retail or issuer"))
	}
	return &builtIn, nil
}
