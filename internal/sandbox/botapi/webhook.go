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

type deliveryFailure struct {
	at     time.Time
	reason string
}

func (s *Simulator) webhookInfo() object {
	info := object{"url": s.webhook.url, "has_custom_certificate": false, "pending_update_count": len(s.updates)}
	if last := s.undelivered; last.reason != "" {
		info["last_error_date"], info["last_error_message"] = last.at.Unix(), last.reason
	}
	return info
}

// setWebhook takes only loopback addresses: the token is public, so any other
// would let a caller aim this process at its network.
func (s *Simulator) setWebhook(p params) (any, *refusal) {
	if p["url"] != "" && !isLoopback(p["url"]) {
		return nil, refuse(http.StatusBadRequest, "bad webhook: the sandbox delivers only to an HTTP URL on loopback")
	}
	s.webhook, s.undelivered = webhook{url: p["url"], secret: p["secret_token"]}, deliveryFailure{}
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
		failure := hook.post(ctx, client, next.Body)
		s.mu.Lock()
		if failure == "" {
			s.commit(change{Confirmed: []int{next.ID}})
		} else {
			s.undelivered = deliveryFailure{at: time.Now(), reason: failure}
			s.await(ctx, &s.news, redeliveryPause, func() bool { return s.webhook != hook })
		}
	}
}

// post returns why a delivery failed, or "".
func (h webhook) post(ctx context.Context, client *http.Client, body []byte) string {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, h.url, bytes.NewReader(body))
	if err != nil {
		return "Invalid webhook URL"
	}
	request.Header.Set("Content-Type", "application/json")
	if h.secret != "" {
		request.Header.Set("X-Telegram-Bot-Api-Secret-Token", h.secret)
	}
	response, err := client.Do(request)
	if err != nil {
		return "Connection failed"
	}
	if response.Body.Close() != nil || response.StatusCode/100 != 2 {
		return "Wrong response from the webhook: " + response.Status
	}
	return ""
}
