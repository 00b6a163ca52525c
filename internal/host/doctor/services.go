package doctor

import (
	"context"
	"fmt"
	"time"

	"github.com/redis/go-redis/v9"

	"simshield/internal/chat/assistant"
	"simshield/internal/chat/telegram"
	"simshield/internal/network/redislink"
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

// Redis runs a script that writes, as the quota does: a replica, or a user
// without those rights, answers a ping and is still of no use.
func Redis(link *redislink.Redis) Exam {
	const mend = "check REDIS_URL, that Redis is running, and that its user may write and run scripts; meanwhile each worker keeps its own cache and quota"
	return Try("Redis", mend, func(ctx context.Context) (string, error) {
		if err := link.Ping(ctx); err != nil {
			return "", fmt.Errorf("it does not answer: %w", err)
		}
		if _, err := link.Run(ctx, redis.NewScript(`redis.call('SET', KEYS[1], 1, 'PX', 1000) return {1}`), []string{"doctor"}); err != nil {
			return "", fmt.Errorf("it does not take a write: %w", err)
		}
		return "it answers, and takes writes and scripts", nil
	})
}
