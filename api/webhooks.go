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
		request.Event[wire.Alert](wire.AlertRaised,
			"An alert is raised", "Sent to SIMSHIELD_ALERT_WEBHOOK_URL. The number is masked."),
	}
}
