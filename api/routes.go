package api

import "net/http"

// routes is the whole API. It is also the source of the OpenAPI document.
func (s *Server) routes() []route {
	const get, post = http.MethodGet, http.MethodPost
	return []route{
		endpoint(post, "/api/validate-payment", tills, s.validatePayment,
			"Decide a payment", "Answers within the deadline. Resending the same transactionId or Idempotency-Key is safe."),
		endpoint(get, "/api/payments/{id}", tills|staff, s.getPayment,
			"Read a payment", "With wait, holds until the payment is resolved or its status changes."),
		endpoint(post, "/api/payments/{id}/cancel", tills, s.cancelPayment,
			"Cancel a waiting payment", "The customer left. 409 if something else settled it first."),

		endpoint(post, "/api/enrolments", staff, s.createEnrolment,
			"Invite a customer to Telegram", "Gives a single-use deep link. Whoever opens it answers for the number at every merchant."),

		endpoint(get, "/api/health", anyone, s.getHealth,
			"Check health", "503 until a payment can be taken. An ops key gets the detail."),
		endpoint(get, "/api/openapi.json", anyone, s.getOpenAPI,
			"Read this document", ""),
	}
}
