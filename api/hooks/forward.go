package hooks

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net/http"
	"strings"
	"time"

	"simshield/api/request"
)

// forwarded is what the issuer's own endpoint said. It is the zero value when there is no such endpoint.
type forwarded struct {
	answer   object
	header   http.Header
	approved bool
	// failure is the problem that the processor is given, so that its own setting decides.
	failure error
}

func (f forwarded) declined() bool { return f.answer != nil && !f.approved }

// newForwarder follows no redirect, as no processor would.
func newForwarder() *http.Client {
	return &http.Client{
		Transport: &http.Transport{
			Proxy: http.ProxyFromEnvironment, MaxIdleConnsPerHost: 64, IdleConnTimeout: time.Minute, ForceAttemptHTTP2: true,
		},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
}

// forward passes a request on with its body and its signature unchanged. The result comes by the context's end.
func (h hook) forward(call request.Call, header http.Header, body []byte) <-chan forwarded {
	result := make(chan forwarded, 1)
	if h.ForwardURL == "" {
		result <- forwarded{}
		return result
	}
	header = header.Clone()
	// These are about one connection. Without Accept-Encoding, the client unpacks the answer itself.
	for _, name := range []string{"Accept-Encoding", "Connection", "Expect", "Keep-Alive", "Te", "Upgrade"} {
		header.Del(name)
	}
	go func() { result <- h.ask(call.Context, header, body) }()
	return result
}

func (h hook) ask(ctx context.Context, header http.Header, body []byte) forwarded {
	failed := func(status int, what string) forwarded {
		if ctx.Err() != nil {
			status, what = http.StatusGatewayTimeout, "did not answer in time"
		}
		return forwarded{failure: request.Problemf(status, "The endpoint at %s_FORWARD_URL %s.", strings.ToUpper(h.Name), what)}
	}
	out, err := http.NewRequestWithContext(ctx, http.MethodPost, h.ForwardURL, bytes.NewReader(body))
	if err != nil {
		return failed(http.StatusBadGateway, "has no valid address")
	}
	out.Header = header
	response, err := h.forwarder.Do(out)
	if err != nil {
		return failed(http.StatusBadGateway, "cannot be reached")
	}
	defer func() { _ = response.Body.Close() }()
	if status := response.StatusCode; status != http.StatusOK {
		if status < http.StatusBadRequest {
			return failed(http.StatusBadGateway, fmt.Sprint("answered ", status))
		}
		return failed(status, fmt.Sprint("answered ", status))
	}
	var answer object
	decoder := json.NewDecoder(io.LimitReader(response.Body, maxBody))
	decoder.UseNumber() // its amounts go back digit for digit
	err = decoder.Decode(&answer)
	approves, wellFormed := h.door.approves(answer)
	if err != nil || !wellFormed {
		return failed(http.StatusBadGateway, "gave no decision")
	}
	return forwarded{answer: answer, header: response.Header, approved: approves}
}

// without copies an answer, which may be nil, and leaves out some of its fields.
func without(answer object, fields ...string) object {
	kept := object{}
	maps.Copy(kept, answer)
	for _, field := range fields {
		delete(kept, field)
	}
	return kept
}
