package api

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"strings"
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

type paymentRequest struct {
	PhoneNumber   string          `json:"phoneNumber" example:"+34600123456" doc:"From the card's record, never from whoever stands at the till"`
	PosLatitude   float64         `json:"posLatitude" minimum:"-90" maximum:"90" example:"41.3851"`
	PosLongitude  float64         `json:"posLongitude" minimum:"-180" maximum:"180" example:"2.1734"`
	AmountCents   int64           `json:"amountCents" minimum:"0" maximum:"1000000000000000" example:"5999" doc:"In the currency's minor unit" mend:"must be a whole number of minor units, with no decimal point: 5999 for 59.99"`
	TransactionID string          `json:"transactionId,omitempty" maxLength:"128" doc:"Your id for the sale; it makes a resend safe. Stored in clear."`
	Currency      string          `json:"currency,omitempty" example:"EUR" doc:"ISO 4217; SIMSHIELD_DEFAULT_CURRENCY if absent"`
	MerchantName  string          `json:"merchantName,omitempty" maxLength:"200" doc:"The shop's name as the customer knows it; the key's name if absent"`
	PosCountry    string          `json:"posCountry,omitempty" example:"ES" doc:"ISO 3166; places a national number, and is held against roaming"`
	TerminalID    string          `json:"terminalId,omitempty" maxLength:"128"`
	KYCData       request.KYCData `json:"kycData,omitempty" doc:"The cardholder's identity, to match with the subscriber's"`
}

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
	if errors.Is(err, ledger.ErrConflict) {
		return p, request.Problemf(http.StatusConflict,
			"This transactionId or Idempotency-Key was used for a payment with other contents. A new sale needs a new one.")
	}
	if err != nil || p.Status != payment.Checking {
		return p, err
	}
	return s.firstAnswer(run, p.Purchase, policies)
}

// firstAnswer runs the workflow as far as the score, and reads the result from
// the ledger: a repeated update would return the first answer, not the current one.
func (s *Server) firstAnswer(ctx context.Context, purchase payment.Purchase, policies risk.Policies) (payment.Payment, error) {
	startErr := s.Workflows.StartPayment(ctx, workflows.PaymentInput{
		Purchase: purchase, Policies: policies, Terms: s.terms(),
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

// policies gives those of the settings. In the sandbox, a header may pick a built-in one for a single sale.
func (s *Server) policies(c request.Call) (risk.Policies, error) {
	chosen := risk.Policies{Live: s.Config.Payments.Policy, Shadow: s.Config.Payments.Shadow}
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
	return chosen, nil
}

func (s *Server) terms() workflows.Terms {
	settings := s.Config.Payments
	return workflows.Terms{Deadline: settings.Deadline, Clarify: settings.ClarifyTimeout, Review: settings.ReviewTimeout, Queued: settings.Queued}
}

func (s *Server) admission(c request.Call, in paymentRequest) (ledger.Admission, error) {
	var (
		f        request.Faults
		err      error
		settings = s.Config.Payments
		purchase = payment.Purchase{
			Merchant: c.Caller.Name, TransactionID: in.TransactionID, Terminal: in.TerminalID,
			ShopName:  cmp.Or(strings.Join(strings.Fields(in.MerchantName), " "), c.Caller.Name),
			Shop:      payment.Point{Latitude: in.PosLatitude, Longitude: in.PosLongitude},
			Amount:    payment.Money{Minor: in.AmountCents},
			ArrivedAt: c.Arrived, Monitored: settings.Monitors(c.Caller.Name),
		}
	)
	purchase.Amount.Currency, err = payment.ParseCurrency(cmp.Or(in.Currency, string(settings.DefaultCurrency)))
	f.Add("currency", err)
	if in.PosCountry != "" {
		purchase.Country, err = payment.ParseCountry(in.PosCountry)
		f.Add("posCountry", err)
	}
	phone, err := payment.ParsePhone(in.PhoneNumber, cmp.Or(purchase.Country, settings.DefaultRegion))
	f.Add("phoneNumber", err)

	identity := payment.KYC(in.KYCData)
	if len(identity) == 0 && s.Sandbox != nil {
		identity = s.Sandbox.Identity(phone)
	}
	return ledger.Admission{
		Purchase: purchase, Phone: phone, KYC: identity, ExpiresAt: c.Arrived.Add(settings.ClarifyTimeout),
		// The header's draft standard quotes the key; most clients do not.
		IdempotencyKey: strings.Trim(c.Gin.GetHeader("Idempotency-Key"), `" `),
	}, f.Err()
}
