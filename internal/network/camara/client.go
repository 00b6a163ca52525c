// Package camara asks a mobile operator about a phone, through the CAMARA
// network APIs. Its answers and errors hold nothing personal, so both may be
// kept in a workflow's history.
//
// A check passes, in this order, the cache, any identical call under way, its
// API's breaker and its provider's quota, and only then goes on the wire.
package camara

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/google/uuid"

	"simshield/internal/ledger/seal"
	"simshield/internal/network/quota"
	"simshield/internal/network/redislink"
	"simshield/internal/payment"
)

// Config lists the operators that a Client can ask. All else is optional.
type Config struct {
	Providers []Provider
	// Timeouts bounds single checks more tightly than their callers' deadlines do.
	Timeouts map[payment.Check]time.Duration
	// Lifetimes says how long answers are cached. Only the checks in DefaultLifetimes can be.
	Lifetimes map[payment.Check]time.Duration
	// Redis shares the cache and each provider's quota with other processes.
	Redis    *redislink.Redis
	Observer Observer
	// Budget bounds the checks of all providers together. Subscriptions are outside it.
	Budget *quota.Budget
}

// Client asks operators. It is safe for concurrent use.
type Client struct {
	operators []*operator
	signals   map[payment.Check]signal
	timeouts  map[payment.Check]time.Duration
	cache     *cache
	flights   flights
	observer  Observer
}

// Question is one check about one phone.
type Question struct {
	Check payment.Check
	Phone payment.Phone
	// Payment and Merchant say who asks. They are not sent to the operator.
	Payment  string
	Merchant string
	// Provider names the one to ask first, as a card's record may. It is empty to go by the number.
	Provider string
	// Arrived is when the asker's own request came. An identical call that was
	// made after it, and is still under way, answers this question too.
	Arrived time.Time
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
	c := &Client{
		signals: signals(), timeouts: cfg.Timeouts, cache: newCache(cfg.Lifetimes, cfg.Redis),
		observer: cmp.Or[Observer](cfg.Observer, unobserved{}),
	}
	for _, provider := range cfg.Providers {
		if err := provider.validate(); err != nil {
			return nil, fmt.Errorf("operator %q: %w", provider.Name, err)
		}
		c.operators = append(c.operators, newOperator(provider, cfg, c.observer))
	}
	return c, nil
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
		answer, failure = c.ask(ctx, o, q, trace.Correlator)
	}
	if failure != nil {
		answer = payment.Answer{Unknown: failure.Reason}
	}
	took := time.Since(began)
	// An answer that another call brought keeps that call's correlator: the operator knows no other.
	trace.Correlator, trace.Cached = cmp.Or(answer.Trace.Correlator, trace.Correlator), answer.Trace.Cached
	trace.Millis = took.Milliseconds()
	answer.Check, answer.Trace = q.Check, trace
	c.observer.Called(trace.Provider, q.Check, outcomeOf(answer), took)
	return answer, failure.orNil()
}

func (c *Client) ask(ctx context.Context, o *operator, q Question, correlator string) (payment.Answer, *Failure) {
	signal := c.signals[q.Check]
	q.KYC = fieldsTakenAt(o.Paths[q.Check], q.KYC)
	request, possible := o.callFor(signal, q)
	if !possible {
		return payment.Answer{}, &Failure{Reason: payment.Unsupported}
	}
	request.correlator = correlator

	name := o.nameOf(q, request)
	if answer, found := c.cache.get(ctx, q, name); found {
		return answer, nil
	}
	return c.flights.share(ctx, name, q.freshSince(), func() (payment.Answer, *Failure) {
		got, failure := o.guardedExchange(ctx, request, cmp.Or(q.Payment, correlator), cmp.Or(c.timeouts[q.Check], callTimeout))
		if failure != nil {
			return payment.Answer{}, failure
		}
		answer, failure := signal.answer(ctx, q, got)
		if failure == nil {
			answer.Trace.Correlator = correlator
			c.cache.put(ctx, q, name, answer)
		}
		return answer, failure
	})
}
