package payment

import "slices"

// Impact says which way a factor speaks.
type Impact string

// The impacts.
const (
	Positive Impact = "positive"
	Negative Impact = "negative"
	Neutral  Impact = "neutral"
)

// Factor is one named reason in a score.
type Factor struct {
	Name        string `json:"name"`
	Impact      Impact `json:"impact" enum:"positive,negative,neutral"`
	Description string `json:"description"`
	Points      int    `json:"points"`
}

// Assessment is a score with its reasons: Base plus the factors' points, held
// between 0 and 100.
type Assessment struct {
	PolicyVersion string   `json:"policyVersion"`
	Decision      Decision `json:"decision"`
	Score         int      `json:"score"`
	Base          int      `json:"base"`
	Factors       []Factor `json:"factors"`
	SuggestBlock  bool     `json:"suggestBlock,omitempty"`
	// InDoubt means that nothing the phone says or shows can approve.
	InDoubt bool `json:"inDoubt,omitempty"`
	Present bool `json:"present,omitempty"`
	// Adverse names the adverse factors, swaps aside: a pass may cover these.
	Adverse []string `json:"adverse,omitempty"`
	// Swapped lists the changes that count against the phone: a review clears these.
	Swapped []Check `json:"swapped,omitempty"`
	// ByPass means that only a retry pass made this an approval.
	ByPass bool `json:"byPass,omitempty"`
	// Mismatch names an identity mismatch, by a keyed hash of the cardholder's
	// identity and the fields that differ: staff can vouch for exactly that.
	Mismatch string `json:"mismatch,omitempty"`
	// Usual means that the shop is familiar and the amount usual there, so that the sale adds to no exposure.
	Usual bool `json:"usual,omitempty"`
	// TownOnly means that the phone was present in the shop's town, and that the policy renews no allowance for that.
	TownOnly bool `json:"townOnly,omitempty"`
	// UncheckedShare is set when no swap check answered. It is the amount, as a share of what the phone is trusted for then.
	UncheckedShare float64 `json:"uncheckedShare,omitempty"`
	// MayApproveFirst means that a caller who cannot wait may be told to approve while the customer is asked.
	MayApproveFirst bool `json:"mayApproveFirst,omitempty"`
	// Rules lists the policy's rules that matched, or failed.
	Rules []RuleMatch `json:"rules,omitempty"`
	// ReviewRule names the rule that sends the payment straight to staff.
	ReviewRule string `json:"reviewRule,omitempty"`
}

// RuleMatch is a rule that matched a payment, or could not be run on it.
type RuleMatch struct {
	Name   string `json:"name"`
	Then   string `json:"then"`
	Shadow bool   `json:"shadow,omitempty"`
	Error  string `json:"error,omitempty"`
}

// The factors that the customer's record knows by name.
const (
	CallsForwarded   = "calls_forwarded"
	IdentityMismatch = "identity_mismatch"
	ImpossibleTravel = "impossible_travel"
	OnCall           = "on_call"
	RecentFraud      = "recent_fraud"
)

// Troubled reports whether any evidence spoke against the payment.
func (a Assessment) Troubled() bool { return len(a.Adverse)+len(a.Swapped) > 0 }

// OnCall reports whether the customer was on a call, and so may be doing what a caller tells them.
func (a Assessment) OnCall() bool { return slices.Contains(a.Adverse, OnCall) }
