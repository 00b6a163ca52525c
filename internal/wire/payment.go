// Package wire is the JSON that merchants receive, from the API and in
// webhooks alike. Programs are written against it: fields may be added, but
// never renamed or removed.
package wire

import (
	"slices"
	"time"

	"simshield/internal/payment"
)

// Payment is a payment as its merchant sees it. It gives no distance: three of
// those would locate the phone.
type Payment struct {
	ID                 payment.ID         `json:"id" doc:"Also the id of its workflow in Temporal"`
	TransactionID      string             `json:"transactionId,omitempty"`
	Merchant           string             `json:"merchant" doc:"The name of the key that sent it"`
	MerchantName       string             `json:"merchantName"`
	TerminalID         string             `json:"terminalId,omitempty"`
	AmountCents        int64              `json:"amountCents"`
	Currency           payment.Currency   `json:"currency"`
	BillingAmountCents *int64             `json:"billingAmountCents,omitempty"`
	BillingCurrency    payment.Currency   `json:"billingCurrency,omitempty"`
	Entry              payment.Entry      `json:"entry,omitempty"`
	ShopID             string             `json:"shopId,omitempty"`
	Place              payment.Precision  `json:"place,omitempty" enum:"point,town,country,none" doc:"How exactly the shop's place is known, for a sale with an entry, a shopId or a town"`
	Events             []payment.Movement `json:"events,omitempty" doc:"Its captures, reversals and refunds"`
	Decision           payment.Decision   `json:"decision" enum:"approve,clarify,deny" doc:"The current decision; approve and deny are final"`
	InitialDecision    payment.Decision   `json:"initialDecision" enum:"approve,clarify,deny"`
	WouldBe            payment.Decision   `json:"wouldBe,omitempty" enum:"approve,clarify,deny" doc:"In monitor mode, the decision that the score gave; the till is told to approve"`
	Score              int                `json:"score" minimum:"0" maximum:"100" doc:"baseScore plus the factors' points; higher is safer"`
	BaseScore          int                `json:"baseScore"`
	Factors            []payment.Factor   `json:"factors" nullable:"false"`
	SuggestBlockCard   bool               `json:"suggestBlockCard"`
	APITimings         []Timing           `json:"apiTimings" nullable:"false"`
	Status             payment.Status     `json:"status" enum:"waiting_customer,waiting_review,resolved"`
	NextActions        []payment.Action   `json:"nextActions" nullable:"false" enum:"customer_chat,number_check,id_check,staff_review" doc:"What can still settle it"`
	VerifyURL          string             `json:"verifyUrl,omitempty" doc:"For the customer's phone to open; add /qr.png for its QR code"`
	ExpiresAt          time.Time          `json:"expiresAt,omitzero" doc:"When it is denied if nobody settles it"`
	ResolvedBy         payment.Resolver   `json:"resolvedBy,omitempty" enum:"score,customer,number_check,reviewer,retry_pass,timeout,cancelled,monitor,asking,stand_in"`
	Question           *Question          `json:"question,omitempty" doc:"What came of asking, when the caller could not wait"`
	ResolvedAt         time.Time          `json:"resolvedAt,omitzero"`
	Review             *Review            `json:"review,omitempty"`
	Label              *payment.Label     `json:"label,omitempty"`
	CreatedAt          time.Time          `json:"createdAt"`
	OccurredAt         time.Time          `json:"occurredAt,omitzero"`
	Metadata           map[string]string  `json:"metadata,omitempty"`
	PolicyVersion      string             `json:"policyVersion"`
	Mode               payment.Mode       `json:"mode" enum:"sandbox,live"`
}

// Question is how the asking stands, for a payment that already has its final decision.
type Question struct {
	Status     payment.Status   `json:"status" enum:"waiting_customer,waiting_review,resolved"`
	ExpiresAt  time.Time        `json:"expiresAt,omitzero"`
	Confirmed  bool             `json:"confirmed" doc:"The customer or a reviewer said yes, so a declined purchase may be made again"`
	ResolvedBy payment.Resolver `json:"resolvedBy,omitempty" enum:"customer,reviewer,timeout,cancelled,score"`
}

