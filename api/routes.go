package api

import (
	"net/http"

	"simshield/api/request"
)

// routes is the whole API. It is also the source of the OpenAPI document.
func (s *Server) routes() []request.Route {
	const (
		get, post                      = http.MethodGet, http.MethodPost
		tills, staff, anyone, ownToken = request.Tills, request.Staff, request.Anyone, request.OwnToken
		reviewers, admins              = request.Reviewers, request.Admins
	)
	return []request.Route{
		request.Endpoint(post, "/api/validate-payment", tills, s.validatePayment,
			"Decide a payment", "Answers within the deadline. Resending the same transactionId or Idempotency-Key is safe."),
		request.Endpoint(get, "/api/payments/{id}", tills|staff, s.getPayment,
			"Read a payment", "With wait, holds until the payment is resolved or its status changes."),
		request.Endpoint(post, "/api/payments/{id}/cancel", tills, s.cancelPayment,
			"Cancel a waiting payment", "The customer left. 409 if something else settled it first."),
		request.Endpoint(post, "/api/payments/{id}/events", tills, s.addMovement,
			"Report a capture, a reversal or a refund", "It changes the card's exposure, and never the decision. Resending the same eventId is safe."),
		request.Endpoint(post, "/api/payments/{id}/review", tills|reviewers, s.reviewPayment,
			"Review a waiting payment", "With a POS key this is the cashier's ID check. 409 once the payment is resolved."),
		request.Endpoint(post, "/api/payments/{id}/label", tills|reviewers, s.labelPayment,
			"Label a payment", "Says what it turned out to be: a chargeback, or a confirmed good sale."),
		request.Endpoint(post, "/api/labels/import", admins, s.importLabels,
			"Import a dispute file", "The body is a processor's CSV or .xlsx file, of up to 8 MiB. Only fraud is labelled, and sending it again changes nothing.").Upload(),
		request.Endpoint(get, "/api/payments/{id}/case", staff, s.getCase,
			"Read a case", "What a reviewer needs: evidence, correlators, the transcript and the notes. Reading it is audited."),
		request.Endpoint(get, "/api/payments", tills|staff, s.listPayments,
			"List payments", "Newest first. A POS key lists only its own merchant's."),

		request.Endpoint(post, "/api/denial/submit", tills, s.submitAppeal,
			"Appeal a denial", "By id, or by the number, amount and place of a denial in the last 30 days. A payment has one appeal."),
		request.Endpoint(post, "/api/denial/status", tills|staff, s.appealStatus,
			"Read an appeal", "An appeal that nobody decides ends as not approved after 24 hours."),
		request.Endpoint(post, "/api/denial/decide", reviewers, s.decideAppeal,
			"Decide an appeal", "Upholding it lets the same purchase through once within 24 hours. 409 if it has ended, or if something would still stop the repeat."),

		request.Endpoint(post, "/api/check-account", tills, s.checkAccount,
			"Check an account", "Looks for a takeover at a login or a transfer. Pending until the phone has opened verifyUrl."),
		request.Endpoint(get, "/api/account-checks/{id}", tills|staff, s.getAccountCheck,
			"Read an account check", "With wait, holds until there is a result."),

		request.Endpoint(post, "/api/watches", admins, s.createWatch,
			"Watch a number", "Subscribes to SIM swaps or to a geofence, and keeps renewing. 409 if the provider has no such events."),
		request.Endpoint(get, "/api/watches/{id}", staff, s.getWatch,
			"Read a watch", ""),
		request.Endpoint(http.MethodDelete, "/api/watches/{id}", admins, s.deleteWatch,
			"Remove a watch", "Also removes it at the operator."),
		request.Endpoint(post, "/api/watches/{id}/events", ownToken, s.receiveEvent,
			"Deliver a network event", "For the operator: a CloudEvent, with the subscription's access token as its bearer."),

		request.Endpoint(post, "/api/terminals", tills|admins, s.putTerminal,
			"Set a terminal", "Says where a till stands, so that its payments need no position. A POS key sets its own merchant's."),
		request.Endpoint(post, "/api/cards", admins, s.putCard,
			"Set a card", "Ties a card to a number. Moving it to another counts as a swap, and warns the old number's chat. Details that are left out stay."),
		request.Endpoint(post, "/api/customers/move", admins, s.moveCustomer,
			"Move a customer to a verified number", "All the cards move, with their history and stops, and are not held in doubt. The old number is warned."),
		request.Endpoint(post, "/api/cards/remove", admins, s.removeCard,
			"Remove a card", "Its payments then get 422. The token is in the body so that it reaches no URL."),
		request.Endpoint(post, "/api/consents", admins, s.putConsent,
			"Record consent", "After false, the phone is never located and its geofences end. Changes are audited."),
		request.Endpoint(post, "/api/blocks", reviewers, s.blockNumber,
			"Block a number", "Denies every payment on it, at every merchant."),
		request.Endpoint(post, "/api/blocks/lift", reviewers, s.liftBlock,
			"Lift a block", "Also lifts one that the customer set."),
		request.Endpoint(post, "/api/enrolments", admins, s.createEnrolment,
			"Invite a customer to Telegram", "Gives a single-use deep link. Whoever opens it answers for the number at every merchant."),
		request.Endpoint(post, "/api/customers/lookup", staff, s.lookUpCustomer,
			"Look up a customer", "By number, which is in the body so that it reaches no URL. Reading is audited."),
		request.Endpoint(get, "/api/customers/{id}", staff, s.getCustomer,
			"Read a customer", "What stands against the number and why, and its history. Reading is audited."),
		request.Endpoint(post, "/api/customers/{id}/clear", reviewers, s.clearMark,
			"Clear a mark", "Ends one thing that stands against the number, at every merchant. 409 if it no longer stands."),
		request.Endpoint(post, "/api/customers/erase", admins, s.eraseCustomer,
			"Erase a customer", "Destroys their key, chat link, cards and watches, for good. Decisions and amounts stay."),
		request.Endpoint(post, "/api/customers/reveal", reviewers, s.revealNumber,
			"Reveal a number", "Gives the whole number of a payment, an alert or a customer, and writes who asked and why to the audit trail."),
		request.Endpoint(post, "/api/policies", admins, s.publishPolicy,
			"Publish a policy", "Every process uses it within five seconds; a waiting payment keeps its own. 409 while SIMSHIELD_POLICY is set.").Large(),
		request.Endpoint(post, "/api/policies/check", staff, s.checkPolicy,
			"Check a policy", "Names the line of each fault, or says how it differs from the live policy. It changes nothing.").Large(),
		request.Endpoint(get, "/api/policies", staff, s.listPolicies,
			"List policies", "What is in force, what has been published, and how often each rule has matched."),
		request.Endpoint(get, "/api/policies/{id}", staff, s.getPolicy,
			"Read a published policy", "By its publication's number; 0 is the default policy. To go back to it, publish it again."),
		request.Endpoint(get, "/api/events", staff, s.readFeed,
			"Read the issuer's events", "In order, with none skipped, for 30 days. They are the events of the issuer's webhook."),
		request.Endpoint(post, "/api/questions/{id}/answer", admins, s.answerQuestion,
			"Answer a question from the issuer's app", "Safe to send again. 409 once it has been answered otherwise, and 410 once it has expired."),
		request.Endpoint(get, "/api/deliveries", staff, s.listDeliveries,
			"List failed webhooks", "The events whose last attempt failed, newest first. One leaves the list when it is delivered."),
		request.Endpoint(post, "/api/deliveries/{id}/resend", admins, s.resendDelivery,
			"Send a failed webhook again", "At once, under the same webhook-id, with another day of retries. It is audited."),
		request.Endpoint(get, "/api/audit", staff, s.getAuditTrail,
			"Read the audit trail", "Who saw or changed what, and why; newest first."),

		request.Endpoint(get, "/api/health", anyone, s.getHealth,
			"Check health", "503 until a payment can be taken. An ops key gets the detail."),
		request.Endpoint(get, "/api/openapi.json", anyone, s.getOpenAPI,
			"Read this document", ""),
	}
}
