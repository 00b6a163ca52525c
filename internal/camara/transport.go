package camara

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"net"
	"net/http"
	"time"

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

func newHTTPClient() *http.Client {
	return &http.Client{
		Timeout: callTimeout,
		// A redirect would carry the key and the number to another host.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		Transport: &http.Transport{
			Proxy:                  http.ProxyFromEnvironment,
			DialContext:            (&net.Dialer{Timeout: 5 * time.Second}).DialContext,
			TLSHandshakeTimeout:    5 * time.Second,
			ForceAttemptHTTP2:      true,
			MaxIdleConnsPerHost:    idleConnections,
			IdleConnTimeout:        5 * time.Minute,
			MaxResponseHeaderBytes: maxBodyBytes,
			// All calls share one HTTP/2 connection, so a dead one must be noticed.
			HTTP2: &http.HTTP2Config{SendPingTimeout: 15 * time.Second, PingTimeout: 5 * time.Second},
		},
	}
}

// call is one request to a provider.
type call struct {
	provider   Provider
	path       string
	correlator string
	body       object
}

// reply is a provider's whole response.
type reply struct {
	status int
	header http.Header
	body   []byte
}

// post sends a call, and once more if its credential is refused and there is another.
func (c *Client) post(ctx context.Context, call call) (reply, error) {
	for renewed := false; ; renewed = true {
		req, err := call.request(ctx)
		if err != nil {
			return reply{}, err
		}
		got, err := c.send(req)
		if err != nil || renewed || !got.refusesCredential() || !call.provider.auth.renew(req) {
			return got, err
		}
	}
}

func (c call) request(ctx context.Context) (*http.Request, error) {
	body, err := json.Marshal(c.body)
	if err != nil {
		return nil, &Failure{Reason: payment.Rejected}
	}
	req, err := http.NewRequestWithContext(ctx, http.MethodPost, c.provider.baseURL+c.path, bytes.NewReader(body))
	if err != nil {
		return nil, &Failure{Reason: payment.Rejected}
	}
	req.Header.Set("Content-Type", "application/json")
	req.Header.Set("Accept", "application/json")
	req.Header.Set("X-Correlator", c.correlator)
	return req, c.provider.auth.sign(req)
}

func (c *Client) send(req *http.Request) (reply, error) {
	res, err := c.http.Do(req)
	if err != nil {
		return reply{}, err
	}
	defer func() { _ = res.Body.Close() }()
	body, err := io.ReadAll(io.LimitReader(res.Body, maxBodyBytes+1))
	if res.StatusCode != http.StatusOK {
		// An error's status stands even when its body is cut off or is a long page.
		return reply{status: res.StatusCode, header: res.Header, body: body}, nil
	}
	if err != nil {
		return reply{}, err
	}
	if len(body) > maxBodyBytes {
		return reply{}, &Failure{Reason: payment.Malformed, Status: res.StatusCode}
	}
	return reply{status: res.StatusCode, header: res.Header, body: body}, nil
}
