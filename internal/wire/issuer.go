package wire

import (
	"strings"
	"time"

	"simshield/internal/payment"
)

// IssuerEvent is one entry of the issuer's feed, and the body of the issuer's webhook.
type IssuerEvent[T any] struct {
	ID        string    `json:"id" doc:"Also the webhook-id"`
	Type      EventType `json:"type"`
	Timestamp time.Time `json:"timestamp"`
	Data      T         `json:"data"`
}

// IssuerCard is a card as its issuer sees it. A merchant never does.
type IssuerCard struct {
	ID    payment.CardID `json:"id"`
	Last4 string         `json:"last4,omitempty"`
	Token string         `json:"token,omitempty" doc:"The issuer's own. Absent if the card is removed, or not seen since an upgrade"`
}

// Cardholder says whom an issuer's event is about. It is empty once the customer is erased.
type Cardholder struct {
	CustomerID payment.CustomerID `json:"customerId,omitempty"`
	Card       *IssuerCard        `json:"card,omitempty" doc:"Absent for a payment by phone number"`
}

// IssuerPayment is a payment, with its cardholder.
type IssuerPayment struct {
	Payment
	Cardholder
}

// IssuerAlert is an alert, with its card.
type IssuerAlert struct {
	Alert
	Card *IssuerCard `json:"card,omitempty"`
}

// BlockAdvice says that the issuer should block a card.
type BlockAdvice struct {
	Cardholder
	Reason    string     `json:"reason" enum:"score,review,disowned,card_lost,stopped"`
	PaymentID payment.ID `json:"paymentId,omitempty"`
}

// IssuerAuditEntry is one entry of the audit trail, without its reason.
type IssuerAuditEntry struct {
	Actor   string `json:"actor"`
	Action  string `json:"action"`
	Subject string `json:"subject"`
}

// AppQuestion is what the issuer's app asks its customer, about a purchase or about an account check.
type AppQuestion struct {
	ID        string     `json:"id" doc:"Answer at /api/questions/{id}/answer"`
	PaymentID payment.ID `json:"paymentId,omitempty" doc:"Always there in a question about a purchase"`
	Cardholder
	Purchase     AskedPurchase      `json:"purchase,omitzero" required:"false" doc:"Always there in a question about a purchase"`
	AccountCheck *AskedAccountCheck `json:"accountCheck,omitempty" doc:"In place of paymentId and purchase"`
	ExpiresAt    time.Time          `json:"expiresAt,omitzero"`
	Language     string             `json:"language,omitempty"`
	Text         string             `json:"text,omitempty" doc:"The question, or the outcome, in their language. Show it as plain text"`
	YesLabel     string             `json:"yesLabel,omitempty"`
	NoLabel      string             `json:"noLabel,omitempty"`

	Status     payment.Status   `json:"status,omitempty" enum:"waiting_customer,waiting_review,resolved" doc:"Absent from question.asked"`
	Decision   payment.Decision `json:"decision,omitempty" enum:"approve,deny" doc:"How the question ended"`
	ResolvedBy payment.Resolver `json:"resolvedBy,omitempty"`
}

// AskedPurchase is what a customer is asked about.
type AskedPurchase struct {
	Merchant      string           `json:"merchant" doc:"The name of the key that sent it"`
	TransactionID string           `json:"transactionId,omitempty"`
	MerchantName  string           `json:"merchantName"`
	AmountCents   int64            `json:"amountCents"`
	Currency      payment.Currency `json:"currency"`
	At            time.Time        `json:"at"`
}

// AskedAccountCheck is the login, onboarding or transfer that a customer is asked about.
type AskedAccountCheck struct {
	ID       string                `json:"id"`
	Merchant string                `json:"merchant" doc:"The name of the key that sent it"`
	Action   string                `json:"action" enum:"login,onboarding,transfer"`
	At       time.Time             `json:"at"`
	Result   payment.AccountResult `json:"result" enum:"pending,proceed,step_up,block"`
}

// QuestionID names the question of a payment or of an account check.
func QuestionID[ID ~string](subject ID) string {
	return "qst_" + strings.TrimPrefix(string(subject), "pay_")
}

// SubjectOfQuestion undoes QuestionID. It gives the empty id for anything else.
func SubjectOfQuestion(id string) string {
	rest, ok := strings.CutPrefix(id, "qst_")
	switch {
	case !ok:
		return ""
	case payment.IsAccountCheck(rest):
		return rest
	default:
		return "pay_" + rest
	}
}
