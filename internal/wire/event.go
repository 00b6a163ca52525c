package wire

import (
	"time"

	"simshield/internal/payment"
)

// EventType says what a webhook reports.
type EventType string

// The event types. An alert goes to operations, and the rest to the payment's merchant.
const (
	PaymentResolved EventType = "payment.resolved"
	PaymentDisowned EventType = "payment.disowned"
	AppealEnded     EventType = "appeal.ended"
	AlertRaised     EventType = "alert.raised"
	// AccountCheckEnded goes to the merchant that made the check.
	AccountCheckEnded EventType = "account_check.ended"
)

// The event types that only the issuer gets. It also gets PaymentResolved and AlertRaised.
const (
	PaymentLabelled EventType = "payment.labelled"
	QuestionAsked   EventType = "question.asked"
	QuestionClosed  EventType = "question.closed"
	BlockAdvised    EventType = "card.block_advised"
	AuditRecorded   EventType = "audit.recorded"

	AccountQuestionAsked  EventType = "account_question.asked"
	AccountQuestionClosed EventType = "account_question.closed"
)

// Event is a webhook's body. Its data is an Alert, an AccountCheck, or else the whole Payment.
type Event[T any] struct {
	Type      EventType `json:"type"`
	Timestamp time.Time `json:"timestamp"`
	Data      T         `json:"data"`
	Appeal    *Appeal   `json:"appeal,omitempty"`
}

// Appeal is an appeal as its merchant sees it.
type Appeal struct {
	ID         string       `json:"id"`
	PaymentID  payment.ID   `json:"paymentId"`
	Status     string       `json:"status" enum:"pending,resolved"`
	Approved   *bool        `json:"approved,omitempty" doc:"Set once resolved. If true, send the sale again as a new payment."`
	Review     *Review      `json:"review,omitempty"`
	ExpiresAt  time.Time    `json:"expiresAt,omitzero"`
	ResolvedAt time.Time    `json:"resolvedAt,omitzero"`
	Mode       payment.Mode `json:"mode" enum:"sandbox,live"`
}

// Appeal presents an appeal.
func (r Presenter) Appeal(a payment.Appeal) Appeal {
	out := Appeal{ID: a.ID, PaymentID: a.Payment, Status: "pending", ExpiresAt: a.ExpiresAt, Mode: r.Mode}
	if !a.Open() {
		out.Status, out.Approved, out.Review = "resolved", new(a.Upheld()), presentReview(a.Review)
		out.ExpiresAt, out.ResolvedAt = time.Time{}, a.EndedAt
	}
	return out
}

// Alert is an alert as operations receive it.
type Alert struct {
	ID   string            `json:"id"`
	Kind payment.AlertKind `json:"kind"`
	At   time.Time         `json:"at"`
	// PhoneNumber is masked, and absent once the customer is erased.
	PhoneNumber string             `json:"phoneNumber,omitempty"`
	CustomerID  payment.CustomerID `json:"customerId"`
	PaymentID   payment.ID         `json:"paymentId,omitempty"`
	WatchID     string             `json:"watchId,omitempty"`
	CardID      payment.CardID     `json:"cardId,omitempty"`
	Mode        payment.Mode       `json:"mode"`
}

// Alert presents an alert. The phone may be empty.
func (r Presenter) Alert(a payment.Alert, phone payment.Phone) Alert {
	out := Alert{
		ID:         a.ID,
		Kind:       a.Kind,
		At:         a.At,
		CustomerID: a.Customer,
		PaymentID:  a.Payment,
		WatchID:    a.Watch,
		CardID:     a.Card,
		Mode:       r.Mode,
	}
	if phone != "" {
		out.PhoneNumber = phone.String()
	}
	return out
}
