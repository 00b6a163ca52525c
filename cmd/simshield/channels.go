package main

import (
	"context"
	"net/http"
	"strings"

	"simshield/api/health"
	"simshield/internal/chat/app"
	"simshield/internal/chat/sms"
	"simshield/internal/chat/twilio"
	"simshield/internal/host/doctor"
	"simshield/internal/payment"
	"simshield/internal/sandbox"
	"simshield/internal/sandbox/phones"
	"simshield/internal/wire/feed"
	"simshield/internal/wire/webhook"
)

// connectChannels makes the channels that SIMSHIELD_CHANNELS lists, in its order. A new channel is one more case.
func (p *program) connectChannels(context.Context) error {
	for _, name := range p.cfg.Channels.Order {
		switch name {
		case payment.Telegram:
			p.connectTelegram()
		case payment.App:
			if err := p.connectApp(); err != nil {
				return err
			}
		case payment.SMS:
			p.connectSMS()
		}
	}
	return nil
}

// connectApp uses the simulated issuer if no webhook is set, which the settings allow only in the sandbox.
func (p *program) connectApp() error {
	if p.cfg.Webhooks.Issuer.URL == "" {
		secret, err := webhook.ParseSecret(phones.IssuerSecret)
		if err != nil {
			return err
		}
		p.cfg.Webhooks.Issuer = webhook.Endpoint{
			URL: p.sandboxURL + sandbox.IssuerPath + "/events", Secrets: []webhook.Secret{secret}, Simulated: true,
		}
	}
	failures := p.recordFailures(health.App)
	p.channels = append(p.channels, app.Channel{
		Feed:     feed.Feed{Ledger: p.ledger, Presenter: p.presenter()},
		Webhooks: webhook.NewSender(p.receivers, p.metrics.WebhookTried),
		Observe:  func(err error) { failures.Note("ask", err) },
	})
	return nil
}

// connectSMS uses the simulated Twilio if no account is set, which the settings allow only in the sandbox.
func (p *program) connectSMS() {
	account := p.cfg.Channels.Twilio
	if account.SID == "" {
		account = twilio.Account{
			APIURL: p.sandboxURL + sandbox.TwilioPath, SID: phones.AccountSID, AuthToken: phones.AuthToken, From: phones.Sender,
		}
	}
	client := twilio.New(account, p.publicURL()+twilio.HookPath)
	if p.cfg.Channels.Twilio.SID != "" {
		client.Token = func() string { return p.cfg.Current().Channels.Twilio.AuthToken }
	}
	failures := p.recordFailures(health.SMS)
	p.channels = append(p.channels, sms.Channel{
		Twilio: client, Ledger: p.ledger, Limits: p.cfg.Channels.SMSLimits,
		Observe: func(err error) { failures.Note("send", err) },
	})
}

// twilioHook is nil when SMS is not in use.
func (p *program) twilioHook() http.Handler {
	channel, inUse := p.channels.Find(payment.SMS).(sms.Channel)
	if !inUse {
		return nil
	}
	return channel.Twilio.Hook(channel.Handler(p.bot().Handle))
}

func (p *program) channelChecks() (checks []doctor.Check) {
	settings := p.cfg.Channels
	if settings.Uses(payment.Telegram) {
		checks = append(checks, p.telegramCheck())
	}
	if p.cfg.Webhooks.Issuer.URL != "" {
		checks = append(checks, doctor.Issuer(p.cfg.Webhooks.Issuer))
	} else if settings.Uses(payment.App) {
		checks = append(checks, unset("Issuer", "its app is simulated", "SIMSHIELD_ISSUER_WEBHOOK_URL for the real one"))
	}
	switch {
	case !settings.Uses(payment.SMS):
	case settings.Twilio.SID == "":
		checks = append(checks, unset("SMS", "simulated", "TWILIO_ACCOUNT_SID for real texts"))
	default:
		checks = append(checks, doctor.Twilio(twilio.New(settings.Twilio, p.publicURL()+twilio.HookPath)))
	}
	return checks
}

// describeChannels is empty when Telegram is the only one, as that has a line of its own in the banner.
func (p *program) describeChannels() string {
	simulated := map[payment.Channel]bool{
		payment.App: p.cfg.Webhooks.Issuer.Simulated,
		payment.SMS: p.cfg.Channels.Twilio.SID == "",
	}
	var names []string
	for _, channel := range p.channels {
		name := string(channel.Name())
		if simulated[channel.Name()] {
			name += " (simulated)"
		}
		names = append(names, name)
	}
	if len(names) == 1 && p.telegram != nil {
		return ""
	}
	return strings.Join(names, ", then ")
}
