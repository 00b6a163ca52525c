package config

import (
	"regexp"
	"slices"
	"strings"
	"time"

	"simshield/internal/chat/sms"
	"simshield/internal/chat/twilio"
	"simshield/internal/payment"
)

// Channels is how customers are asked.
type Channels struct {
	// Order is the order in which they are tried.
	Order              []payment.Channel
	HandOnAfter        time.Duration
	InvitationLifetime time.Duration

	// Twilio has no SID where SMS is simulated or not in use.
	Twilio    twilio.Account
	SMSLimits sms.Limits
}

// Uses reports whether a channel is listed.
func (c Channels) Uses(channel payment.Channel) bool { return slices.Contains(c.Order, channel) }

const twilioURL = "https://api.twilio.com"

var (
	messagingService = regexp.MustCompile(`^MG[0-9a-fA-F]{32}$`)
	shortCode        = regexp.MustCompile(`^\d{4,6}$`)
)

// channels comes after the mode, the public URL, Telegram and the webhooks have been read.
func (s *source) channels(cfg *Config) Channels {
	c := Channels{
		Order:              s.channelOrder(),
		HandOnAfter:        s.duration("SIMSHIELD_CHANNEL_WAIT", "30s", 100*time.Millisecond, 10*time.Minute),
		InvitationLifetime: s.duration("SIMSHIELD_INVITATION_LIFETIME", "1h", time.Second, 30*24*time.Hour),
		Twilio:             s.twilio(),
		SMSLimits:          sms.Limits{PerNumber: s.count("SIMSHIELD_SMS_PER_NUMBER", 10), PerDay: s.count("SIMSHIELD_SMS_DAILY_LIMIT", 10000)},
	}
	live := cfg.Mode == payment.Live
	if c.Uses(payment.App) && live && cfg.Webhooks.Issuer.URL == "" {
		s.refuse("SIMSHIELD_CHANNELS", "lists app, which needs SIMSHIELD_ISSUER_WEBHOOK_URL")
	}
	switch {
	case !c.Uses(payment.SMS):
	case live && c.Twilio.SID == "":
		s.refuse("SIMSHIELD_CHANNELS", "lists sms, which needs TWILIO_ACCOUNT_SID, TWILIO_AUTH_TOKEN and TWILIO_FROM")
	case c.Twilio.SID != "" && c.Twilio.APIURL == twilioURL && !strings.HasPrefix(cfg.HTTP.PublicURL, "https://"):
		s.refuse("SIMSHIELD_CHANNELS", "lists sms, which needs SIMSHIELD_PUBLIC_URL, the https address at which Twilio reaches the API")
	}

	if c.Twilio.SID != "" && !c.Uses(payment.SMS) {
		cfg.Warnings = append(cfg.Warnings, "TWILIO_ACCOUNT_SID is set, but SIMSHIELD_CHANNELS does not list sms, so no text is sent")
	}
	if cfg.Telegram.Token != "" && !c.Uses(payment.Telegram) {
		cfg.Warnings = append(cfg.Warnings, "TELEGRAM_BOT_TOKEN is set, but SIMSHIELD_CHANNELS does not list telegram, so the bot is off")
	}
	return c
}

func (s *source) channelOrder() (order []payment.Channel) {
	const setting = "SIMSHIELD_CHANNELS"
	names := strings.Fields(strings.ReplaceAll(strings.ToLower(s.text(setting, string(payment.Telegram))), ",", " "))
	for _, name := range names {
		channel := payment.Channel(name)
		switch {
		case !slices.Contains([]payment.Channel{payment.Telegram, payment.App, payment.SMS}, channel):
			s.refuse(setting, "must list telegram, app or sms, with commas between them, not %q", name)
		case slices.Contains(order, channel):
			s.refuse(setting, "lists %s twice", name)
		}
		order = append(order, channel)
	}
	if len(order) == 0 {
		s.refuse(setting, "must list at least one of telegram, app and sms")
	}
	return order
}

func (s *source) twilio() twilio.Account {
	account := twilio.Account{
		SID: s.secret("TWILIO_ACCOUNT_SID"), AuthToken: s.secret("TWILIO_AUTH_TOKEN"),
		From: s.text("TWILIO_FROM", ""), APIURL: s.url("TWILIO_API_URL", twilioURL),
	}
	given := []string{account.SID, account.AuthToken, account.From}
	if slices.Contains(given, "") && strings.Join(given, "") != "" {
		s.refuse("TWILIO_ACCOUNT_SID", "goes with TWILIO_AUTH_TOKEN and TWILIO_FROM; set all three")
	}
	if account.From == "" || messagingService.MatchString(account.From) || shortCode.MatchString(account.From) {
		return account
	}
	phone, err := payment.ParsePhone(account.From, "")
	if err != nil {
		s.refuse("TWILIO_FROM", "must be a number with its country code, a short code or a Messaging Service's SID; a name gets no replies")
	}
	account.From = string(phone)
	return account
}
