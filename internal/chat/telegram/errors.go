package telegram

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"time"

	tgbotapi "github.com/go-telegram-bot-api/telegram-bot-api/v5"
)

// Errors other than these, and than RateLimited, are worth a retry.
var (
	// ErrUnreachable means that the chat blocked the bot, was deleted or never existed. It is final.
	ErrUnreachable = errors.New("the chat cannot be reached")
	// ErrRejected means that Telegram will refuse the same request again: a bad token, a message that is gone.
	ErrRejected = errors.New("the request was rejected")
)

var (
	errNotModified = errors.New("the message already reads so")
	errConflict    = errors.New("another poller or a webhook is using this token")
	errMalformed   = errors.New("the answer is not the Bot API's")
)

// RateLimited means that the request may be sent again after a pause.
type RateLimited struct{ RetryAfter time.Duration }

func (e *RateLimited) Error() string { return "rate limited: retry after " + e.RetryAfter.String() }

// classify returns an error that never wraps err, whose text can hold the token.
func (c *Client) classify(ctx context.Context, err error) error {
	if refusal, ok := errors.AsType[*tgbotapi.Error](err); ok {
		return classifyRefusal(refusal)
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	transport, ok := errors.AsType[*url.Error](err)
	if !ok {
		return errMalformed
	}
	cause := transport.Err.Error()
	if c.token != "" {
		cause = strings.NewReplacer(c.token, "[token]", url.QueryEscape(c.token), "[token]").Replace(cause)
	}
	return errors.New(cause)
}

// classifyRefusal leaves out Telegram's description, which can quote the request.
func classifyRefusal(refusal *tgbotapi.Error) error {
	code, description := refusal.Code, strings.ToLower(refusal.Message)
	switch {
	case code == http.StatusTooManyRequests:
		return &RateLimited{RetryAfter: time.Duration(max(refusal.RetryAfter, 1)) * time.Second}
	case code == http.StatusConflict:
		return errConflict
	case code < http.StatusBadRequest || code >= http.StatusInternalServerError:
		return fmt.Errorf("status %d", code)
	case code == http.StatusForbidden, strings.Contains(description, "chat not found"):
		return ErrUnreachable
	case strings.Contains(description, "message is not modified"):
		return errNotModified
	case code == http.StatusUnauthorized, code == http.StatusNotFound:
		return fmt.Errorf("%w with status %d: check the bot's token", ErrRejected, code)
	default:
		return fmt.Errorf("%w with status %d", ErrRejected, code)
	}
}
