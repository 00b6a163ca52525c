package main

import (
	"context"
	"time"

	"simshield/api"
	"simshield/api/health"
	"simshield/bot"
	"simshield/internal/chat/assistant"
	"simshield/internal/chat/telegram"
	"simshield/internal/host/doctor"
	"simshield/internal/payment"
	"simshield/internal/sandbox"
	"simshield/internal/sandbox/botapi"
)

// connectTelegram leaves a live program with no token without a chat channel.
func (p *program) connectTelegram() {
	switch settings := p.cfg.Telegram; {
	case settings.Token != "":
		p.telegram = telegram.New(settings.APIURL, settings.Token, p.log)
		p.telegram.Token = func() string { return p.cfg.Current().Telegram.Token }
	case p.cfg.Mode == payment.Sandbox:
		p.telegram = telegram.New(p.sandboxURL+sandbox.TelegramPath, botapi.Token, p.log)
		p.telegram.Unpaced = true
	default:
		return
	}
	p.channels = append(p.channels, telegram.Channel{Client: p.telegram})
	failures := p.recordFailures(health.Telegram)
	p.telegram.Observe = func(job telegram.Job, err error) {
		p.metrics.TelegramCalled(job, err)
		failures.Note(string(job), err)
	}
}

// model is nil when none is set.
func (p *program) model() *assistant.Model {
	if p.cfg.Model == nil {
		return nil
	}
	model, failures := assistant.NewModel(*p.cfg.Model), p.recordFailures(health.Model)
	model.Key = func() string { return p.cfg.Current().Model.APIKey }
	model.Observe = func(err error, took time.Duration) {
		p.metrics.ModelCalled(err, took)
		failures.Note("read", err)
	}
	return model
}

func (p *program) recordFailures(service string) *health.Recorder {
	recorder := health.NewRecorder(p.ledger, service, p.log)
	p.background(recorder.Run)
	return recorder
}

// chatServices names the parts of a conversation that this process has settings for.
func (p *program) chatServices() (names []string) {
	for _, channel := range p.channels {
		names = append(names, string(channel.Name()))
	}
	if p.cfg.Model != nil {
		names = append(names, health.Model)
	}
	return names
}

// webhookURL is "" when Telegram is polled.
func (p *program) webhookURL() string {
	if p.cfg.Telegram.WebhookSecret == "" {
		return ""
	}
	return p.cfg.HTTP.PublicURL + api.TelegramWebhookPath
}

func (p *program) bot() *bot.Bot {
	return &bot.Bot{Ledger: p.ledger, Channels: p.channels, Operator: p.operator, Workflows: p.workflows(), Log: p.log}
}

func (p *program) telegramHandler() telegram.Handler {
	return telegram.Channel{Client: p.telegram}.Handler(p.bot().Handle)
}

// receiveUpdates polls Telegram, or else has it deliver to the API.
func (p *program) receiveUpdates(ctx context.Context) error {
	if url := p.webhookURL(); url != "" {
		// With Telegram's own servers this cannot happen: such settings are refused when they are loaded.
		if err := telegram.CheckPort(url); err != nil && p.cfg.Telegram.Token != "" {
			p.log.Warn("Unless TELEGRAM_API_URL is a Bot API server of your own, SIMSHIELD_PUBLIC_URL " + err.Error())
		}
		p.telegram.KeepWebhook(ctx, url, p.telegramSecret)
		return nil
	}
	return p.telegram.Poll(ctx, p.telegramHandler())
}

func (p *program) telegramCheck() doctor.Check {
	switch settings := p.cfg.Telegram; {
	case settings.Token != "":
		return doctor.Telegram(telegram.New(settings.APIURL, settings.Token, p.log), p.webhookURL())
	case p.cfg.Mode == payment.Sandbox:
		return unset("Telegram", "simulated", "TELEGRAM_BOT_TOKEN for a real bot")
	default:
		return unset("Telegram", "none, so customers are not asked in chat", "TELEGRAM_BOT_TOKEN")
	}
}

func (p *program) modelCheck() doctor.Check {
	if p.cfg.Model == nil {
		return unset("Model", "none, so only the built-in reader reads replies", "OPENAI_API_KEY or OPENAI_BASE_URL to add one")
	}
	return doctor.Model(*p.cfg.Model)
}
