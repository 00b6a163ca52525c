package api

import (
	"simshield/api/request"
	"simshield/internal/wire"
)

// webhooks is every event that SimShield sends, for the OpenAPI document.
func webhooks() []request.Webhook {
	return []request.Webhook{
		request.Event[wire.Payment](wire.PaymentResolved,
			"A payment is resolved", "Sent to its merchant with the final decision, even if that was the first answer."),
		request.Event[wire.Payment](wire.PaymentDisowned,
			"A payment is disowned", "Sent to its merchant when the customer says, after it has ended, that it was not theirs."),
		request.Event[wire.Payment](wire.AppealEnded,
			"An appeal has ended", "Sent to its merchant when it is decided or runs out. The data is the payment that was denied."),
		request.Event[wire.AccountCheck](wire.AccountCheckEnded,
			"An account check has ended", "Sent to its merchant with the result, even if that was the first answer."),
		request.Event[wire.Alert](wire.AlertRaised,
			"An alert is raised", "Sent to SIMSHIELD_ALERT_WEBHOOK_URL. The number is masked."),

		request.IssuerEvent[wire.IssuerPayment](wire.PaymentResolved, "A payment is resolved", "Any caller's, with its card."),
		request.IssuerEvent[wire.IssuerPayment](wire.PaymentLabelled, "A payment is labelled", "The label is the one that this event is about."),
		request.IssuerEvent[wire.AppQuestion](wire.QuestionAsked,
			"The app is to ask a customer", "Answer 404 if this customer has no app. It is tried only while the question is open."),
		request.IssuerEvent[wire.AppQuestion](wire.QuestionClosed, "A question in the app has ended", "Whichever channel answered it."),
		request.IssuerEvent[wire.AppQuestion](wire.AccountQuestionAsked,
			"The app is to ask about an account check", "As question.asked, with accountCheck in place of the purchase."),
		request.IssuerEvent[wire.AppQuestion](wire.AccountQuestionClosed, "An account check's question has ended", "With the check's result."),
		request.IssuerEvent[wire.BlockAdvice](wire.BlockAdvised, "A card should be blocked", "It names the card by the issuer's own token."),
		request.IssuerEvent[wire.IssuerAlert](wire.AlertRaised, "An alert is raised", "With its card, if it is about one."),
		request.IssuerEvent[wire.IssuerAuditEntry](wire.AuditRecorded, "The audit trail has a new entry", "Its reason is left out."),
	}
}
