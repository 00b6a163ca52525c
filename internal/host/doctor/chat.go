package doctor

import (
	"context"
	"time"

	"simshield/internal/chat/assistant"
	"simshield/internal/chat/telegram"
	"simshield/internal/payment"
)

// Telegram asks who the bot is, which does not disturb one that is running.
func Telegram(bot *telegram.Client) Exam {
	return Try("Telegram", "check TELEGRAM_BOT_TOKEN against the one that @BotFather gave, and TELEGRAM_API_URL", func(ctx context.Context) (string, error) {
		name, err := bot.Username(ctx)
		return "the bot is @" + name, err
	})
}

// Model has the model read one made-up reply.
func Model(cfg assistant.ModelConfig) Exam {
	const mend = "check OPENAI_API_KEY (status 401), OPENAI_MODEL and OPENAI_BASE_URL (404; the URL ends in /v1 or the like), and the account's credit (429)"
	return Try("Model", mend, func(ctx context.Context) (string, error) {
		facts := assistant.Facts{Shop: "Corner Shop", Amount: payment.Money{Minor: 100, Currency: "EUR"}, At: time.Now()}
		_, err := assistant.NewModel(cfg).Read(ctx, "en", facts, []payment.Turn{{From: payment.Cardholder, Text: "Yes, that was me."}})
		return cfg.Name + " answers", err
	})
}
