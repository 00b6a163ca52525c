package camara

import (
	"context"
	"net/http"
	"strings"
	"sync"
	"time"
)

// warmEvery is under the minute after which load balancers tend to drop an idle connection.
const warmEvery = 45 * time.Second

// KeepWarm holds a TLS connection open to each provider until the context ends,
// so that a payment after a quiet spell spends none of its deadline on a
// handshake. Its requests carry no credential, so none can be billed.
func (c *Client) KeepWarm(ctx context.Context) {
	var running sync.WaitGroup
	for _, o := range c.operators {
		if strings.HasPrefix(o.BaseURL, "https:") {
			running.Go(func() { o.keepWarm(ctx) })
		}
	}
	running.Wait()
}

func (o *operator) keepWarm(ctx context.Context) {
	for {
		if req, err := http.NewRequestWithContext(ctx, http.MethodHead, o.locate("/"), nil); err == nil {
			_, _ = send(o.http, req) // any answer will do, and real calls will report the lack of one
		}
		select {
		case <-time.After(warmEvery):
		case <-ctx.Done():
			return
		}
	}
}
