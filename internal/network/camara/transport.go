package camara

import (
	"bytes"
	"cmp"
	"context"
	"crypto/tls"
	"encoding/json"
	"io"
	"net"
	"net/http"
	"time"

	"github.com/google/uuid"

	"simshield/internal/network/quota"
	"simshield/internal/payment"
)

const (
	// maxBodyBytes is many times the longest real answer, a full KYC match.
	maxBodyBytes = 64 << 10
	// callTimeout is a backstop for callers with no deadline of their own.
	callTimeout = 30 * time.Second
	// idleConnections keeps a burst's connections warm: each payment makes up
	// to nine calls at once, and a TLS handshake would eat into its deadline.
	idleConnections = 512
)

func newTransport(security *tls.Config) *http.Transport {
	return &http.Transport{
		Proxy:                  http.ProxyFromEnvironment,
		DialContext:            (&net.Dialer{Timeout: 5 * time.Second}).DialContext,
		TLSClientConfig:        security.Clone(),
		TLSHandshakeTimeout:    5 * time.Second,
		ForceAttemptHTTP2:      true,
		MaxIdleConnsPerHost:    idleConnections,
		IdleConnTimeout:        5 * time.Minute,
		MaxResponseHeaderBytes: maxBodyBytes,
		// All calls share one HTTP/2 connection, so a dead one must be noticed.
		HTTP2: &http.HTTP2Config{SendPingTimeout: 15 * time.Second, PingTimeout: 5 * time.Second},
	}
}

func newHTTPClient(transport http.RoundTripper, wrap func(http.RoundTripper) http.RoundTripper) *http.Client {
	if wrap != nil {
		transport = wrap(transport)
	}
	return &http.Client{
		Transport: transport, Timeout: callTimeout,
		// A redirect would carry the key and the number to another host.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
}

// call is one request to a provider.
type call struct {
	api          payment.Check
	method, path string
	correlator   string
	// body is nil for a request that has none.
	body   object
	access access
	claim  quota.Claim
}

// reply is a provider's whole response.
type reply struct {
	status int
	header http.Header
	body   []byte
}

func (r reply) succeeded() bool { return r.status/100 == 2 }

func (o *operator) request(ctx context.Context, c call) (*http.Request, *Failure) {
	var body bytes.Buffer
	if c.body != nil && json.NewEncoder(&body).Encode(c.body) != nil {
		return nil, &Failure{Reason: payment.Rejected}
	}
	req, err := http.NewRequestWithContext(ctx, c.method, o.locate(c.path), &body)
	if err != nil {
		return nil, &Failure{Reason: payment.Rejected}
	}
	if c.body != nil {
		req.Header.Set("Content-Type", "application/json")
	}
	req.Header.Set("Accept", "application/json")
	for name, value := range o.Headers {
		req.Header.Set(name, value)
	}
	req.Header.Set(o.Profile.CorrelatorHeader, cmp.Or(c.correlator, uuid.NewString()))
	return req, o.auth().sign(req, c.access)
}

func send(client *http.Client, req *http.Request) (reply, *Failure) {
	res, err := client.Do(req)
	if err != nil {
		return reply{}, transportFailure(req.Context(), err)
	}
	defer func() { _ = res.Body.Close() }()
	got := reply{status: res.StatusCode, header: res.Header}
	got.body, err = io.ReadAll(io.LimitReader(res.Body, maxBodyBytes+1))
	switch {
	case !got.succeeded():
		// An error's status stands even when its body is cut off or is a long page.
		return got, nil
	case err != nil:
		return reply{}, transportFailure(req.Context(), err)
	case len(got.body) > maxBodyBytes:
		return reply{}, got.malformed()
	default:
		return got, nil
	}
}
