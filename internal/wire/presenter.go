package wire

import "simshield/internal/payment"

// VerifyPath begins the path of every number-check link.
const VerifyPath = "/verify/"

// Presenter turns domain types into wire types.
type Presenter struct {
	Mode payment.Mode
	// PublicURL is where phones and operators reach the API.
	PublicURL string
	// LinkToken gives the secret part of a number-check link.
	LinkToken func(subject string) string
}

// VerifyURL is the number-check link of a payment or an account check.
func (r Presenter) VerifyURL(subject string) string {
	return r.PublicURL + VerifyPath + r.LinkToken(subject)
}

// EventsURL is where the operator posts a watch's events.
func (r Presenter) EventsURL(watch string) string {
	return r.PublicURL + "/api/watches/" + watch + "/events"
}
