package main

import (
	"context"

	"simshield/api"
	"simshield/bot"
	"simshield/internal/chat/telegram"
	"simshield/internal/host/doctor"
	"simshield/internal/payment"
	"simshield/internal/sandbox"
	"simshield/internal/sandbox/botapi"
)

// connectTelegram leaves a live program with no token without a chat channel.
func (p *program) connectTelegram(context.Context) error {
	switch settings := p.cfg.Telegram; {
	case settings.Token != "":
		p.telegram = telegram.New(settings.APIURL, settings.Token, p.log)
	case p.cfg.Mode == payment.Sandbox:
		p.telegram = telegram.New(p.sandboxURL+sandbox.TelegramPath, botapi.Token, p.log)
		p.telegram.Unpaced = true
	}
	return nil
}

func (p *program) bot() *bot.Bot {
	return &bot.Bot{Ledger: p.ledger, Telegram: p.telegram, Operator: p.operator, Workflows: p.workflows(), Log: p.log}
}

// receiveUpdates polls Telegram, or else has it deliver to the API.
func (p *program) receiveUpdates(ctx context.Context) error {
	if secret := p.cfg.Telegram.WebhookSecret; secret != "" {
		p.bot().Register(ctx, p.cfg.HTTP.PublicURL+api.TelegramWebhookPath, secret)
		return nil
	}
	return p.telegram.Poll(ctx, p.bot().Handle)
}

func (p *program) telegramExam() doctor.Exam {
	switch settings := p.cfg.Telegram; {
	case settings.Token != "":
		return doctor.Telegram(telegram.New(settings.APIURL, settings.Token, p.log))
	case p.cfg.Mode == payment.Sandbox:
		return unset("Telegram", "simulated", "TELEGRAM_BOT_TOKEN for a real bot")
	default:
		return unset("Telegram", "none, so customers are not asked in chat", "TELEGRAM_BOT_TOKEN")
	}
}

func (p *program) modelExam() doctor.Exam {
	if p.cfg.Model == nil {
		return unset("Model", "none, so only the built-in reader reads replies", "OPENAI_API_KEY or OPENAI_BASE_URL to add one")
	}
	return doctor.Model(*p.cfg.Model)
}
