package payment

import "time"

// Memory is what the ledger knows about a number, as one merchant may see it.
type Memory struct {
	Swaps      map[Check]Swap      `json:"swaps,omitempty"`
	Clearances map[Check]Clearance `json:"clearances,omitempty"`
	// Recent holds the ages, in seconds and newest first, of the latest payments
	// at this merchant, this one included.
	Recent       []int64   `json:"recent,omitempty"`
	LastPresence *Presence `json:"lastPresence,omitempty"`
	FraudAt      time.Time `json:"fraudAt,omitzero"`
	Blocked      bool      `json:"blocked,omitempty"`
	Pass         *Pass     `json:"pass,omitempty"`
	// LinkedAt is when the number was enrolled in a chat; zero if it is not.
	LinkedAt time.Time `json:"linkedAt,omitzero"`
}

// Swap is what is known of one kind of change: SIM, handset or owner.
type Swap struct {
	// ChangedAt is the latest date the network has given.
	ChangedAt time.Time `json:"changedAt,omitzero"`
	// UndatedAt is when a change was last seen that no date has explained since.
	UndatedAt time.Time `json:"undatedAt,omitzero"`
}

// Clearance is a reviewer's word that a swap was honest.
type Clearance struct {
	DatedBefore  time.Time `json:"datedBefore"`
	UndatedUntil time.Time `json:"undatedUntil,omitzero"`
}

// Presence is an earlier sale at which the network confirmed the phone.
type Presence struct {
	Shop Point     `json:"shop"`
	At   time.Time `json:"at"`
}

// Pass lets one repeat of a denied purchase through.
type Pass struct {
	ID string `json:"id"`
	// Covers names the adverse factors that were known when it was given.
	Covers []string `json:"covers,omitempty"`
	// FromStaff is true after an appeal, and false after a customer's late yes.
	FromStaff bool `json:"fromStaff,omitempty"`
}

// With adds a newer sighting. A date explains the undated sightings before it.
func (s Swap) With(sighting Swap) Swap {
	if !sighting.ChangedAt.IsZero() {
		s.UndatedAt = time.Time{}
	}
	if sighting.ChangedAt.After(s.ChangedAt) {
		s.ChangedAt = sighting.ChangedAt
	}
	if sighting.UndatedAt.After(s.UndatedAt) {
		s.UndatedAt = sighting.UndatedAt
	}
	return s
}

// Since reports whether a change may have happened after a time.
func (s Swap) Since(t time.Time) bool { return s.ChangedAt.After(t) || s.UndatedAt.After(t) }
