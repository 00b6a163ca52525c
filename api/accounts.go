package api

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"time"

	"simshield/api/request"
	"simshield/internal/ledger"
	"simshield/internal/payment"
	"simshield/internal/wire"
	"simshield/workflows"
)

type accountRequest struct {
	PhoneNumber string          `json:"phoneNumber" example:"+34600123456" doc:"From the account's record"`
	Action      string          `json:"action" enum:"login,onboarding,transfer"`
	MaxAgeHours int             `json:"maxAgeHours,omitempty" minimum:"1" maximum:"2400" doc:"How far back a SIM change counts: 72 for a login and 720 otherwise, if absent"`
	KYCData     request.KYCData `json:"kycData,omitempty" doc:"The account holder's identity, to match with the subscriber's"`
	AskCustomer bool            `json:"askCustomer,omitempty" doc:"Put a step_up to the customer in the issuer's app"`
}

func (in accountRequest) window() time.Duration {
	switch {
	case in.MaxAgeHours != 0:
		return time.Duration(in.MaxAgeHours) * time.Hour
	case in.Action == "login":
		return 72 * time.Hour
	default:
		return 30 * 24 * time.Hour
	}
}

func (s *Server) checkAccount(c request.Call, in accountRequest) (wire.AccountCheck, error) {
	if in.AskCustomer && !s.Config.Channels.Uses(payment.App) {
		var f request.Faults
		f.Add("askCustomer", errors.New("needs the issuer's app, which SIMSHIELD_CHANNELS does not list"))
		return wire.AccountCheck{}, f.Err()
	}
	c, cancel := c.Within(s.Config.Payments.Deadline - request.AnswerMargin)
	defer cancel()
	done, err := s.Authorizer.Reserve(c.Arrived)
	if err != nil {
		return wire.AccountCheck{}, err
	}
	var check payment.AccountCheck
	defer func() { done(check.Number, check.Swap) }()

	customer, err := s.Find.EnsureCustomer(c, in.PhoneNumber)
	if err != nil {
		return wire.AccountCheck{}, err
	}
	run, err := s.accountRun(c, in, customer)
	if err != nil {
		return wire.AccountCheck{}, err
	}
	check = run.Check
	if err := s.Ledger.AccountChecks.Open(c, check); err != nil {
		return wire.AccountCheck{}, err
	}
	if err := s.Workflows.StartAccountCheck(c, run); err != nil {
		return wire.AccountCheck{}, err
	}
	check, err = s.Ledger.AccountChecks.Get(c, check.ID)
	return s.Presenter.AccountCheck(check), err
}

func (s *Server) accountRun(c request.Call, in accountRequest, customer ledger.Customer) (workflows.AccountInput, error) {
	run := workflows.AccountInput{
		Check: payment.AccountCheck{
			ID: ledger.NewID("acc"), Caller: c.Caller.Name, Customer: customer.ID, Action: in.Action, Window: in.window(),
			CreatedAt: c.Arrived, ExpiresAt: c.Arrived.Add(s.Config.Payments.ClarifyTimeout), Result: payment.Pending,
		},
		NumberCheck: s.Operator.NumberCheck(customer.Phone), Options: s.Authorizer.Options(), Notifies: true,
		AsksCall: in.Action == "transfer" && s.Operator.Offers(customer.Phone, payment.ScamSignal),
	}
	if in.AskCustomer {
		run.Check.AskFor = s.Config.Payments.ClarifyTimeout
	}
	if len(in.KYCData) == 0 {
		return run, nil
	}
	policies, err := s.Policies.InForce(c)
	if err != nil {
		return run, fmt.Errorf("read the policy in force: %w", err)
	}
	run.KYC, run.Check.NearMatch = customer.SealKYC(payment.KYC(in.KYCData)), policies.Live.NearMatch
	return run, nil
}

func (s *Server) getAccountCheck(c request.Call, in request.Wait) (wire.AccountCheck, error) {
	wait, err := in.Duration()
	if err != nil {
		return wire.AccountCheck{}, err
	}
	check, err := await(s, c, wait, func() (payment.AccountCheck, bool, error) {
		ctx, cancel := context.WithTimeout(c, request.Timeout)
		defer cancel()
		check, err := s.Ledger.AccountChecks.Get(ctx, c.ID())
		if request.IsNotFound(err) || (err == nil && !c.Caller.Sees(check.Caller)) {
			err = request.Problemf(http.StatusNotFound, "There is no account check with this id.")
		}
		return check, !check.Open(), err
	})
	return s.Presenter.AccountCheck(check), err
}
