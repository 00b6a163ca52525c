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

	"simshield/internal/chat"
)

// Errors other than these, and than RateLimited, are worth a retry.
var (
	// ErrUnreachable means that the chat blocked the bot, was deleted or never existed. It is final.
	ErrUnreachable = chat.ErrUnreachable
	// ErrRejected means that Telegram will refuse the same request again: a bad token, a message that is gone.
	ErrRejected = chat.ErrRejected
)

// ErrConflict means that some of the bot's updates go elsewhere.
var ErrConflict = errors.New("another poller or webhook is using this token")

// maxReasonRunes bounds what is repeated of Telegram's own words.
const maxReasonRunes = 200

var (
	errNotModified = errors.New("the message already reads so")
	errMalformed   = errors.New("the answer is not the Bot API's")
)

// RateLimited means that the request may be sent again after a pause.
type RateLimited = chat.RateLimited

// classify returns an error that never wraps err, whose text can hold the token.
func (c *Client) classify(ctx context.Context, err error, params tgbotapi.Params) error {
	if refusal, ok := errors.AsType[*tgbotapi.Error](err); ok {
		// Telegram's description can quote the request, so it is kept only where no chat is involved.
		if params["chat_id"] != "" || refusal.Message == "" {
			return classifyRefusal(refusal)
		}
		return fmt.Errorf("%w (%s)", classifyRefusal(refusal), c.scrub(refusal.Message, params))
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	transport, ok := errors.AsType[*url.Error](err)
	if !ok {
		return errMalformed
	}
	return errors.New(c.scrub(transport.Err.Error(), params))
}

// scrub makes the words of others fit for a log: one short line, with no secret.
func (c *Client) scrub(text string, params tgbotapi.Params) string {
	if token := c.Token(); token != "" {
		text = strings.NewReplacer(token, "[token]", url.QueryEscape(token), "[token]").Replace(text)
	}
	if secret := params["secret_token"]; secret != "" {
		text = strings.ReplaceAll(text, secret, "[secret]")
	}
	runes := []rune(strings.Join(strings.Fields(text), " "))
	return string(runes[:min(len(runes), maxReasonRunes)])
}

func classifyRefusal(refusal *tgbotapi.Error) error {
	code, description := refusal.Code, strings.ToLower(refusal.Message)
	switch {
	case code == http.StatusTooManyRequests:
		return &RateLimited{RetryAfter: time.Duration(max(refusal.RetryAfter, 1)) * time.Second}
	case code == http.StatusConflict:
		return ErrConflict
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
