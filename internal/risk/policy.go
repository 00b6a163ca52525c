package risk

import (
	"time"

	"simshield/internal/payment"
)

// Policy is everything a risk team can tune. It travels in each workflow's
// input, so its JSON tags are a stored format.
type Policy struct {
	Version string         `json:"version"`
	Base    int            `json:"base"`
	Bands   Bands          `json:"bands"`
	Weights map[string]int `json:"weights"`
	Guards  Guards         `json:"guards"`
	Place   PlaceRules     `json:"place"`
	Swap    SwapRules      `json:"swap"`
	// NearMatch is the KYC match score from which a differing field still matches.
	NearMatch int         `json:"nearMatch"`
	Memory    MemoryRules `json:"memory"`
	// UncheckedLimit is the most a phone is trusted for when no swap check answered.
	UncheckedLimit Limits `json:"uncheckedLimit"`
	// Checks says which checks run. One that is absent never does.
	Checks map[payment.Check]Threshold `json:"checks"`
	// AsNeeded asks in rounds, and only what can change the decision.
	AsNeeded  bool      `json:"asNeeded,omitempty"`
	Allowance Allowance `json:"allowance,omitzero"`

	Rules []Rule              `json:"rules,omitempty"`
	Lists map[string][]string `json:"lists,omitempty"`
	// Abridged means that the rules and lists were left out, and are in the ledger under Version.
	Abridged bool `json:"abridged,omitempty"`
}

// Bands are the lowest scores that approve and that clarify.
type Bands struct {
	Approve int `json:"approve"`
	Clarify int `json:"clarify"`
}

// Guards let the kind of evidence, rather than the weights, pick the band.
type Guards struct {
	// ApproveClean approves a present phone with a clean swap check and nothing adverse.
	ApproveClean bool `json:"approveClean"`
	// DenyTwoGroups denies when two groups that can help deny are adverse.
	DenyTwoGroups bool `json:"denyTwoGroups"`
	// AskOtherwise clarifies every payment that is neither.
	AskOtherwise bool `json:"askOtherwise"`
}

// PlaceRules say what counts as being at the shop.
type PlaceRules struct {
	// RadiusM is the circle round the shop within which a phone is present.
	RadiusM int `json:"radiusM"`
	// MaxAreaM is the widest reported area that can still show presence.
	MaxAreaM     int           `json:"maxAreaM"`
	MaxFixAge    time.Duration `json:"maxFixAge"`
	MaxStatusAge time.Duration `json:"maxStatusAge"`
}

// SwapRules say how long a change counts.
type SwapRules struct {
	Window time.Duration `json:"window"`
	// Fresh is the age under which a new SIM beside a new handset counts twice.
	Fresh time.Duration `json:"fresh"`
	// ReviewsEverywhere lets a staff review clear what it saw at every merchant.
	ReviewsEverywhere bool `json:"reviewsEverywhere,omitempty"`
}

// MemoryRules say what in a number's past counts against it.
type MemoryRules struct {
	BurstOver   int           `json:"burstOver"`
	BurstWindow time.Duration `json:"burstWindow"`
	MaxSpeedKmh int           `json:"maxSpeedKmh"`
	FraudWindow time.Duration `json:"fraudWindow"`
}

// MaxBurst bounds MemoryRules.BurstOver: a customer's record holds more sales than this.
const MaxBurst = 100

// Limits holds one amount per currency, in minor units.
type Limits map[payment.Currency]int64

// Threshold says from which amount a check runs. In a currency that From does
// not list, it always runs.
type Threshold struct {
	From Limits `json:"from,omitempty"`
}

// Scope is the terms in which this policy asks the network and the customer's record.
func (p Policy) Scope() payment.Scope {
	return payment.Scope{
		RadiusM: p.Place.RadiusM, MaxFixAge: p.Place.MaxFixAge, SwapWindow: p.Swap.Window,
		FraudWindow: p.Memory.FraudWindow, ReviewsEverywhere: p.Swap.ReviewsEverywhere, FamiliarAfter: p.Allowance.FamiliarAfter,
	}
}

func (b Bands) decide(score int) payment.Decision {
	switch {
	case score >= b.Approve:
		return payment.Approve
	case score >= b.Clarify:
		return payment.Clarify
	default:
		return payment.Deny
	}
}
