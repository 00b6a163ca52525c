package payment

import (
	"slices"
	"time"
)

// Check is one kind of question to the mobile network.
type Check string

// The checks that several packages treat in a way of their own. One that only gives a caution is named in package risk.
const (
	LocationVerification Check = "location_verification"
	LocationRetrieval    Check = "location_retrieval"
	SIMSwap              Check = "sim_swap"
	SIMSwapDate          Check = "sim_swap_date"
	DeviceSwap           Check = "device_swap"
	DeviceSwapDate       Check = "device_swap_date"
	KYCMatch             Check = "kyc_match"
	Reachability         Check = "reachability"
	Roaming              Check = "roaming"
	CallForwarding       Check = "call_forwarding"
	NumberRecycling      Check = "number_recycling"
	NumberVerification   Check = "number_verification"
	ScamSignal           Check = "scam_signal"
	Carrier              Check = "carrier"
)

// CoreChecks lists what the built-in policies ask for a payment, strongest first.
func CoreChecks() []Check {
	return []Check{
		LocationVerification, SIMSwap, DeviceSwap, LocationRetrieval, KYCMatch, NumberRecycling, Roaming, CallForwarding, Reachability,
	}
}

// Optional reports whether no built-in policy asks a check, so that an application may have no right to it.
func (c Check) Optional() bool {
	return !slices.Contains(CoreChecks(), c) && c != SIMSwapDate && c != DeviceSwapDate && c != NumberVerification
}

// SwapChecks lists the checks that ask about a change: of SIM, of handset or of owner.
func SwapChecks() []Check { return []Check{SIMSwap, DeviceSwap, NumberRecycling} }

// Date is the check that says when the change found by c happened.
func (c Check) Date() (Check, bool) {
	date, ok := map[Check]Check{SIMSwap: SIMSwapDate, DeviceSwap: DeviceSwapDate}[c]
	return date, ok
}

// Result is the operator's reply to a yes-or-no question. The zero value is neither.
type Result string

// The results.
const (
	Yes Result = "yes"
	No  Result = "no"
)

// Reason says why a check has no answer.
type Reason string

// The reasons.
const (
	Timeout         Reason = "timeout"
	Unavailable     Reason = "unavailable"  // a 5xx or a broken connection
	NoCoverage      Reason = "no_coverage"  // the operator cannot answer for this number
	Inconclusive    Reason = "inconclusive" // it answered PARTIAL or UNKNOWN, or withheld the value
	Stale           Reason = "stale"
	Quota           Reason = "quota"
	BudgetSpent     Reason = "budget_spent" // the day's limit on calls
	Refused         Reason = "refused"      // our credentials
	Rejected        Reason = "rejected"     // our request
	Malformed       Reason = "malformed"
	Unsupported     Reason = "unsupported"
	BreakerOpen     Reason = "breaker_open"
	NoConsent       Reason = "no_consent" // the customer has not agreed to the check, with us or with their operator
	NotOnMobileData Reason = "not_on_mobile_data"
	NotMobile       Reason = "not_mobile" // the card's number is a landline or a VoIP line, so no call was made
)

// Answer is what one check found. It holds nothing personal, so staff can read
// it in a workflow's history.
type Answer struct {
	Check Check `json:"check"`
	// Unknown is set when the check found nothing; then only Trace is too.
	Unknown Reason `json:"unknown,omitempty"`
	// Result answers the check's own question: in the area, swapped, reachable,
	// roaming, forwarded, recycled, verified, on a call, long held. For KYCMatch it is No when the
	// operator refused the document outright, and otherwise empty.
	Result Result `json:"result,omitempty"`
	// At is the time of the fix, of the status or of the swap, when given.
	At time.Time `json:"at,omitzero"`
	// Since is set when a swap check looked back only to a review, and not over the whole window.
	Since     time.Time `json:"since,omitzero"`
	Area      *Area     `json:"area,omitempty"`
	Countries []string  `json:"countries,omitempty"`
	Line      Line      `json:"line,omitzero"`
	// Matches holds KYC results by the name of the submitted field.
	Matches map[string]Match `json:"matches,omitempty"`
	Trace   Trace            `json:"trace,omitzero"`
}

