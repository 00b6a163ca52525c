package camara

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"net"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"simshield/internal/payment"
)

// Failure is why a check got no answer. It wraps no cause, since causes quote
// URLs and bodies, and error texts are stored in clear.
type Failure struct {
	Reason payment.Reason
	// Retryable says that another attempt might succeed within the deadline.
	Retryable bool
	// RetryAfter is the wait that the operator asked for, if any.
	RetryAfter time.Duration
	// Status is the HTTP status, or 0 when no response came.
	Status int

	cause cause
}

// A cause is what the client itself acts on, beyond a failure's reason.
type cause int

const (
	numberDisowned cause = iota + 1
	// numberDoubted is a refusal that may be about the number, its owner's consent or our own request.
	numberDoubted
	grantPending
	// consentAwaited is a refusal that the customer can still lift while the grant is polled for.
	consentAwaited
	grantExpired
	pollingTooFast
)

func (f *Failure) disownsNumber() bool { return f != nil && f.cause == numberDisowned }

func (f *Failure) doubtsNumber() bool { return f != nil && f.cause == numberDoubted }

// awaitsCustomer tells a grant that a customer has not answered from a provider that is slow.
func (f *Failure) awaitsCustomer() bool {
	return f != nil && (f.cause == grantPending || f.cause == grantExpired)
}

// rejects reports whether a provider turned the call down in a way that may concern one number, or all.
func (f *Failure) rejects() bool {
	return f.Status != 0 && (f.Reason == payment.Rejected || f.Reason == payment.NoCoverage || f.Reason == payment.Unsupported)
}

func (f *Failure) Error() string {
	if f.Status == 0 {
		return fmt.Sprintf("operator call failed: %s", f.Reason)
	}
	return fmt.Sprintf("operator call failed: %s (HTTP %d)", f.Reason, f.Status)
}

// orNil keeps a nil *Failure from becoming an error that is not nil.
func (f *Failure) orNil() error {
	if f == nil {
		return nil
	}
	return f
}

func (r reply) malformed() *Failure { return &Failure{Reason: payment.Malformed, Status: r.status} }

func transportFailure(ctx context.Context, err error) *Failure {
	if netErr, ok := errors.AsType[net.Error](err); ctx.Err() != nil || (ok && netErr.Timeout()) {
		return &Failure{Reason: payment.Timeout, Retryable: true}
	}
	return &Failure{Reason: payment.Unavailable, Retryable: true}
}

// statusFailure goes by the status first: the three layers in front of an
// operator each have an error body of their own.
func statusFailure(ctx context.Context, r reply) *Failure {
	failure := &Failure{Status: r.status, RetryAfter: r.retryAfter()}
	switch status := r.status; {
	case r.lacksConsent():
		failure.Reason = payment.NoConsent
	case status == http.StatusForbidden && r.problem().forbidsUnknownNumber():
		failure.Reason, failure.cause = payment.NoCoverage, numberDisowned
	case status == http.StatusUnauthorized, status == http.StatusForbidden:
		failure.Reason = payment.Refused
	case status == http.StatusNotFound && r.problem().fromGateway():
		// It is our host or path that is unknown, not the number, and health must show it.
		failure.Reason = payment.Refused
	case status == http.StatusUnprocessableEntity && r.problem().is("UNABLE_TO_FULFILL_MAX_AGE"):
		failure.Reason = payment.Stale
	case r.disownsNumber():
		failure.Reason, failure.cause = payment.NoCoverage, numberDisowned
	case status == http.StatusNotFound, status == http.StatusUnprocessableEntity:
		failure.Reason = payment.NoCoverage
	case status == http.StatusConflict && r.problem().is("CONFLICT"): // another call about the number is under way
		failure.Reason, failure.Retryable = payment.Rejected, true
	case status == http.StatusNotImplemented:
		failure.Reason = payment.Unsupported
	case status == http.StatusTooManyRequests:
		failure.Reason = payment.Quota
		failure.Retryable = !r.problem().quotaSpent()
	case status == http.StatusRequestTimeout:
		failure.Reason, failure.Retryable = payment.Timeout, true
	case status >= http.StatusInternalServerError:
		failure.Reason, failure.Retryable = payment.Unavailable, true
	case status >= http.StatusBadRequest:
		failure.Reason = payment.Rejected
	default:
		failure.Reason = payment.Malformed
	}
	if deadline, ok := ctx.Deadline(); ok && failure.RetryAfter > 0 && failure.RetryAfter >= time.Until(deadline) {
		failure.Retryable = false
	}
	return failure
}

