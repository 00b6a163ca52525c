package request

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"runtime/debug"
	"strings"

	"github.com/gin-gonic/gin"

	"simshield/internal/ledger"
	"simshield/internal/payment"
	"simshield/workflows/authorize"
	"simshield/workflows/dispatch"
)

// Problem is an RFC 9457 problem document.
type Problem struct {
	Type   string       `json:"type"`
	Title  string       `json:"title"`
	Status int          `json:"status"`
	Detail string       `json:"detail"`
	Errors []FieldError `json:"errors,omitempty"`
	Mode   payment.Mode `json:"mode" enum:"sandbox,live"`
}

// FieldError is what is wrong with one field of a request.
type FieldError struct {
	Field  string `json:"field"`
	Detail string `json:"detail"`
}

func (p *Problem) Error() string { return p.Detail }

// Problemf makes a problem with a status and a sentence.
func Problemf(status int, format string, args ...any) *Problem {
	return &Problem{Type: "about:blank", Title: http.StatusText(status), Status: status, Detail: fmt.Sprintf(format, args...)}
}

// Faults collects what is wrong with a request, so that one answer names it all.
type Faults []FieldError

// Add notes a field's fault, unless it is nil.
func (f *Faults) Add(field string, err error) {
	if err != nil {
		*f = append(*f, FieldError{Field: field, Detail: err.Error()})
	}
}

// Err is a 400 that names every fault, or nil.
func (f Faults) Err() error {
	if len(f) == 0 {
		return nil
	}
	sentences := make([]string, len(f))
	for i, fault := range f {
		sentences[i] = fault.Field + " " + fault.Detail + "."
	}
	p := Problemf(http.StatusBadRequest, "%s", strings.Join(sentences, " "))
	p.Errors = f
	return p
}

// Optional reads a field that may be absent, and notes its fault.
func Optional[T any](f *Faults, field, text string, parse func(string) (T, error)) (value T) {
	if text == "" {
		return value
	}
	value, err := parse(text)
	f.Add(field, err)
	return value
}

// Invalid is Faults for a single field.
func Invalid(field string, err error) error {
	var f Faults
	f.Add(field, err)
	return f.Err()
}

// Responder answers with problems.
type Responder struct {
	Mode payment.Mode
	Log  *slog.Logger
}

// Fail ends a request with a problem document.
func (r Responder) Fail(c *gin.Context, err error) {
	p := r.Explain(c, err)
	respond(c, p.Status, "application/problem+json", p)
	c.Abort()
}

// Explain is the one place where an error becomes a status. The text of an error that no
// handler explained goes to the log only. The caller gets a 503 if a resend may work, and otherwise a 500.
func (r Responder) Explain(c *gin.Context, err error) *Problem {
	p, explained := errors.AsType[*Problem](err)
	switch {
	case explained:
	case errors.Is(err, ledger.ErrNotFound), errors.Is(err, ledger.ErrErased):
		p = Problemf(http.StatusNotFound, "There is no such record.")
	case errors.Is(err, authorize.ErrOverloaded):
		p = Problemf(http.StatusServiceUnavailable, "SimShield is taking all that it can answer in time. Send the same request again.")
	case isTemporary(err):
		if c.Request.Context().Err() == nil {
			r.Log.ErrorContext(c, "A request failed", "route", c.FullPath(), "error", err)
		}
		p = Problemf(http.StatusServiceUnavailable, "The ledger or Temporal did not answer in time. Send the same request again.")
	default:
		r.Log.ErrorContext(c, "A request met a fault that a resend cannot cure", "route", c.FullPath(), "error", err)
		p = Problemf(http.StatusInternalServerError, "SimShield hit a fault of its own, and has logged it.")
	}
	switch p.Status {
	case http.StatusServiceUnavailable, http.StatusTooManyRequests:
		if c.Writer.Header().Get("Retry-After") == "" {
			c.Header("Retry-After", "1")
		}
	case http.StatusUnauthorized:
		c.Header("WWW-Authenticate", `Bearer realm="SimShield"`)
	}
	p.Mode = r.Mode
	return p
}

// Recovered answers a request whose handler panicked.
func (r Responder) Recovered(c *gin.Context, cause any) {
	r.Fail(c, fmt.Errorf("panic: %v\n%s", cause, debug.Stack()))
}

// isTemporary reports whether an error is one of waiting, or of reaching another service.
func isTemporary(err error) bool {
	_, network := errors.AsType[net.Error](err)
	return network || errors.Is(err, ledger.ErrUnavailable) || errors.Is(err, dispatch.ErrUnavailable) ||
		errors.Is(err, context.DeadlineExceeded) || errors.Is(err, context.Canceled)
}

// IsNotFound reports whether an error says that there is no such record.
func IsNotFound(err error) bool {
	p, explained := errors.AsType[*Problem](err)
	return errors.Is(err, ledger.ErrNotFound) || (explained && p.Status == http.StatusNotFound)
}
