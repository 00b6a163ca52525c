// Package webhook delivers events, signed by the Standard Webhooks scheme, to
// addresses that come only from the settings. It makes one attempt; Temporal retries.
package webhook

import (
	"bytes"
	"context"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"sync"
	"time"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"
)

// Secret signs events.
type Secret struct{ signer *standardwebhooks.Webhook }

// ParseSecret reads a secret in the scheme's form: whsec_, then base64.
func ParseSecret(text string) (Secret, error) {
	const leastBytes = 24
	key, err := base64.StdEncoding.DecodeString(strings.TrimPrefix(text, "whsec_"))
	if err != nil || len(key) < leastBytes {
		return Secret{}, errors.New("must be whsec_ and 24 or more bytes in base64; make one with `echo whsec_$(openssl rand -base64 32)`")
	}
	signer, err := standardwebhooks.NewWebhookRaw(key)
	return Secret{signer}, err
}

// Endpoint is a receiver. With two secrets, as during a rotation, events carry both signatures.
type Endpoint struct {
	URL     string
	Secrets []Secret
	// Simulated marks the sandbox's own receiver.
	Simulated bool
}

// Endpoints is every receiver. One with no URL takes no events.
type Endpoints struct {
	Merchants  map[string]Endpoint
	Operations Endpoint
	// Issuer gets the events about every caller's payments.
	Issuer Endpoint
}

// Of returns a merchant's receiver, or for no merchant, that of operations.
func (e Endpoints) Of(merchant string) Endpoint {
	if merchant == "" {
		return e.Operations
	}
	return e.Merchants[merchant]
}

// Sender delivers events.
type Sender struct {
	// Endpoints gives the receivers as they are now, as their secrets may be rotated.
	Endpoints func() Endpoints
	client    *http.Client
	tried     func(delivered bool)

	mu sync.Mutex
	// underWay counts the attempts at each URL.
	underWay map[string]int
}

// NewSender returns a sender that follows no redirect: one could lead inside our own network.
// It calls tried after each attempt.
func NewSender(endpoints func() Endpoints, tried func(delivered bool)) *Sender {
	return &Sender{Endpoints: endpoints, tried: tried, underWay: map[string]int{}, client: &http.Client{
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}
}

// Serves reports whether a merchant takes webhooks.
func (s *Sender) Serves(merchant string) bool { return s.Endpoints().Merchants[merchant].URL != "" }

// Send posts an event under its id. Only a 2xx is a delivery, and any other
// answer is a *Refusal. Its errors do not hold the URL, which may hold a token.
func (s *Sender) Send(ctx context.Context, to Endpoint, id string, event any) error {
	defer s.count(to, -1)
	if s.count(to, +1) > mostUnderWay {
		return ErrBusy
	}
	err := s.post(ctx, to, id, event)
	s.tried(err == nil)
	return err
}

// mostUnderWay keeps a receiver that hangs from taking up all of a worker's places.
const mostUnderWay = 64

// ErrBusy means that nothing was sent, as the receiver has still to answer many events.
var ErrBusy = errors.New("the receiver has not answered the events before this one")

func (s *Sender) count(to Endpoint, change int) int {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.underWay[to.URL] += change
	return s.underWay[to.URL]
}

func (s *Sender) post(ctx context.Context, to Endpoint, id string, event any) error {
	body, err := json.Marshal(event)
	if err != nil {
		return err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, to.URL, bytes.NewReader(body))
	if err != nil {
		return errors.New("the webhook's URL is not valid")
	}
	now := time.Now()
	signatures := make([]string, len(to.Secrets))
	for i, secret := range to.Secrets {
		if signatures[i], err = secret.signer.Sign(id, now, body); err != nil {
			return err
		}
	}
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set(standardwebhooks.HeaderWebhookID, id)
	request.Header.Set(standardwebhooks.HeaderWebhookTimestamp, strconv.FormatInt(now.Unix(), 10))
	request.Header.Set(standardwebhooks.HeaderWebhookSignature, strings.Join(signatures, " "))

	response, err := s.client.Do(request)
	if withURL, ok := errors.AsType[*url.Error](err); ok {
		err = withURL.Err
	}
	if err != nil {
		return fmt.Errorf("the receiver cannot be reached: %w", err)
	}
	defer func() { _ = response.Body.Close() }()
	_, _ = io.CopyN(io.Discard, response.Body, 4<<10) // lets the connection be used again
	if response.StatusCode/100 != 2 {
		return refusalOf(response, time.Now())
	}
	return nil
}
