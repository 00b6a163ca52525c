// Package camara asks a mobile operator about a phone, through the CAMARA
// network APIs. Its answers and errors hold nothing personal, so both may be
// kept in a workflow's history.
package camara

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/google/uuid"

	"simshield/internal/payment"
	"simshield/internal/seal"
)

// Config lists the operators that a Client can ask.
type Config struct {
	Providers []Provider
}

// Client asks operators. It is safe for concurrent use.
type Client struct {
	operators []*operator
	signals   map[payment.Check]signal
}

// Question is one check about one phone.
type Question struct {
	Check payment.Check
	Phone payment.Phone
	// Payment and Merchant say who asks. They are not sent to the operator.
	Payment  string
	Merchant string
	// Shop and RadiusM are the area of a location check.
	Shop    payment.Point
	RadiusM int
	// MaxAge is the swap window, or the age of the oldest acceptable fix. Zero
	// leaves it to the operator.
	MaxAge time.Duration
	KYC    payment.KYC
	// Since is when the number was last known to be the customer's. When it is
	// zero, a recycling check looks back by MaxAge.
	Since time.Time
	// Code, State and RedirectURI are what a phone came back with from
	// AuthorizeURL. A number check with no Code is the direct call.
	Code, State, RedirectURI string
	// Key is the customer's own. All that is kept about the number is filed
	// under it, so erasing it puts every copy out of reach, in every process.
	// With no key, nothing is kept.
	Key *seal.Key
}

// New checks the providers and returns a client. It makes no call.
func New(cfg Config) (*Client, error) {
	if len(cfg.Providers) == 0 {
		return nil, errors.New("no operator is configured")
	}
	c := &Client{signals: signals()}
	for _, provider := range cfg.Providers {
		if err := provider.validate(); err != nil {
			return nil, fmt.Errorf("operator %q: %w", provider.Name, err)
		}
		c.operators = append(c.operators, &operator{Provider: provider, scopes: provider.checkScopes()})
	}
	return c, nil
}

// operator is a provider in use.
type operator struct {
	Provider
	scopes []string
}

// Close drops the pooled connections.
func (c *Client) Close() {
	for _, o := range c.operators {
		o.http.CloseIdleConnections()
	}
}

// route picks the operator with the longest prefix of the number, the first
// among equals. It gives nil when none serves it.
func (c *Client) route(phone payment.Phone) (best *operator) {
	longest := -1
	for _, o := range c.operators {
		if length := o.claim(phone); length > longest {
			best, longest = o, length
		}
	}
	return best
}

// Ask makes one attempt at a check; retrying is the caller's job. The answer
// always has its Check and Trace. Every error is a *Failure, and its reason is
// then the answer's Unknown. An operator that replies but cannot tell is no
// error: the answer is Inconclusive, or NotOnMobileData.
func (c *Client) Ask(ctx context.Context, q Question) (payment.Answer, error) {
	began, trace := time.Now(), payment.Trace{Correlator: uuid.NewString()}
	answer, failure := payment.Answer{}, &Failure{Reason: payment.NoCoverage}
	if o := c.route(q.Phone); o != nil {
		trace.Provider = o.Name
		answer, failure = c.ask(ctx, o, trace.Correlator, q)
	}
	if failure != nil {
		answer = payment.Answer{Unknown: failure.Reason}
	}
	trace.Millis = time.Since(began).Milliseconds()
	answer.Check, answer.Trace = q.Check, trace
	return answer, failure.orNil()
}

func (c *Client) ask(ctx context.Context, o *operator, correlator string, q Question) (payment.Answer, *Failure) {
	signal := c.signals[q.Check]
	q.KYC = fieldsTakenAt(o.Paths[q.Check], q.KYC)
	call, possible := o.callFor(signal, q)
	if !possible {
		return payment.Answer{}, &Failure{Reason: payment.Unsupported}
	}
	call.correlator = correlator
	got, failure := o.exchange(ctx, call)
	if failure != nil {
		return payment.Answer{}, failure
	}
	return signal.answer(ctx, q, got)
}

// callFor reports false for a question that the operator cannot take.
func (o *operator) callFor(s signal, q Question) (call, bool) {
	c := call{api: q.Check, method: http.MethodPost, path: o.Paths[q.Check]}
	if s.request == nil || c.path == "" {
		return c, false
	}
	c.body = s.request(q)
	if !s.keepsNumber {
		o.leaveNumberToToken(c.body)
	}
	if q.Check == payment.NumberVerification {
		c.access = access{scopes: []string{s.scope}, code: q.Code, state: q.State, redirectURI: q.RedirectURI}
		return c, o.numberCheck() == q.numberCheck()
	}
	c.access = access{phone: q.Phone, key: q.Key, scopes: o.scopes}
	return c, c.body != nil
}

// leaveNumberToToken avoids the 422 that a number named twice gets.
func (o *operator) leaveNumberToToken(body object) {
	if o.auth.namesNumber() {
		delete(body, "phoneNumber")
		delete(body, "device")
	}
}

func (s signal) answer(ctx context.Context, q Question, got reply) (payment.Answer, *Failure) {
	if got.status == http.StatusOK {
		answer, err := s.read(q, got.body)
		if err != nil {
			return payment.Answer{}, got.malformed()
		}
		return answer, nil
	}
	if s.refusal != nil {
		if answer, is := s.refusal(got); is {
			return answer, nil
		}
	}
	return payment.Answer{}, statusFailure(ctx, got)
}
