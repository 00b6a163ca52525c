package payment

import "time"

// Review is a person's decision on a payment or an appeal.
type Review struct {
	// ID tells a caller whether theirs was the review that counted.
	ID       string `json:"id,omitempty"`
	Approved bool   `json:"approved"`
	Reviewer string `json:"reviewer"`
	// AtTill marks the cashier's ID check.
	AtTill bool   `json:"atTill,omitempty"`
	Note   Sealed `json:"note,omitempty"`
}

// Appeal asks staff to look again at a denied payment.
type Appeal struct {
	ID        string    `json:"id"`
	Payment   ID        `json:"payment"`
	Caller    string    `json:"merchant"`
	OpenedAt  time.Time `json:"openedAt"`
	ExpiresAt time.Time `json:"expiresAt"`
	EndedAt   time.Time `json:"endedAt,omitzero"`
	// Review is nil while the appeal is open, and when nobody decided in time.
	Review *Review `json:"review,omitempty"`
}

// Open reports whether the appeal still waits for a reviewer.
func (a Appeal) Open() bool { return a.EndedAt.IsZero() }

// Upheld reports whether staff took the customer's side.
func (a Appeal) Upheld() bool { return a.Review != nil && a.Review.Approved }

// LabelSource says who called a payment fraud, or good.
type LabelSource string

// The label sources.
const (
	FromCustomer   LabelSource = "customer"
	FromLink       LabelSource = "number_check"
	FromReview     LabelSource = "review"
	FromReport     LabelSource = "report"
	FromChargeback LabelSource = "chargeback"
)

// Label is what a payment turned out to be.
type Label struct {
	Fraud  bool        `json:"fraud"`
	Source LabelSource `json:"source"`
	At     time.Time   `json:"at"`
	// ByStaff means that only staff can take it back.
	ByStaff bool `json:"-"`
}

// Reported reports whether someone set out to give the label, which was not just implied by an answer or a review.
func (l Label) Reported() bool { return l.Source == FromReport || l.Source == FromChargeback }

// AppealLifetime is how long an appeal waits for a reviewer.
const AppealLifetime = 24 * time.Hour

// Outcome is the final decision that a review of a payment makes.
func (r Review) Outcome() Outcome {
	if r.Approved {
		return Outcome{Decision: Approve, By: ByReviewer, Review: &r}
	}
	return Outcome{Decision: Deny, By: ByReviewer, Review: &r}
}

// Label is what a review says of its payment.
func (r Review) Label() *Label {
	return &Label{Fraud: !r.Approved, Source: FromReview, ByStaff: !r.AtTill}
}
