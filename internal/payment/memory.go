package payment

import (
	"maps"
	"math"
	"time"
)

// Memory is a customer's record as one payment saw it. It is kept with the
// evidence, so that the payment can be scored again.
type Memory struct {
	Swaps      map[Check]Swap      `json:"swaps,omitempty"`
	Clearances map[Check]Clearance `json:"clearances,omitempty"`
	// Vouched lists the identity mismatches that staff have accepted, each an Assessment.Mismatch.
	Vouched []string `json:"vouched,omitempty"`
	// Mismatch is the card's identity mismatch, if one still stands.
	Mismatch *Mismatch `json:"mismatch,omitempty"`
	// ForwardedAt is when calls were found to be forwarded, unless a check has said otherwise since.
	ForwardedAt time.Time `json:"forwardedAt,omitzero"`
	// MayBeNewSubscribers means that the number is Recycled, but perhaps before this card was tied to it.
	MayBeNewSubscribers bool `json:"mayBeOwners,omitempty"`
	// Familiar means that a sale at this shop was confirmed, or has stood long enough with no report.
	Familiar bool `json:"familiar,omitempty"`
	// Largest is the largest such sale, in this one's billing currency.
	Largest int64 `json:"largest,omitempty"`
	// Day is what has been approved on the card in the last 24 hours. UnusualDay leaves out the usual sales at familiar shops.
	Day        Exposure `json:"day,omitzero"`
	UnusualDay Exposure `json:"unusualDay,omitzero"`
	// Subscribed means that the shop has charged the card remotely before.
	Subscribed bool `json:"subscribed,omitempty"`
	// Unanswered means that a sale was approved before its customer was asked, and that they have not said yes since.
	Unanswered bool `json:"unanswered,omitempty"`
	// Unchecked adds up the Assessment.UncheckedShare of what the phone has approved in the last day.
	Unchecked float64 `json:"unchecked,omitempty"`
	// Recent holds the ages, in seconds and newest first, of the card's latest payments
	// from this caller, this one included.
	Recent       []int64   `json:"recent,omitempty"`
	LastPresence *Presence `json:"lastPresence,omitempty"`
	FraudAt      time.Time `json:"fraudAt,omitzero"`
	Blocked      bool      `json:"blocked,omitempty"`
	// CardStopped means that the card itself is stopped. Blocked is then true.
	CardStopped bool  `json:"cardStopped,omitempty"`
	Recycled    bool  `json:"recycled,omitempty"`
	PhoneLost   bool  `json:"phoneLost,omitempty"`
	Pass        *Pass `json:"pass,omitempty"`
	// LinkedAt is when the number was enrolled in a chat; zero if it is not.
	LinkedAt time.Time `json:"linkedAt,omitzero"`
	Exposure Exposure  `json:"exposure,omitzero"`
	// Activity is for rules to read.
	Activity Activity `json:"activity,omitzero"`
	// Card and Shop are for rules too.
	Card CardActivity `json:"cardActivity,omitzero"`
	Shop ShopActivity `json:"shopActivity,omitzero"`
}

// Mismatch is a finding that the cardholder is not the subscriber.
type Mismatch struct {
	// Name is an Assessment.Mismatch.
	Name string `json:"name,omitempty"`
	// Applies is false if it came from another caller's data about another person. It then only calls for a new check.
	Applies bool `json:"applies,omitempty"`
}

// Activity is a number's sales before this one, at all merchants together.
type Activity struct {
	Hour Volume `json:"hour,omitzero"`
	Day  Volume `json:"day,omitzero"`
	Week Volume `json:"week,omitzero"`
}

// Volume counts the sales of one period. Amount sums those that were approved, in this sale's currency.
type Volume struct {
	Sales      int   `json:"sales,omitempty"`
	Unapproved int   `json:"unapproved,omitempty"`
	Amount     int64 `json:"amount,omitempty"`
}

// Swap is what is known of one kind of change, such as of the SIM.
type Swap struct {
	// ChangedAt is the latest date the network has given.
	ChangedAt time.Time `json:"changedAt,omitzero"`
	// UndatedAt is the latest that a change which no date has explained can have happened.
	UndatedAt time.Time `json:"undatedAt,omitzero"`
}

// Since reports whether a change may have happened after a time.
func (s Swap) Since(t time.Time) bool { return s.ChangedAt.After(t) || s.UndatedAt.After(t) }

// Clearance is a reviewer's statement that a swap was honest.
type Clearance struct {
	DatedBefore time.Time `json:"datedBefore"`
	// Through is the time up to which the reviewer knew of every change, so a check need look back no further.
	Through time.Time `json:"through,omitzero"`
	// UndatedUntil is only in evidence of format 1, which took any undated change as cleared for a day.
	UndatedUntil time.Time `json:"undatedUntil,omitzero"`
}

// Presence is an earlier sale at which the network confirmed the phone.
type Presence struct {
	Place Place     `json:"shop"`
	At    time.Time `json:"at"`
}

// Pass lets one repeat of a denied purchase through.
type Pass struct {
	ID string `json:"id"`
	// Covers names the adverse factors that were known when it was given.
	Covers []string `json:"covers,omitempty"`
	// Rules names the rules that had matched by then.
	Rules []string `json:"rules,omitempty"`
	// FromDevice means that the yes came from a device of the issuer's app that is older than any swap, so a swap does not void it.
	FromDevice bool `json:"fromDevice,omitempty"`
	// FromStaff is true after an appeal, and false after a customer's late yes.
	FromStaff bool `json:"fromStaff,omitempty"`
}

// Exposure is what has been approved on a card since it was last confirmed to be with its owner.
type Exposure struct {
	ConfirmedAt time.Time          `json:"confirmedAt,omitzero"`
	Sales       int                `json:"sales,omitempty"`
	Amounts     map[Currency]int64 `json:"amounts,omitempty"`
	// AdverseAt is when anything last spoke against the card or its number.
	AdverseAt time.Time `json:"adverseAt,omitzero"`
}

// Add counts one more approved sale.
func (e *Exposure) Add(amount Money) {
	if e.Amounts == nil {
		e.Amounts = map[Currency]int64{}
	}
	e.Amounts[amount.Currency] = min(e.Amounts[amount.Currency], math.MaxInt64/2) + amount.Minor
	e.Sales++
}

// Plus is the exposure after one more approved sale.
func (e Exposure) Plus(amount Money) Exposure {
	e.Amounts = maps.Clone(e.Amounts)
	e.Add(amount)
	return e
}
