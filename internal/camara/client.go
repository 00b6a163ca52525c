// Package camara asks a mobile operator about a phone, through the CAMARA
// network APIs. Its answers and errors hold nothing personal, so both may be
// kept in a workflow's history.
package camara

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"time"

	"github.com/google/uuid"

	"simshield/internal/payment"
)

// Config lists the operators that a Client can ask.
type Config struct {
	Providers []Provider
}

// Client asks operators. It is safe for concurrent use.
type Client struct {
	providers []Provider
	signals   map[payment.Check]signal
	http      *http.Client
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
}

// New checks the providers and returns a client. It makes no call.
func New(cfg Config) (*Client, error) {
	if len(cfg.Providers) == 0 {
		return nil, errors.New("no operator is configured")
	}
	for _, provider := range cfg.Providers {
		if err := provider.validate(); err != nil {
			return nil, fmt.Errorf("operator %q: %w", provider.Name, err)
		}
	}
	return &Client{providers: slices.Clone(cfg.Providers), signals: signals(), http: newHTTPClient()}, nil
}

// Close drops the pooled connections.
func (c *Client) Close() { c.http.CloseIdleConnections() }

// Ask makes one attempt at a check; retrying is the caller's job. The answer
// always has its Check and Trace. Every error is a *Failure, and its reason is
// then the answer's Unknown. An operator that replies but cannot tell is no
// error: the answer is Inconclusive.
func (c *Client) Ask(ctx context.Context, q Question) (payment.Answer, error) {
	began := time.Now()
	provider, correlator := route(c.providers, q.Phone), uuid.NewString()

	answer, failure := c.ask(ctx, provider, correlator, q)
	trace := payment.Trace{Provider: provider.Name, Correlator: correlator, Millis: time.Since(began).Milliseconds()}
	if failure != nil {
		return payment.Answer{Check: q.Check, Unknown: failure.Reason, Trace: trace}, failure
	}
	answer.Check, answer.Trace = q.Check, trace
	return answer, nil
}

func (c *Client) ask(ctx context.Context, provider Provider, correlator string, q Question) (payment.Answer, *Failure) {
	if provider.auth == nil {
		return payment.Answer{}, &Failure{Reason: payment.NoCoverage}
	}
	signal, known := c.signals[q.Check]
	path := provider.Paths[q.Check]
	if !known || path == "" {
		return payment.Answer{}, &Failure{Reason: payment.Unsupported}
	}
	q.KYC = only(q.KYC, provider.kycFields)
	body := signal.request(q)
	if body == nil {
		return payment.Answer{}, &Failure{Reason: payment.Unsupported}
	}

	reply, err := c.post(ctx, call{provider: provider, path: path, correlator: correlator, body: body})
	if err != nil {
		return payment.Answer{}, transportFailure(ctx, err)
	}
	if reply.status != http.StatusOK {
		if signal.refusal != nil && signal.refusal(reply) {
			return payment.Answer{Result: payment.No}, nil
		}
		return payment.Answer{}, statusFailure(ctx, reply)
	}
	answer, err := signal.read(q, reply.body)
	if err != nil {
		return payment.Answer{}, &Failure{Reason: payment.Malformed, Status: reply.status}
	}
	return answer, nil
}
