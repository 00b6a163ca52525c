package camara

import (
	"encoding/json"
	"net/http"

	"simshield/internal/payment"
)

// Diagnosis is what a trial call shows about a provider's settings.
type Diagnosis string

// The diagnoses.
const (
	// Works means that the API gave an answer that could be read.
	Works            Diagnosis = "works"
	Unreachable      Diagnosis = "unreachable"
	WrongHost        Diagnosis = "wrong_host" // the gateway's host header
	WrongPath        Diagnosis = "wrong_path"
	WrongTokenURL    Diagnosis = "wrong_token_url"
	WrongCredentials Diagnosis = "wrong_credentials"
	NotSubscribed    Diagnosis = "not_subscribed"
	// Forbidden is the operator's own refusal: of the API, or only of the number.
	Forbidden Diagnosis = "forbidden"
	// RequestRejected and SignInRejected may be about our request's form, or only about the number.
	RequestRejected Diagnosis = "request_rejected"
	SignInRejected  Diagnosis = "sign_in_rejected"
	Unreadable      Diagnosis = "unreadable"
	QuotaSpent      Diagnosis = "quota_spent"
	Throttled       Diagnosis = "throttled"
	Failing         Diagnosis = "failing"

	// These are about the number, and show neither that the API works nor that it does not.
	NumberNotServed Diagnosis = "number_not_served"
	ConsentMissing  Diagnosis = "consent_missing"
	Withheld        Diagnosis = "withheld"
)

func diagnoseSignIn(failure *Failure) Diagnosis {
	switch {
	case failure.Reason == payment.NoCoverage:
		return NumberNotServed
	case failure.Reason == payment.NoConsent, failure.awaitsCustomer():
		return ConsentMissing
	case failure.Reason == payment.Refused:
		return WrongCredentials
	case failure.Reason == payment.Unsupported:
		return NotSubscribed
	case failure.Reason == payment.Quota:
		return Throttled
	case failure.Status == http.StatusBadRequest:
		return SignInRejected
	case failure.Status >= http.StatusInternalServerError:
		return Failing
	default:
		return WrongTokenURL
	}
}

// diagnose reads a reply that is no answer. The gateway has no error codes, so its message is matched.
func (r reply) diagnose() Diagnosis {
	problem := r.problem()
	gatewaySays := func(words string) bool { return problem.fromGateway() && problem.says(words) }
	switch status := r.status; {
	case r.lacksConsent():
		return ConsentMissing
	case r.succeeded() && json.Valid(r.body):
		return Unreadable
	case status == http.StatusTooManyRequests && problem.quotaSpent():
		return QuotaSpent
	case status == http.StatusTooManyRequests:
		return Throttled
	case status == http.StatusNotImplemented, gatewaySays("subscribed"):
		return NotSubscribed
	case status >= http.StatusInternalServerError, status == http.StatusRequestTimeout:
		return Failing
	case gatewaySays("host"), gatewaySays("api doesn't exist"), gatewaySays("api does not exist"):
		return WrongHost
	case problem.forbidsUnknownNumber(), problem.missesFix():
		return NumberNotServed
	case r.refusesCredential():
		return WrongCredentials
	case status == http.StatusForbidden:
		return Forbidden
	case status < http.StatusBadRequest, status == http.StatusMethodNotAllowed,
		status == http.StatusNotFound && (problem.fromGateway() || problem.is("NOT_FOUND") || string(problem.Detail) == `"Not Found"`):
		return WrongPath
	case status == http.StatusNotFound, status == http.StatusUnprocessableEntity && !problem.blamesRequest():
		return NumberNotServed
	default:
		return RequestRejected
	}
}
