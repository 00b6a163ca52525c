package camara

import (
	"errors"
	"time"

	"simshield/internal/payment"
)

// An Observer is told what a Client does, for metrics and logs. It is called
// from many goroutines, and must not block.
type Observer interface {
	// Called follows each Ask, Subscribe and Unsubscribe. The outcome is
	// Answered, Cached or a payment.Reason. The provider is empty when none serves the number.
	Called(provider string, api payment.Check, outcome string, took time.Duration)
	// BreakerChanged follows a breaker's opening, and its closing.
	BreakerChanged(provider string, api payment.Check, open bool)
}

// The outcomes of a call that has an answer.
const (
	Answered = "answered"
	Cached   = "cached"
)

func outcomeOf(answer payment.Answer) string {
	switch {
	case answer.Unknown != "":
		return string(answer.Unknown)
	case answer.Trace.Cached:
		return Cached
	default:
		return Answered
	}
}

// observe is for a deferred call, hence the pointer.
func (c *Client) observe(provider string, api payment.Check, began time.Time, err *error) {
	outcome := Answered
	if failure, failed := errors.AsType[*Failure](*err); failed {
		outcome = string(failure.Reason)
	}
	c.observer.Called(provider, api, outcome, time.Since(began))
}

type unobserved struct{}

func (unobserved) Called(string, payment.Check, string, time.Duration) {}

func (unobserved) BreakerChanged(string, payment.Check, bool) {}
