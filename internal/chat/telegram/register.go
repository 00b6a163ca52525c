package telegram

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"time"

	tgbotapi "github.com/go-telegram-bot-api/telegram-bot-api/v5"
)

const (
	// checkEvery is the pause between looks at a webhook that is well.
	checkEvery = 30 * time.Second
	// errorLifetime is how long a failed delivery counts, since Telegram keeps the last one for good.
	errorLifetime = 10 * time.Minute
)

// ErrNoWebhook means that Telegram has no address to deliver updates to.
var ErrNoWebhook = errors.New("no webhook is set")

// CheckPort holds a webhook's address to the rule of Telegram's own servers. A self-hosted one may take any port.
func CheckPort(address string) error {
	if u, err := url.Parse(address); err != nil || !slices.Contains([]string{"", "443", "80", "88", "8443"}, u.Port()) {
		return errors.New("must be on port 443, 80, 88 or 8443, as Telegram delivers to no other")
	}
	return nil
}

// SetWebhook has Telegram post updates to address, with the secret in a header.
func (c *Client) SetWebhook(ctx context.Context, address, secret string) error {
	params := tgbotapi.Params{"url": address, "secret_token": secret, "allowed_updates": allowedUpdates}
	return c.call(ctx, "setWebhook", params, nil)
}

// CheckWebhook asks Telegram whether it delivers to address, and says what is amiss.
// Another address is ErrConflict, and is not named: its path may hold a secret.
func (c *Client) CheckWebhook(ctx context.Context, address string) error {
	var info tgbotapi.WebhookInfo
	switch err := c.call(ctx, "getWebhookInfo", nil, &info); {
	case err != nil:
		return err
	case info.URL == "":
		return ErrNoWebhook
	case info.URL != address:
		return fmt.Errorf("%w: the webhook is set to another address", ErrConflict)
	case info.PendingUpdateCount > 0 && time.Since(time.Unix(int64(info.LastErrorDate), 0)) < errorLifetime:
		return fmt.Errorf(
			"the webhook is failing, and updates are waiting (%d): %s", info.PendingUpdateCount, c.scrub(info.LastErrorMessage, nil),
		)
	default:
		return nil
	}
}

// KeepWebhook sets the webhook and watches it until ctx ends. It keeps trying,
// so that an outage at Telegram stops no payment, and sets it again if it is lost or its secret changes.
func (c *Client) KeepWebhook(ctx context.Context, address string, secret func() string) {
	k, reception := keeper{client: c, address: address, secret: secret}, reception{client: c}
	for backoff := time.Second; ; {
		err := k.tend(ctx)
		if ctx.Err() != nil {
			return
		}
		reception.observe(err)
		if err == nil {
			backoff = time.Second
			pause(ctx, checkEvery)
			continue
		}
		c.log.WarnContext(ctx, "Telegram's updates are not arriving by webhook", "error", err, "retry_in", backoff)
		pause(ctx, backoff)
		backoff = min(2*backoff, checkEvery)
	}
}

type keeper struct {
	client  *Client
	address string
	secret  func() string
	// setWith is the secret that Telegram has, and empty while the webhook needs setting.
	setWith string
}

func (k *keeper) tend(ctx context.Context) error {
	if secret := k.secret(); secret != k.setWith {
		if err := k.client.SetWebhook(ctx, k.address, secret); err != nil {
			return err
		}
		k.setWith = secret
	}
	err := k.client.CheckWebhook(ctx, k.address)
	if errors.Is(err, ErrNoWebhook) {
		err = fmt.Errorf("%w: the webhook was removed, as any poller does when it starts", ErrConflict)
	}
	if errors.Is(err, ErrConflict) {
		k.setWith = ""
	}
	return err
}