// problem is any of the error bodies: CAMARA's {status, code, message},
// Nokia's {detail} and the gateway's {message}.
type problem struct {
	Code    string          `json:"code"`
	Message string          `json:"message"`
	Detail  json.RawMessage `json:"detail"`
}

func (r reply) problem() problem {
	var p problem
	// A body of another shape only leaves the status to speak alone.
	_ = json.Unmarshal(r.body, &p)
	return p
}

// is matches CAMARA's codes with or without their API's prefix.
func (p problem) is(codes ...string) bool {
	return slices.Contains(codes, p.Code[strings.LastIndex(p.Code, ".")+1:])
}

func (p problem) namesUnknownNumber() bool {
	return p.is("IDENTIFIER_NOT_FOUND", "UNKNOWN_PHONE_NUMBER", "UNIDENTIFIABLE_PHONE_NUMBER", "UNIDENTIFIABLE_DEVICE")
}

// forbidsUnknownNumber recognises the 403 that Orange's playground is reported to give. Only its words tell it from a refusal of us.
func (p problem) forbidsUnknownNumber() bool {
	return p.is("FORBIDDEN") && strings.HasPrefix(p.Message, "+") && p.says("does not exist")
}

func (p problem) says(words string) bool { return strings.Contains(strings.ToLower(p.Message), words) }

// missesFix recognises Telefónica's 404 for a phone of its own that it has not seen lately. It has no code of its own.
func (p problem) missesFix() bool { return !p.namesUnknownNumber() && p.says("device not found") }

// blamesRequest recognises a 422 that any number would get. Nokia's lists the faults in its detail.
func (p problem) blamesRequest() bool {
	return p.is("UNNECESSARY_IDENTIFIER", "MISSING_IDENTIFIER", "UNSUPPORTED_IDENTIFIER") || bytes.HasPrefix(p.Detail, []byte("["))
}

// disownsNumber leaves out the 404 of older location APIs, for a phone of their own that they cannot find.
func (r reply) disownsNumber() bool {
	p := r.problem()
	if r.status == http.StatusNotFound {
		return p.namesUnknownNumber() || !strings.HasPrefix(p.Code, "LOCATION_")
	}
	return r.status == http.StatusUnprocessableEntity && p.namesUnknownNumber()
}

// lacksConsent also recognises Infobip's redirect to a page that asks for it.
func (r reply) lacksConsent() bool {
	if r.status == http.StatusSeeOther {
		_, err := field[string](r.body, "consentUrl")
		return err == nil
	}
	return r.status == http.StatusForbidden && strings.Contains(r.problem().Code, "CONSENT")
}

func (p problem) fromGateway() bool { return p.Code == "" && p.Detail == nil }

// quotaSpent tells a spent allowance from a burst. The gateway has no codes,
// and speaks of a "quota" for the one and a "rate limit" for the other.
func (p problem) quotaSpent() bool {
	return p.is("QUOTA_EXCEEDED") || (p.fromGateway() && p.says("quota"))
}

// refusesCredential leaves out the operator's own 403, which is about one number.
func (r reply) refusesCredential() bool {
	return r.status == http.StatusUnauthorized || (r.status == http.StatusForbidden && r.problem().fromGateway())
}

func (r reply) retryAfter() time.Duration {
	value := r.header.Get("Retry-After")
	if seconds, err := strconv.ParseUint(value, 10, 32); err == nil || errors.Is(err, strconv.ErrRange) {
		return time.Duration(min(seconds, math.MaxInt32)) * time.Second
	}
	if at, err := http.ParseTime(value); err == nil {
		return max(0, time.Until(at))
	}
	return 0
}
