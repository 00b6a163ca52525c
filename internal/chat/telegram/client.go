// Package telegram speaks the Telegram Bot API. Nothing it returns or logs holds
// the bot's token, a chat id or chat text, so its errors may enter a workflow's
// history.
package telegram

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"strings"
	"sync/atomic"
	"time"

	tgbotapi "github.com/go-telegram-bot-api/telegram-bot-api/v5"
	"golang.org/x/time/rate"
)

const (
	callTimeout = 15 * time.Second
	// Rate and burst together stay within Telegram's 30 messages a second.
	messageRate  = 25
	messageBurst = 5
)

// Client is one bot. It is safe for concurrent use.
type Client struct {
	// Unpaced lifts the limit on messages a second, which a simulator does not
	// need. Set it before the first call.
	Unpaced bool
	// Observe, if set before the first call, follows each attempt at a job. The
	// error is nil when Telegram did its part, even if one chat could not be reached.
	Observe func(Job, error)

	// Token gives the bot's token at each call. Replace it before the first, if the token can be rotated.
	Token func() string

	endpoint string
	http     *http.Client
	log      *slog.Logger
	pace     *rate.Limiter
	username atomic.Pointer[string]
}

// New makes a client without calling Telegram, so an outage cannot stop start-up.
func New(baseURL, token string, log *slog.Logger) *Client {
	if log == nil {
		log = slog.New(slog.DiscardHandler)
	}
	return &Client{
		// The library uses the endpoint as a format string.
		endpoint: strings.ReplaceAll(strings.TrimRight(baseURL, "/"), "%", "%%") + "/bot%s/%s",
		Token:    func() string { return token },
		http: &http.Client{
			Transport: &http.Transport{
				Proxy:               http.ProxyFromEnvironment,
				MaxIdleConnsPerHost: 64,
				IdleConnTimeout:     time.Minute,
			},
			// A redirect would carry the token to another host, as the referrer.
			CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		},
		log:  log,
		pace: rate.NewLimiter(messageRate, messageBurst),
	}
}

// Username is the bot's name in t.me links. It is remembered after the first success.
func (c *Client) Username(ctx context.Context) (string, error) {
	if name := c.username.Load(); name != nil {
		return *name, nil
	}
	var me tgbotapi.User
	if err := c.call(ctx, "getMe", nil, &me); err != nil {
		return "", err
	}
	if me.UserName == "" {
		return "", errors.New("telegram getMe: the answer has no username")
	}
	c.username.Store(&me.UserName)
	return me.UserName, nil
}

// InvitationURL is the deep link that opens a bot with an invitation's token.
func InvitationURL(username, token string) string {
	return "https://t.me/" + username + "?start=" + token
}

// call runs one method and, unless result is nil, decodes its answer.
func (c *Client) call(ctx context.Context, method string, params tgbotapi.Params, result any) error {
	timeout := callTimeout
	if method == "getUpdates" {
		timeout += longPoll
	}
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()

	// The library takes no context, so each call gets a bot of its own that carries one.
	bot := tgbotapi.BotAPI{Token: c.Token(), Client: doer(func(r *http.Request) (*http.Response, error) {
		return c.http.Do(r.WithContext(ctx))
	})}
	bot.SetAPIEndpoint(c.endpoint)
	answer, err := bot.MakeRequest(method, params)
	if err != nil {
		return fmt.Errorf("telegram %s: %w", method, c.classify(ctx, err, params))
	}
	if result != nil && json.Unmarshal(answer.Result, result) != nil {
		return fmt.Errorf("telegram %s: %w", method, errMalformed)
	}
	return nil
}

type doer func(*http.Request) (*http.Response, error)

func (d doer) Do(r *http.Request) (*http.Response, error) { return d(r) }
