// Package payment holds the domain types that every other package speaks in.
// It does no I/O. Its JSON tags are a stored format: they are in workflow
// histories and in the ledger, so a field may be added but never renamed.
package payment

import (
	"cmp"
	"time"
)

// ID names a payment, and the workflow that decides it.
type ID string

// CustomerID is a random name for the holder of one phone number. Only the
// ledger can turn it back into the number, and not after erasure.
type CustomerID string

// Sealed is personal data encrypted under its customer's key.
type Sealed string

// Mode says whether the operator is real.
type Mode string

// The modes.
const (
	Sandbox Mode = "sandbox"
	Live    Mode = "live"
)

// Decision is what the till should do.
type Decision string

// The decisions.
const (
	Approve Decision = "approve"
	Clarify Decision = "clarify"
	Deny    Decision = "deny"
)

// Status says what a payment is waiting for.
type Status string

// The statuses. A till never sees Checking: it ends with the first answer.
const (
	Checking        Status = "checking"
	WaitingCustomer Status = "waiting_customer"
	WaitingReview   Status = "waiting_review"
	Resolved        Status = "resolved"
)

// Resolver says what settled a payment.
type Resolver string

// The resolvers.
const (
	ByScore       Resolver = "score"
	ByCustomer    Resolver = "customer"
	ByNumberCheck Resolver = "number_check"
	ByReviewer    Resolver = "reviewer"
	ByRetryPass   Resolver = "retry_pass"
	ByTimeout     Resolver = "timeout"
	ByCancel      Resolver = "cancelled"
	// ByMonitor approves whatever the evidence, for a merchant in monitor mode.
	ByMonitor Resolver = "monitor"
	// ByAsking answers a caller that cannot wait, while the customer is asked.
	ByAsking Resolver = "asking"
	// ByStandIn is the answer that a processor gets when no decision came in time.
	ByStandIn Resolver = "stand_in"
)

// Action is a way in which a waiting payment can still be settled.
type Action string

// The actions.
const (
	CustomerChat Action = "customer_chat"
	NumberCheck  Action = "number_check"
	IDCheck      Action = "id_check"
	StaffReview  Action = "staff_review"
)

// Purchase is what the caller asked about. It never changes once it is admitted.
type Purchase struct {
	ID ID `json:"id"`
	// Caller names the key that sent the payment. It owns the ids, the records and the webhooks.
	Caller string `json:"merchant"`
	// ShopID is empty when the caller is the shop.
	ShopID        string     `json:"shopId,omitempty"`
	TransactionID string     `json:"transactionId,omitempty"`
	ShopName      string     `json:"shopName"`
	Place         Place      `json:"shop"`
	Country       string     `json:"country,omitempty"`
	Terminal      string     `json:"terminal,omitempty"`
	Amount        Money      `json:"amount"`
	Customer      CustomerID `json:"customer"`
	// KYC goes to the workflow only. The ledger does not keep it.
	KYC Sealed `json:"kyc,omitempty"`
	// Holder is a keyed hash of the name, birth date and document in KYC.
	Holder    string    `json:"holder,omitempty"`
	ArrivedAt time.Time `json:"arrivedAt"`
	// OccurredAt is set by a till that sends a sale some time after making it.
	OccurredAt time.Time `json:"occurredAt,omitzero"`
	// Card is set when the till sent a card, and must then never learn the number.
	Card     CardID `json:"card,omitempty"`
	Last4    Sealed `json:"last4,omitempty"`
	Provider string `json:"provider,omitempty"`
	// LineType is what the numbering plan says of the customer's number.
	LineType LineType `json:"lineType,omitempty"`
	// UTCOffset is the shop's, in seconds; with no place at all, the cardholder's.
	UTCOffset *int `json:"utcOffset,omitempty"`
	// Category is the shop's merchant category code.
	Category string            `json:"category,omitempty"`
	Metadata map[string]string `json:"metadata,omitempty"`

	Entry Entry `json:"entry,omitempty"`
	// Authenticated means that 3-D Secure passed.
	Authenticated bool `json:"authenticated,omitempty"`
	// Town is the shop's, as the caller named it.
	Town TownName `json:"town,omitzero"`
	// Billing is what the cardholder pays, if the caller gave that apart from the shop's Amount.
	Billing   Money     `json:"billing,omitzero"`
	OnClarify OnClarify `json:"onClarify,omitempty"`
	// Monitored means that the till is told to approve, whatever the score.
	Monitored bool `json:"monitored,omitempty"`
	// StandIn is set for a caller that must be answered whatever happens.
	StandIn StandIn `json:"standIn,omitzero"`
}

// StandIn is the decision of a payment that still has no score at a certain time. It is stored
// with the purchase, so that whoever comes to the payment late records what its caller was told.
type StandIn struct {
	Decision Decision  `json:"decision"`
	At       time.Time `json:"at"`
}

// Due reports whether it is too late for any other decision.
func (s StandIn) Due(now time.Time) bool { return s.Decision != "" && !now.Before(s.At) }

// Billed is the amount that limits, exposure and rules count.
func (p Purchase) Billed() Money { return cmp.Or(p.Billing, p.Amount) }

// HasIdentity reports whether there is KYC data to match with the subscriber.
func (p Purchase) HasIdentity() bool { return p.Holder != "" || p.KYC != "" }

// At is when the sale was made.
func (p Purchase) At() time.Time {
	if p.OccurredAt.IsZero() || p.OccurredAt.After(p.ArrivedAt) {
		return p.ArrivedAt
	}
	return p.OccurredAt
}

// Payment is a purchase and all that has been found and decided about it.
type Payment struct {
	State
	Purchase   Purchase    `json:"purchase"`
	Evidence   Evidence    `json:"evidence,omitzero"`
	Assessment Assessment  `json:"assessment,omitzero"`
	Shadow     *Assessment `json:"shadow,omitempty"`
	Label      *Label      `json:"label,omitempty"`
	// DisownedAt is when the customer said that it was not theirs. Only staff can take
	// that back, and the customer can then say it again: Disownings counts the times.
	DisownedAt time.Time `json:"disownedAt,omitzero"`
	Disownings int       `json:"disownings,omitempty"`
	// NumberCheck is the operator's answer about the phone that opened the link, if one did.
	NumberCheck *Answer `json:"numberCheck,omitempty"`
	// ReviewSince is when it went to review, if it did.
	ReviewSince time.Time `json:"reviewSince,omitzero"`
	// Disputed is whether a dispute file last called it fraud, and nil if none has named it.
	Disputed  *bool      `json:"disputed,omitempty"`
	Movements []Movement `json:"movements,omitempty"`
}

// Scored reports whether the payment has evidence and a first decision.
func (p Payment) Scored() bool { return p.Assessment.Decision != "" }

// Disowned reports whether the customer's "this wasn't me" stands.
func (p Payment) Disowned() bool { return !p.DisownedAt.IsZero() }

// Fraud reports whether anyone has called it fraud, and that still stands.
func (p Payment) Fraud() bool { return p.Disowned() || (p.Label != nil && p.Label.Fraud) }

// QuestionLifetime is how long after a sale its customer can still answer.
const QuestionLifetime = 24 * time.Hour
