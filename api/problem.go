package api

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"runtime/debug"
	"strings"

	"github.com/gin-gonic/gin"

	"simshield/internal/payment"
	"simshield/internal/store"
)

// problem is an RFC 9457 problem document.
type problem struct {
	Type   string       `json:"type"`
	Title  string       `json:"title"`
	Status int          `json:"status"`
	Detail string       `json:"detail"`
	Errors []fieldError `json:"errors,omitempty"`
	Mode   payment.Mode `json:"mode" enum:"sandbox,live"`
}

// fieldError is what is wrong with one field of a request.
type fieldError struct {
	Field  string `json:"field"`
	Detail string `json:"detail"`
}

func (p *problem) Error() string { return p.Detail }

func problemf(status int, format string, args ...any) *problem {
	return &problem{Type: "about:blank", Title: http.StatusText(status), Status: status, Detail: fmt.Sprintf(format, args...)}
}

// faults collects what is wrong with a request, so that one answer names it all.
type faults []fieldError

func (f *faults) add(field string, err error) {
	if err != nil {
		*f = append(*f, fieldError{Field: field, Detail: err.Error()})
	}
}

func (f faults) err() error {
	if len(f) == 0 {
		return nil
	}
	sentences := make([]string, len(f))
	for i, fault := range f {
		sentences[i] = fault.Field + " " + fault.Detail + "."
	}
	p := problemf(http.StatusBadRequest, "%s", strings.Join(sentences, " "))
	p.Errors = f
	return p
}

func invalid(field string, err error) error {
	var f faults
	f.add(field, err)
	return f.err()
}

// fail ends a request with a problem document.
func (s *Server) fail(c *gin.Context, err error) {
	p := s.explain(c, err)
	respond(c, p.Status, "application/problem+json", p)
	c.Abort()
}

// explain is the one place where an error becomes a status. An error that no
// handler explained comes from the ledger or Temporal: its text goes to the
// log, and the caller is told to try again.
func (s *Server) explain(c *gin.Context, err error) *problem {
	p, explained := errors.AsType[*problem](err)
	switch {
	case explained:
	case errors.Is(err, store.ErrNotFound), errors.Is(err, store.ErrErased):
		p = problemf(http.StatusNotFound, "There is no such record.")
	default:
		if c.Request.Context().Err() == nil {
			s.Log.ErrorContext(c, "A request failed", "route", c.FullPath(), "error", err)
		}
		p = problemf(http.StatusServiceUnavailable, "The ledger or Temporal did not answer in time. Send the same request again.")
	}
	switch p.Status {
	case http.StatusServiceUnavailable, http.StatusTooManyRequests:
		if c.Writer.Header().Get("Retry-After") == "" {
			c.Header("Retry-After", "1")
		}
	case http.StatusUnauthorized:
		c.Header("WWW-Authenticate", `Bearer realm="SimShield"`)
	}
	p.Mode = s.Config.Mode
	return p
}

func (s *Server) recovered(c *gin.Context, cause any) { s.fail(c, s.ownFault(c, c.FullPath(), cause)) }

// ownFault logs a panic, and returns what its caller may be told.
func (s *Server) ownFault(ctx context.Context, where string, cause any) error {
	s.Log.ErrorContext(ctx, "A handler panicked", "in", where, "cause", cause, "stack", string(debug.Stack()))
	return problemf(http.StatusInternalServerError, "SimShield hit a fault of its own, and has logged it.")
}

func isNotFound(err error) bool {
	p, explained := errors.AsType[*problem](err)
	return errors.Is(err, store.ErrNotFound) || (explained && p.Status == http.StatusNotFound)
}