func presentQuestion(p payment.Payment) *Question {
	switch {
	case p.Open():
		return &Question{Status: p.Status, ExpiresAt: p.ExpiresAt.UTC().Truncate(time.Millisecond)}
	case p.Outcome.By == payment.ByAsking: // none was sent
		return nil
	default:
		return &Question{Status: p.Status, Confirmed: p.Outcome.Decision == payment.Approve, ResolvedBy: p.Outcome.By}
	}
}

// Timing is how long one operator call took.
type Timing struct {
	API    payment.Check `json:"api"`
	Millis int64         `json:"ms"`
	Cached bool          `json:"cached,omitempty"`
}

// Review says who decided. The note is only in the case, for staff.
type Review struct {
	Reviewer string `json:"reviewer"`
	IDCheck  bool   `json:"idCheck,omitempty" doc:"The cashier checked an identity document"`
}

// Payment presents a payment to its merchant.
func (r Presenter) Payment(p payment.Payment) Payment {
	purchase, assessment := p.Purchase, p.Assessment
	out := Payment{
		ID: purchase.ID, TransactionID: purchase.TransactionID, Merchant: purchase.Caller, MerchantName: purchase.ShopName,
		TerminalID: purchase.Terminal, AmountCents: purchase.Amount.Minor, Currency: purchase.Amount.Currency,
		Decision: p.Decision(), InitialDecision: assessment.Decision, Score: assessment.Score, BaseScore: assessment.Base,
		Factors: append([]payment.Factor{}, assessment.Factors...), APITimings: []Timing{},
		Status: p.Status, NextActions: append([]payment.Action{}, p.Actions...), Label: p.Label,
		CreatedAt: purchase.ArrivedAt, OccurredAt: purchase.OccurredAt, Metadata: purchase.Metadata,
		PolicyVersion: assessment.PolicyVersion, Mode: r.Mode,
		Entry: purchase.Entry, ShopID: purchase.ShopID, Events: p.Movements,
	}
	if purchase.PlaceIsOptional() {
		out.Place = purchase.Precision()
	}
	if billing := purchase.Billing; billing.Currency != "" {
		out.BillingAmountCents, out.BillingCurrency = &billing.Minor, billing.Currency
	}
	if purchase.Monitored {
		out.WouldBe = assessment.Decision
	}
	if out.InitialDecision == "" || purchase.Monitored { // it timed out before it was ever scored, or the score did not decide
		out.InitialDecision = out.Decision
	}
	for _, answer := range p.Evidence.Answers {
		if answer.Unknown == payment.NoConsent && answer.Trace.Provider == "" {
			continue // no call was made
		}
		out.APITimings = append(out.APITimings, Timing{API: answer.Check, Millis: answer.Trace.Millis, Cached: answer.Trace.Cached})
	}
	if slices.Contains(p.Actions, payment.NumberCheck) {
		out.VerifyURL = r.VerifyURL(string(purchase.ID))
	}
	final := p.Final()
	if final == nil {
		out.ExpiresAt = p.ExpiresAt.UTC().Truncate(time.Millisecond)
		return out
	}
	out.ResolvedBy, out.ResolvedAt, out.SuggestBlockCard = final.By, final.At, final.SuggestBlock
	if p.Told != nil {
		out.Status, out.NextActions, out.Question = payment.Resolved, []payment.Action{}, presentQuestion(p)
	}
	if !p.Open() {
		out.Review = presentReview(p.Outcome.Review)
	}
	return out
}

func presentReview(review *payment.Review) *Review {
	if review == nil {
		return nil
	}
	return &Review{Reviewer: review.Reviewer, IDCheck: review.AtTill}
}
