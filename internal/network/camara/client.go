// Package camara asks a mobile operator about a phone, through the CAMARA
// network APIs. Its answers and errors hold nothing personal, so both may be
// kept in a workflow's history.
//
// A check is routed to a provider. It then passes, in this order, the cache, any
// identical call under way, its API's breaker and its provider's quota, and only
// then goes on the wire, in the form that the provider's profile gives.
package camara

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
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
	// WrapTransport sees every request to a provider, sign-in included, with its caller's context.
	WrapTransport func(http.RoundTripper) http.RoundTripper
}

// Client asks operators. It is safe for concurrent use.
type Client struct {
	operators   []*operator
	timeouts    map[payment.Check]time.Duration
	vault       *vault
	cache       cache
	tokens      *tokenStore
	sharedCalls sharedCalls
	observer    Observer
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
	// HideNumber keeps the number out of AuthorizeURL, for a link that a till which must not learn it could open.
	HideNumber bool
}

// New checks the providers and returns a client. It makes no call.
func New(cfg Config) (*Client, error) {
	if len(cfg.Providers) == 0 {
		return nil, errors.New("no operator is configured")
	}
	cfg.Observer = cmp.Or[Observer](cfg.Observer, unobserved{})
	kept := newVault(cfg.Redis)
	c := &Client{
		timeouts: cfg.Timeouts,
		vault:    kept,
		cache:    newCache(cfg.Lifetimes, kept),
		tokens:   newTokenStore(kept),
		observer: cfg.Observer,
	}
	for _, provider := range cfg.Providers {
		o := newOperator(provider, cfg, c.tokens)
		if err := o.validate(); err != nil {
			return nil, fmt.Errorf("operator %q: %w", provider.Name, err)
		}
		c.operators = append(c.operators, o)
	}
	return c, nil
}

// Close ends the grants that are under way, and drops the pooled connections.
func (c *Client) Close() {
	c.tokens.close()
	for _, o := range c.operators {
		o.close()
	}
}

// Ask makes one attempt at a check; retrying is the caller's job. When a
// provider says that the number is not its own, or may mean that, the attempt goes on to the next.
//
// The answer always has its Check and Trace. Every error is a *Failure, and its
// reason is then the answer's Unknown. An operator that replies but cannot tell
// is no error: the answer is Inconclusive, or NotOnMobileData.
func (c *Client) Ask(ctx context.Context, q Question) (payment.Answer, error) {
	began, trace := time.Now(), payment.Trace{Correlator: uuid.NewString()}
	answer, failure := c.askInTurn(ctx, q, &trace)
	if failure != nil {
		answer = payment.Answer{Unknown: failure.Reason}
		if failure.rejects() && q.Key != nil {
			trace.Rejected = q.Key.Hash("rejected", string(q.Phone))[:8]
		}
	}
	took := time.Since(began)
	// An answer that another call brought keeps that call's correlator: the operator knows no other.
	trace.Correlator, trace.Cached = cmp.Or(answer.Trace.Correlator, trace.Correlator), answer.Trace.Cached
	trace.Millis = took.Milliseconds()
	trace.Shared = answer.Trace.Shared
	answer.Check, answer.Trace = q.Check, trace
	c.observer.Called(trace.Provider, q.Check, outcomeOf(answer), took)
	return answer, failure.orNil()
}

// askInTurn asks the providers in order, and notes in the trace whose answer it returns. If none has the number,
// it prefers a refusal that may have had another cause.
func (c *Client) askInTurn(ctx context.Context, q Question, trace *payment.Trace) (answer payment.Answer, failure *Failure) {
	failure = &Failure{Reason: payment.NoCoverage}
	var took time.Duration
	var doubt *Failure
	var doubter string
	for i, o := range c.candidates(ctx, q) {
		if i > 0 {
			if !o.Profile.Offers(q.Check) {
				continue
			}
			c.observer.Called(trace.Provider, q.Check, string(failure.Reason), took)
			trace.Detours++
		}
		began := time.Now()
		answer, failure = c.ask(ctx, o, q, trace.Correlator)
		trace.Provider, took = o.Name, time.Since(began)
		if i > 0 && failure == nil {
			c.vault.put(ctx, homeOf(q), o.Name, homeKept)
		}
		switch {
		case failure.doubtsNumber():
			doubt, doubter = failure, o.Name
		case !failure.disownsNumber():
			return answer, failure
		}
	}
	if doubt != nil {
		failure, trace.Provider = doubt, doubter
	}
	return answer, failure
}

func (c *Client) ask(ctx context.Context, o *operator, question Question, correlator string) (payment.Answer, *Failure) {
	q, request, possible := o.callFor(question)
	if !possible {
		return payment.Answer{}, &Failure{Reason: payment.Unsupported}
	}
	request.correlator = correlator

	at := o.slotFor(q, request)
	if answer, found := c.cache.get(ctx, q.Check, at); found {
		return answer, nil
	}
	return c.sharedCalls.share(ctx, at.name, q.freshSince(), func() (payment.Answer, *Failure) {
		got, failure := o.guardedExchange(ctx, request, cmp.Or(q.Payment, correlator), cmp.Or(c.timeouts[q.Check], callTimeout))
		if failure != nil {
			return payment.Answer{}, failure
		}
		answer, failure := o.signals[q.Check].answer(ctx, q, got)
		if failure == nil {
			answer.Trace.Correlator = correlator
			c.cache.put(ctx, q.Check, at, answer)
		}
		return answer, failure
	})
}
