package config

import (
	"regexp"
	"strings"

	"simshield/internal/chat/assistant"
	"simshield/internal/chat/telegram"
)

// Telegram is the chat channel. With no Token there is none in live mode, and
// a simulated one in the sandbox.
type Telegram struct {
	Token, APIURL string
	// WebhookSecret, when set, has Telegram deliver updates to the API instead of being polled.
	WebhookSecret string
}

const telegramURL = "https://api.telegram.org"

var telegramSecret = regexp.MustCompile(`^[A-Za-z0-9_-]{16,256}$`)

func (s *source) telegram(h HTTP) Telegram {
	t := Telegram{
		Token: s.secret("TELEGRAM_BOT_TOKEN"), APIURL: s.url("TELEGRAM_API_URL", telegramURL),
		WebhookSecret: s.secret("TELEGRAM_WEBHOOK_SECRET"),
	}
	switch {
	case t.WebhookSecret == "":
	case !telegramSecret.MatchString(t.WebhookSecret):
		s.refuse("TELEGRAM_WEBHOOK_SECRET", "must be 16 to 256 letters, digits, _ and -; make one with `openssl rand -hex 32`")
	case h.PublicURL == "", t.Token != "" && t.APIURL == telegramURL && !strings.HasPrefix(h.PublicURL, "https://"):
		s.refuse("TELEGRAM_WEBHOOK_SECRET", "needs SIMSHIELD_PUBLIC_URL, the https address at which Telegram reaches the API")
	case t.Token != "" && t.APIURL == telegramURL:
		if err := telegram.CheckPort(h.PublicURL); err != nil {
			s.refuse("SIMSHIELD_PUBLIC_URL", "%v; change it, or unset TELEGRAM_WEBHOOK_SECRET to poll", err)
		}
	}
	return t
}

func (s *source) model() *assistant.ModelConfig {
	model := assistant.ModelConfig{
		APIKey: s.secret("OPENAI_API_KEY"), BaseURL: s.url("OPENAI_BASE_URL", ""), Name: s.text("OPENAI_MODEL", assistant.DefaultModel),
		Effort: s.choice("OPENAI_REASONING_EFFORT", "low", "none", "minimal", "medium", "high", "xhigh", "max", "omit"),
	}
	if model.Effort == "omit" {
		model.Effort = ""
	}
	if model.APIKey == "" && model.BaseURL == "" {
		return nil
	}
	return &model
}