// Calls is how many calls to the operator the answer took. Each is billed.
func (a Answer) Calls() int {
	unsent := a.Unknown == Unsupported || a.Unknown == BreakerOpen || a.Unknown == Quota || a.Unknown == BudgetSpent || a.Unknown == NoConsent
	switch {
	case a.Trace.Provider == "" || a.Trace.Cached || a.Trace.Shared:
		return 0
	case unsent:
		return max(a.Trace.Attempts-1, 0) + a.Trace.Detours
	default:
		return max(a.Trace.Attempts, 1) + a.Trace.Detours + a.Trace.FollowUps
	}
}

// Area describes where the network places a phone, relative to the shop.
type Area struct {
	// DistanceM is from the shop to the area's edge: 0 when the area covers it.
	DistanceM int `json:"distanceM"`
	RadiusM   int `json:"radiusM"`
}

// Match compares one KYC field. Result is empty when the operator does not hold it.
type Match struct {
	Result Result `json:"result,omitempty"`
	Score  int    `json:"score,omitempty"`
}

// Trace is how a check went on the wire.
type Trace struct {
	Provider   string `json:"provider,omitempty"`
	Correlator string `json:"correlator,omitempty"`
	Millis     int64  `json:"ms"`
	Attempts   int    `json:"attempts,omitempty"`
	Cached     bool   `json:"cached,omitempty"`
	// Shared means that another payment's call gave the answer, and is billed for it.
	Shared bool `json:"shared,omitempty"`
	// Detours counts the providers that said, before this one was asked, that the number was not theirs.
	Detours int `json:"detours,omitempty"`
	// FollowUps counts further calls that this answer led to.
	FollowUps int `json:"followUps,omitempty"`
	// Rejected is set when the provider turned the call down. It is a short keyed
	// hash, by which health tells one number's rejections from those of many.
	Rejected string `json:"rejected,omitempty"`
	// Round counts the rounds of checks that came before this one's.
	Round int `json:"round,omitempty"`
}

// Evidence is everything a score is computed from.
type Evidence struct {
	At time.Time `json:"at"`
	// AskedFrom is the earliest that any of the answers can have been given. If it is zero, that is At.
	AskedFrom time.Time `json:"askedFrom,omitzero"`
	Answers   []Answer  `json:"answers"`
	Memory    Memory    `json:"memory,omitzero"`
	Scope     Scope     `json:"scope,omitzero"`
}

// Scope is the terms in which the network and the customer's record were asked. A yes or a no holds only within them.
type Scope struct {
	RadiusM    int           `json:"radiusM"`
	MaxFixAge  time.Duration `json:"maxFixAge"`
	SwapWindow time.Duration `json:"swapWindow"`
	// FraudWindow is how long a report counts.
	FraudWindow time.Duration `json:"fraudWindow,omitempty"`
	// FamiliarAfter is how long a sale must stand to make its shop familiar. Zero is FamiliarByDefault.
	FamiliarAfter time.Duration `json:"familiarAfter,omitempty"`
	// ReviewsEverywhere lets a staff review at another merchant count.
	ReviewsEverywhere bool `json:"reviewsEverywhere,omitempty"`
}

// FamiliarByDefault is time enough for a cardholder to notice a sale that was not theirs.
const FamiliarByDefault = 14 * 24 * time.Hour

// ClockSkew is how far ahead of ours an operator's clock may run.
const ClockSkew = 5 * time.Minute

// Answer returns what a check found, and whether it was asked at all.
func (e Evidence) Answer(check Check) (Answer, bool) {
	for _, answer := range e.Answers {
		if answer.Check == check {
			return answer, true
		}
	}
	return Answer{Check: check}, false
}

// Answered reports whether a check gave a yes or a no.
func (e Evidence) Answered(check Check) bool {
	answer, _ := e.Answer(check)
	return answer.Unknown == "" && answer.Result != ""
}

// SwapChecked reports whether the network said anything of the SIM or of the handset.
func (e Evidence) SwapChecked() bool { return e.Answered(SIMSwap) || e.Answered(DeviceSwap) }
