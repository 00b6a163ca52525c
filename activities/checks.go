package activities

import (
	"context"
	"encoding/json"
	"errors"
	"strings"
	"time"

	"go.temporal.io/sdk/activity"
	"go.temporal.io/sdk/temporal"

	"simshield/internal/ledger"
	"simshield/internal/network/camara"
	"simshield/internal/payment"
)

const (
	// CheckAttempts is how often one check is tried. Each try is billed.
	CheckAttempts = 3
	// handBack is kept from the activity's time, to report an unknown with its
	// trace instead of being timed out.
	handBack = 25 * time.Millisecond
	// leastForRetry is the least time in which another call is worth making.
	leastForRetry = 100 * time.Millisecond
)

// CheckName is the activity type under which Check runs for one kind of check,
// so that each has its own name in a history: CheckSimSwap.
func CheckName(check payment.Check) string {
	name := "Check"
	for word := range strings.SplitSeq(string(check), "_") {
		name += strings.ToUpper(word[:1]) + word[1:]
	}
	return name
}

// CheckInput is one question to the operator.
type CheckInput struct {
	Check    payment.Check      `json:"check"`
	For      string             `json:"for"`
	Caller   string             `json:"merchant"`
	Customer payment.CustomerID `json:"customer"`
	Shop     payment.Point      `json:"shop,omitzero"`
	RadiusM  int                `json:"radiusM,omitempty"`
	MaxAge   time.Duration      `json:"maxAge,omitempty"`
	KYC      payment.Sealed     `json:"kyc,omitempty"`
	Card     payment.CardID     `json:"card,omitempty"`
	// Provider is the one that the card's record names, if it names one.
	Provider string `json:"provider,omitempty"`
	// Arrived lets the check share an identical call that was made since.
	Arrived  time.Time `json:"arrived,omitzero"`
	Redirect Redirect  `json:"trip,omitzero"`
}

// Redirect is what a phone brought back from the operator, for Number Verification.
type Redirect struct {
	Code        payment.Sealed `json:"code"`
	State       payment.Sealed `json:"state"`
	RedirectURI string         `json:"redirectUri"`
}

// Check asks the operator. It fails only when Temporal should try again in
// time; any other failure is an answer that says unknown, and why.
func (a *Activities) Check(ctx context.Context, in CheckInput) (payment.Answer, error) {
	holder, err := a.Ledger.Customers.Get(ctx, in.Customer)
	if err != nil {
		return payment.Answer{}, permanentIfGone(err)
	}
	if in.Card != "" && holder.Phone.LineType().HasNoSIM() {
		return payment.Answer{Check: in.Check, Unknown: payment.NotMobile}, nil
	}
	if in.Check.Locates() && !holder.Locatable {
		return payment.Answer{Check: in.Check, Unknown: payment.NoConsent}, nil
	}
	if in.Check == payment.KYCMatch && in.KYC == "" { // a resend, whose card has been removed with its data
		return payment.Answer{Check: in.Check, Unknown: payment.Inconclusive}, nil
	}
	question, err := a.question(ctx, holder, in)
	if err != nil {
		return payment.Answer{}, err
	}
	answer, err := attempt(ctx, func(ctx context.Context) (payment.Answer, error) { return a.Operator.Ask(ctx, question) })
	if err == nil && in.Check == payment.NumberRecycling && answer.Result == payment.Yes {
		answer.Trace.FollowUps, err = a.noteRecycled(ctx, holder, in.Card, question)
	}
	return answer, err
}

func (a *Activities) question(ctx context.Context, holder ledger.Customer, in CheckInput) (camara.Question, error) {
	question := camara.Question{
		Check: in.Check, Phone: holder.Phone, Key: &holder.Key, Payment: in.For, Merchant: in.Caller,
		Shop: in.Shop, RadiusM: in.RadiusM, MaxAge: in.MaxAge, Arrived: in.Arrived, Provider: in.Provider,
	}
	if in.KYC != "" {
		identity, err := holder.Key.Open(in.KYC)
		if err != nil || json.Unmarshal([]byte(identity), &question.KYC) != nil {
			return question, temporal.NewNonRetryableApplicationError("the KYC data does not open", "sealed", nil)
		}
	}
	if in.Redirect.Code != "" {
		code, codeErr := holder.Key.Open(in.Redirect.Code)
		state, stateErr := holder.Key.Open(in.Redirect.State)
		question.Code, question.State, question.RedirectURI = code, state, in.Redirect.RedirectURI
		return question, errors.Join(codeErr, stateErr)
	}
	if in.Check == payment.NumberRecycling {
		record, err := a.Ledger.Customers.RecordFor(ctx, payment.Purchase{Customer: holder.ID, Card: in.Card})
		question.Since = record.TiedSince(in.Card, in.MaxAge, time.Now())
		return question, err
	}
	return question, nil
}

// attempt makes one call, and turns its failure into a retry or an unknown.
func attempt(ctx context.Context, call func(context.Context) (payment.Answer, error)) (payment.Answer, error) {
	info := activity.GetInfo(ctx)
	until := info.Deadline.Add(-handBack)
	ctx, cancel := context.WithDeadline(ctx, until)
	defer cancel()

	answer, err := call(ctx)
	answer.Trace.Attempts = int(info.Attempt)
	failure, failed := errors.AsType[*camara.Failure](err)
	if !failed {
		return answer, err
	}
	if !failure.Retryable || info.Attempt >= CheckAttempts || time.Until(until) < failure.RetryAfter+leastForRetry {
		return answer, nil
	}
	return answer, temporal.NewApplicationErrorWithOptions(failure.Error(), string(failure.Reason),
		temporal.ApplicationErrorOptions{NextRetryDelay: failure.RetryAfter, Category: temporal.ApplicationErrorCategoryBenign})
}
