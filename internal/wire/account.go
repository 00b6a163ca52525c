package wire

import (
	"time"

	"simshield/internal/payment"
)

// AccountCheck is an account check as its merchant sees it.
type AccountCheck struct {
	ID             string                `json:"id"`
	Action         string                `json:"action" enum:"login,onboarding,transfer"`
	Result         payment.AccountResult `json:"result" enum:"pending,proceed,step_up,block"`
	NumberVerified *bool                 `json:"numberVerified" doc:"Null while unknown"`
	SIMSwapped     *bool                 `json:"simSwapped" doc:"Null while unknown"`
	OnCall         *bool                 `json:"onCall,omitempty" doc:"Only for a transfer, and where the provider can say"`
	IdentityMatch  *bool                 `json:"identityMatch,omitempty" doc:"Whether kycData names the subscriber, if that is known"`
	Signals        []Signal              `json:"signals" nullable:"false"`
	MaxAgeHours    int                   `json:"maxAgeHours"`
	VerifyURL      string                `json:"verifyUrl,omitempty" doc:"For the phone to open over mobile data, while that is awaited"`
	Question       *AccountQuestion      `json:"question,omitempty" doc:"Only once askCustomer has put a step_up to the customer"`
	ExpiresAt      time.Time             `json:"expiresAt,omitzero"`
	Mode           payment.Mode          `json:"mode" enum:"sandbox,live"`
}

// AccountQuestion is how the question in the issuer's app stands.
type AccountQuestion struct {
	ID     string                 `json:"id"`
	Status payment.QuestionStatus `json:"status" enum:"waiting,confirmed,denied,untrusted,unanswered,unreachable"`
}

// Signal traces one of an account check's calls.
type Signal struct {
	API        payment.Check  `json:"api"`
	Unknown    payment.Reason `json:"unknown,omitempty" doc:"Why there is no answer"`
	Correlator string         `json:"correlator,omitempty"`
	Millis     int64          `json:"ms"`
}

// AccountCheck presents an account check.
func (r Presenter) AccountCheck(c payment.AccountCheck) AccountCheck {
	out := AccountCheck{
		ID: c.ID, Action: c.Action, Result: c.Result, NumberVerified: known(c.Number), SIMSwapped: known(c.Swap),
		OnCall: known(c.Call), IdentityMatch: known(payment.Answer{Result: c.SamePerson}),
		Signals: []Signal{}, MaxAgeHours: int(c.Window.Hours()), Mode: r.Mode,
	}
	for _, answer := range []payment.Answer{c.Number, c.Swap, c.Call, c.Identity} {
		if answer.Check != "" {
			out.Signals = append(out.Signals,
				Signal{API: answer.Check, Unknown: answer.Unknown, Correlator: answer.Trace.Correlator, Millis: answer.Trace.Millis})
		}
	}
	if c.Open() {
		out.ExpiresAt = c.ExpiresAt
	}
	if c.WaitsForPhone() {
		out.VerifyURL = r.VerifyURL(c.ID)
	}
	if c.Question != "" {
		out.Question = &AccountQuestion{ID: QuestionID(c.ID), Status: c.Question}
	}
	return out
}

func known(answer payment.Answer) *bool {
	if answer.Result == "" {
		return nil
	}
	return new(answer.Result == payment.Yes)
}
