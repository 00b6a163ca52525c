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
	// Recent holds the ages, in seconds and newest first, of the latest payments
	// at this merchant, this one included.
	Recent       []int64   `json:"recent,omitempty"`
	LastPresence *Presence `json:"lastPresence,omitempty"`
	FraudAt      time.Time `json:"fraudAt,omitzero"`
	Blocked      bool      `json:"blocked,omitempty"`
	// CardStopped means that Blocked is of this card alone.
	CardStopped bool  `json:"cardStopped,omitempty"`
	Recycled    bool  `json:"recycled,omitempty"`
	PhoneLost   bool  `json:"phoneLost,omitempty"`
	Pass        *Pass `json:"pass,omitempty"`
	// LinkedAt is when the number was enrolled in a chat; zero if it is not.
	LinkedAt time.Time `json:"linkedAt,omitzero"`
	Exposure Exposure  `json:"exposure,omitzero"`
	// Activity is for rules to read.
	Activity Activity `json:"activity,omitzero"`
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

// Clearance is a reviewer's word that a swap was honest.
type Clearance struct {
	DatedBefore time.Time `json:"datedBefore"`
	// Through is the time up to which the reviewer knew of every change, so a check need look back no further.
	Through time.Time `json:"through,omitzero"`
	// UndatedUntil is only in evidence of format 1, which took any undated change as cleared for a day.
	UndatedUntil time.Time `json:"undatedUntil,omitzero"`
}

// Presence is an earlier sale at which the network confirmed the phone.
type Presence struct {
	Place Point     `json:"shop"`
	At    time.Time `json:"at"`
}

// Pass lets one repeat of a denied purchase through.
type Pass struct {
	ID string `json:"id"`
	// Covers names the adverse factors that were known when it was given.
	Covers []string `json:"covers,omitempty"`
	// Rules names the rules that had matched by then.
	Rules []string `json:"rules,omitempty"`
	// FromStaff is true after an appeal, and false after a customer's late yes.
	FromStaff bool `json:"fromStaff,omitempty"`
}

// Exposure is what has been approved on a number since it was last confirmed to be with its owner.
type Exposure struct {
	ConfirmedAt time.Time          `json:"confirmedAt,omitzero"`
	Sales       int                `json:"sales,omitempty"`
	Amounts     map[Currency]int64 `json:"amounts,omitempty"`
	// AdverseAt is when anything last spoke against the number.
	AdverseAt time.Time `json:"adverseAt,omitzero"`
}

// Plus is the exposure after one more approved sale.
func (e Exposure) Plus(amount Money) Exposure {
	amounts := map[Currency]int64{}
	maps.Copy(amounts, e.Amounts)
	amounts[amount.Currency] = min(amounts[amount.Currency], math.MaxInt64/2) + amount.Minor
	e.Sales, e.Amounts = e.Sales+1, amounts
	return e
}
