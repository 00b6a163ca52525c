package botapi

import (
	"bytes"
	"context"
	"net"
	"net/http"
	"net/url"
	"time"
)

const (
	deliveryTimeout = 30 * time.Second
	redeliveryPause = 250 * time.Millisecond
)

// webhook stays out of the file, as it holds a secret. A bot sets it when it starts.
type webhook struct{ url, secret string }

// setWebhook takes only loopback addresses: the token is public, so any other
// would let a caller aim this process at its network.
func (s *Simulator) setWebhook(p params) (any, *refusal) {
	if p["url"] != "" && !isLoopback(p["url"]) {
		return nil, refuse(http.StatusBadRequest, "bad webhook: the sandbox delivers only to an HTTP URL on loopback")
	}
	s.webhook = webhook{url: p["url"], secret: p["secret_token"]}
	s.news.fire()
	return true, nil
}

func isLoopback(address string) bool {
	u, err := url.Parse(address)
	if err != nil || (u.Scheme != "http" && u.Scheme != "https") {
		return false
	}
	return u.Hostname() == "localhost" || net.ParseIP(u.Hostname()).IsLoopback()
}

// deliver posts updates to the webhook, in order, each until it is accepted.
func (s *Simulator) deliver(ctx context.Context) {
	client := &http.Client{
		Transport:     &http.Transport{},
		Timeout:       deliveryTimeout,
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
	defer client.CloseIdleConnections()
	s.mu.Lock()
	defer s.mu.Unlock()
	for ctx.Err() == nil {
		if !s.await(ctx, &s.news, time.Hour, func() bool { return s.webhook.url != "" && len(s.updates) > 0 }) {
			continue
		}
		hook, next := s.webhook, s.updates[0]
		s.mu.Unlock()
		accepted := hook.post(ctx, client, next.Body)
		s.mu.Lock()
		if accepted {
			s.commit(change{Confirmed: []int{next.ID}})
		} else {
			s.await(ctx, &s.news, redeliveryPause, func() bool { return s.webhook != hook })
		}
	}
}

func (h webhook) post(ctx context.Context, client *http.Client, body []byte) bool {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, h.url, bytes.NewReader(body))
	if err != nil {
		return false
	}
	request.Header.Set("Content-Type", "application/json")
	if h.secret != "" {
		request.Header.Set("X-Telegram-Bot-Api-Secret-Token", h.secret)
	}
	response, err := client.Do(request)
	if err != nil {
		return false
	}
	return response.Body.Close() == nil && response.StatusCode/100 == 2
}
