package payment

import (
	"cmp"
	"slices"
	"time"
)

// Outcome is a payment's final decision.
type Outcome struct {
	Decision     Decision  `json:"decision"`
	By           Resolver  `json:"by"`
	SuggestBlock bool      `json:"suggestBlock,omitempty"`
	Review       *Review   `json:"review,omitempty"`
	At           time.Time `json:"at,omitzero"`
	// From is where a customer's answer came from.
	From Origin `json:"from,omitzero"`
}

// State is where a payment is on its way to a final decision.
type State struct {
	Status    Status    `json:"status"`
	Actions   []Action  `json:"actions,omitempty"`
	ExpiresAt time.Time `json:"expiresAt,omitzero"`
	// ReviewReason says why the payment went to review, if it did.
	ReviewReason string   `json:"reviewReason,omitempty"`
	Outcome      *Outcome `json:"outcome,omitempty"`
	// Told is the final answer of a caller that could not wait. The rest is then about the question to the customer.
	Told *Outcome `json:"told,omitempty"`
}

// Open reports whether the payment still waits for its score, its customer or a reviewer.
func (s State) Open() bool { return s.Outcome == nil }

// Final is the caller's final answer, or nil while there is none.
func (s State) Final() *Outcome { return cmp.Or(s.Told, s.Outcome) }

// Decision is the caller's current answer: Clarify until there is a final one.
func (s State) Decision() Decision {
	if s.Final() == nil {
		return Clarify
	}
	return s.Final().Decision
}

// OverdueAfter is how long past its expiry an open case is left to its workflow.
// After that, whoever reads it records the timeout, as a terminated run never will.
const OverdueAfter = 3 * time.Second

// Overdue reports whether the payment's workflow should have timed it out by now.
func (s State) Overdue(now time.Time) bool {
	return s.Open() && !s.ExpiresAt.IsZero() && now.Sub(s.ExpiresAt) > OverdueAfter
}

// The functions below are the only ones that change a status. It only ever moves forward:
// checking, then waiting for the customer, then waiting for a review, then resolved.

// Admitted is the state of a payment that has no first answer yet.
func Admitted(expiresAt time.Time) State { return State{Status: Checking, ExpiresAt: expiresAt} }

// WaitFor makes a payment that was scored "clarify" wait for one of some actions, or for staff if a rule says so.
func (p *Payment) WaitFor(actions []Action, reviewTime time.Duration, now time.Time) {
	if p.Told != nil && len(actions) == 0 && p.Assessment.ReviewRule == "" {
		p.Resolve(*p.Told) // nobody can be asked, and nobody is waiting
		return
	}
	p.Status, p.Actions = WaitingCustomer, actions
	if rule := p.Assessment.ReviewRule; rule != "" {
		p.SendToReview("The rule "+rule+" calls for a review", now.Add(reviewTime), now)
	}
}

// Withdraw takes one way to settle the payment off its list.
func (s *State) Withdraw(action Action) {
	s.Actions = slices.DeleteFunc(slices.Clone(s.Actions), func(a Action) bool { return a == action })
}

// SendToReview hands a payment that waits for its customer to staff. The cashier's ID check
// can still settle it, unless a rule asked for staff.
func (p *Payment) SendToReview(reason string, until, now time.Time) {
	if p.Status != WaitingCustomer {
		return
	}
	actions := []Action{StaffReview}
	if slices.Contains(p.Actions, IDCheck) && p.Assessment.ReviewRule == "" {
		actions = []Action{IDCheck, StaffReview}
	}
	p.Status, p.Actions, p.ExpiresAt = WaitingReview, actions, until
	p.ReviewReason, p.ReviewSince = reason, now
}

// Resolve gives an open payment its final decision.
func (s *State) Resolve(outcome Outcome) {
	if s.Open() {
		s.Status, s.Actions, s.Outcome = Resolved, nil, &outcome
	}
}
