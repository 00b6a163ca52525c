package doctor

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"simshield/internal/chat/assistant"
	"simshield/internal/chat/telegram"
	"simshield/internal/payment"
)

// Telegram asks who the bot is and where its updates go, which does not disturb
// one that is running. The webhook's URL is "" for a bot that polls.
func Telegram(bot *telegram.Client, webhook string) Check {
	return func(ctx context.Context) []Finding {
		name, err := bot.Username(ctx)
		if err != nil {
			return []Finding{
				{"Telegram", Failed, err.Error(), "check TELEGRAM_BOT_TOKEN against the one that @BotFather gave, and TELEGRAM_API_URL"},
			}
		}
		found := judgeWebhook(webhook != "", bot.CheckWebhook(ctx, webhook))
		found.Subject, found.Detail = "Telegram", "the bot is @"+name+"; "+found.Detail
		return []Finding{found}
	}
}

func judgeWebhook(wanted bool, err error) Finding {
	const ownToken = "give each deployment a bot token of its own"
	switch none, foreign := errors.Is(err, telegram.ErrNoWebhook), errors.Is(err, telegram.ErrConflict); {
	case err == nil:
		return Finding{Verdict: OK, Detail: "its webhook is set"}
	case !wanted && none:
		return Finding{Verdict: OK, Detail: "no webhook stands in the way of polling"}
	case !wanted && foreign:
		return Finding{Verdict: Notable, Detail: "it has a webhook, which polling removes when it starts", Fix: ownToken}
	case !wanted:
		return Finding{Verdict: Notable, Detail: err.Error()}
	case none:
		return Finding{
			Verdict: Failed, Detail: "no webhook is set, so no answer can arrive",
			Fix: "`simshield serve` or `simshield bot` sets it; if one is running, its log and /health give Telegram's reason",
		}
	case foreign:
		return Finding{Verdict: Failed, Detail: err.Error(), Fix: "restart the bot if SIMSHIELD_PUBLIC_URL has changed; otherwise " + ownToken}
	default:
		return Finding{
			Verdict: Failed,
			Detail:  err.Error(),
			Fix:     "check that Telegram can reach SIMSHIELD_PUBLIC_URL, and that the API has the same TELEGRAM_WEBHOOK_SECRET",
		}
	}
}

// indirectYes is the kind of reply that a model is there for: the built-in reader leaves it alone.
const indirectYes = "That's the birthday present I'm paying for at the counter right now."

// Model has the model read one reply, in the time that a payment allows.
func Model(cfg assistant.ModelConfig) Check {
	return func(ctx context.Context) []Finding {
		model, started := assistant.NewModel(cfg), time.Now()
		reading, err := model.Try(ctx, "en", indirectYes)
		if err != nil {
			return []Finding{{"Model", Failed, cfg.Name + ": " + err.Error(), modelFix(err)}}
		}
		found := Finding{Subject: "Model", Verdict: OK, Detail: fmt.Sprintf("%s answers in %.1fs of the %s allowed; reasoning effort: %s",
			cfg.Name, time.Since(started).Seconds(), assistant.ModelTime, cmp.Or(model.Effort(), "the server's own"))}
		if model.Effort() != cfg.Effort {
			found.Detail += ", as it refuses " + cfg.Effort
		}
		if reading.Intent != payment.SaysYes {
			found.Verdict, found.Fix = Notable, fmt.Sprintf("it read a yes as %q: measure it with `simshield replies check`", reading.Intent)
		}
		return []Finding{found}
	}
}

func modelFix(err error) string {
	switch {
	case errors.Is(err, assistant.ErrTooSlow):
		return "lower OPENAI_REASONING_EFFORT, or set a faster OPENAI_MODEL; a local model may only have been loading"
	case errors.Is(err, assistant.ErrNoChat):
		return "set OPENAI_MODEL to a chat model"
	case errors.Is(err, assistant.ErrUnreadable):
		return "check that OPENAI_BASE_URL is the API and not a web page (it ends in /v1 or the like), and that OPENAI_MODEL can write JSON"
	default:
		return "check OPENAI_API_KEY (status 401), OPENAI_MODEL and OPENAI_BASE_URL (404; the URL ends in /v1 or the like), and the account's credit (429)"
	}
}
